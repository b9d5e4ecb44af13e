import { existsSync, lstatSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { VERSION } from '../../config/version.js';
import { show } from '../../framework/types/errors.js';
import { UsageError } from '../launch/usage-error.js';
import { ownManifest, packSelf } from './own-package.js';
import { componentFiles, projectFiles, type ComponentNames } from './templates.js';

const wordsOf = (name: string): string[] => name.match(/[A-Z]+(?![a-z])\d*|[A-Z]?[a-z]+\d*|\d+/g) ?? [];
const pascalCase = (name: string): string =>
  wordsOf(name)
    .map((word) => word[0]!.toUpperCase() + word.slice(1))
    .join('');
const kebabCase = (name: string): string => wordsOf(name).join('-').toLowerCase();

function isInTheWay(path: string, isFolder = false): boolean {
  if (dirname(path) === path) return false;
  if (isInTheWay(dirname(path), true)) return true;
  return lstatSync(path, { throwIfNoEntry: false }) !== undefined && !(isFolder && existsSync(`${path}/`));
}

/** Writes all of them, or none if one is there already. */
function writeNew(folder: string, files: Record<string, string | (() => Uint8Array)>): string[] {
  const taken = Object.keys(files).filter((name) => isInTheWay(join(folder, name)));
  if (taken.length > 0)
    throw new UsageError(`nothing was written, since ${folder} already has, or cannot hold, ${taken.join(', ')}`);
  const contents = Object.entries(files).map(
    ([name, content]) => [join(folder, name), typeof content === 'string' ? content : content()] as const,
  );
  for (const [path, content] of contents) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content, { flag: 'wx' });
  }
  return contents.map(([path]) => path);
}

function namespaceOf(name: string): string {
  const namespace = pascalCase(name);
  // YAML would read the last three as values.
  return /^(\d|$|(true|false|null)$)/i.test(namespace) ? `Project${namespace}` : namespace;
}

export function newProject(written: string, onStep?: (step: string) => void): string[] {
  const folder = resolve(written);
  const { dependencies, devDependencies } = ownManifest();
  const tarball = `vendor/tprime-${VERSION}.tgz`;
  const name = kebabCase(basename(folder)) || 'project';
  const names = {
    packageName: name === 'tprime' ? 'tprime-project' : name,
    namespace: namespaceOf(basename(folder)),
    tarball,
  };
  return writeNew(folder, {
    ...projectFiles({ ...names, versions: { ...dependencies, ...devDependencies } }),
    [tarball]() {
      onStep?.(`Packing this tprime into ${tarball}`);
      return packSelf();
    },
  });
}

function projectAround(folder: string): string | undefined {
  if (existsSync(join(folder, 'package.json'))) return folder;
  return dirname(folder) === folder ? undefined : projectAround(dirname(folder));
}

/** That of the project's topology, so that its types share one. */
function projectNamespace(folder: string): string {
  const topology = join(folder, 'topology.yaml');
  const name = existsSync(topology) ? /^name: *(\w+)/m.exec(readFileSync(topology, 'utf8'))?.[1] : undefined;
  return namespaceOf(name ?? basename(folder));
}

export function newComponent(name: string): ComponentNames & { written: string[] } {
  const [, namespace, own] = /^((?:[A-Za-z]\w*\.)*)([A-Za-z][\w-]*)$/.exec(name) ?? [];
  if (own === undefined || name.length > 100)
    throw new UsageError(
      `${show(name)} is not a component name. Use letters and digits, such as Heater or Power.Heater`,
    );
  const folder = projectAround(resolve()) ?? resolve();
  const short = pascalCase(own);
  const names = {
    type: `${namespace || `${projectNamespace(folder)}.`}${short}`,
    // The template imports these two.
    exported: ['Sched', 'U32'].includes(short) ? `${short}Component` : short,
    file: kebabCase(own),
  };
  return { ...names, written: writeNew(folder, componentFiles(names)) };
}
