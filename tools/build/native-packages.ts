import { cpSync, existsSync, readFileSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { findPackage } from '../../framework/topology/files.js';

/** The installed packages that one needs, by name. */
function dependenciesOf(folder: string, withPeers = false): [name: string, folder: string][] {
  const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Record<string, object | undefined>;
  const peers = withPeers ? manifest.peerDependencies : undefined;
  return Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies, ...peers }).flatMap((name) => {
    const found = name === 'tprime' ? undefined : findPackage(name, folder);
    return found === undefined ? [] : [[name, found]];
  });
}

function holdsAddon(folder: string): boolean {
  return readdirSync(folder, { withFileTypes: true }).some((entry) =>
    entry.isDirectory()
      ? !/^(node_modules|\..*)$/.test(entry.name) && holdsAddon(join(folder, entry.name))
      : entry.name.endsWith('.node'),
  );
}

/**
 * Whether a package has an addon, or loads one from a package for each platform. It finds that by paths of its own, so it
 * cannot be bundled.
 */
export function isNative(folder: string): boolean {
  const isForOnePlatform = (other: string): boolean =>
    'os' in (JSON.parse(readFileSync(join(other, 'package.json'), 'utf8')) as object);
  return holdsAddon(folder) || dependenciesOf(folder).some(([, other]) => isForOnePlatform(other) && holdsAddon(other));
}

/** Copies packages, and all that they need, into `out`'s node_modules. Two versions of one are nested, as npm does. */
export function copyPackages(packages: ReadonlyMap<string, string>, out: string): void {
  const placed = new Map<string, string>();
  const visibleFrom = (user: string, name: string): string | undefined =>
    placed.get(join(user, 'node_modules', name)) ?? (user === out ? undefined : visibleFrom(dirname(user), name));
  const pending = [...packages].map(([name, folder]) => ({ name, folder, user: out }));
  for (const { name, folder, user } of pending) {
    const visible = visibleFrom(user, name);
    if (visible === folder) continue;
    const target = join(visible === undefined ? out : user, 'node_modules', name);
    placed.set(target, folder);
    // Building into the project itself, where it is installed already.
    if (existsSync(target) && realpathSync(target) === folder) continue;
    rmSync(target, { recursive: true, force: true });
    const filter = (path: string): boolean => !relative(folder, path).split(sep).includes('node_modules');
    cpSync(folder, target, { recursive: true, dereference: true, filter });
    pending.push(...dependenciesOf(folder, true).map(([name, folder]) => ({ name, folder, user: target })));
  }
}
