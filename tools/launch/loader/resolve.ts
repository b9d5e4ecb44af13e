// What an import means where Node alone would not find it. `tprime run` and `tprime build` both ask here.

import { isBuiltin } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { settingsIn, type ProjectSettings } from './tsconfig.js';

const { statSync } = process.getBuiltinModule('node:fs');

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}

/** The file that a path stands for in TypeScript, where `.js` can mean `.ts` and the ending can be left out. */
export function findFile(path: string): string | undefined {
  const spellings = /\.[cm]?js$/.test(path)
    ? [path.replace(/js$/, 'ts')]
    : [`${path}.ts`, join(path, 'index.ts'), `${path}.js`, join(path, 'index.js')];
  return [path, ...spellings].find((name) => !/\.d\.[cm]?ts$/.test(name) && isFile(name));
}

/** The manifest of an installed package, as Node would look for it. */
export function findManifest(name: string, folder: string): string | undefined {
  const file = join(folder, 'node_modules', name, 'package.json');
  if (isFile(file)) return file;
  return dirname(folder) === folder ? undefined : findManifest(name, dirname(folder));
}

/** Whether tprime supplies it. A second copy of tprime would have its own FwBuffer and error classes. */
export function isSupplied(specifier: string, folder: string): boolean {
  if (/^tprime($|\/)/.test(specifier)) return true;
  return /^zod($|\/)/.test(specifier) && findManifest('zod', folder) === undefined;
}

/** As the compiler chooses: a pattern with no star, or else the one with the most before its star. */
function targetsOf(specifier: string, { paths }: ProjectSettings): readonly string[] {
  if (Object.hasOwn(paths, specifier)) return paths[specifier]!;
  const [best] = Object.keys(paths)
    .filter((pattern) => pattern.includes('*'))
    .map((pattern) => ({ pattern, before: pattern.split('*')[0]!, after: pattern.split('*')[1]! }))
    .filter(({ before, after }) => specifier.startsWith(before) && specifier.slice(before.length).endsWith(after))
    .sort((a, b) => b.before.length - a.before.length);
  if (!best) return [];
  const star = specifier.slice(best.before.length, specifier.length - best.after.length);
  return paths[best.pattern]!.map((target) => target.replace('*', () => star));
}

/** The file that the nearest tsconfig's `paths` or `baseUrl` gives for a name that is not a path. */
export function findAlias(specifier: string, folder: string): string | undefined {
  if (isBuiltin(specifier)) return undefined;
  const settings = settingsIn(folder);
  const candidates = targetsOf(specifier, settings).map((target) => resolve(settings.pathsBase!, target));
  const packageName = /^(@[^/]*\/)?[^/]*/.exec(specifier)![0];
  if (settings.baseUrl !== undefined && findManifest(packageName, folder) === undefined)
    candidates.push(resolve(settings.baseUrl, specifier));
  // A package's own `exports` say better which of its files to run than an alias that is there for its types.
  return candidates.map(findFile).find((file) => file !== undefined && !/[/\\]node_modules[/\\].*js$/.test(file));
}
