// The command line and each node's process run tprime from one file, with V8's compiled code from the last start. Node takes
// several times as long to import the same code as hundreds of modules. tools/build/write-bundle.ts writes that file.

import { compileCached } from './cached-script.js';
import type * as Running from './running-bundle.js';

const { readFileSync } = process.getBuiltinModule('node:fs');
const { createRequire, Module } = process.getBuiltinModule('node:module');
const { fileURLToPath } = process.getBuiltinModule('node:url');

/** What is written beside the bundle. Modules are named by their paths in dist. */
export interface BundleManifest {
  /** A hash of its code. */
  readonly id: string;
  readonly entryPoints: readonly string[];
  readonly zodVersion: string;
}

type Modules = Readonly<Partial<Record<string, () => unknown>>>;
type Link = (require: NodeJS.Require, importOutside: typeof importFromBundle, metaOf: typeof importMetaOf) => Modules;

const DIST = new URL('../../../', import.meta.url).href;
const FOLDER = `${DIST}tools/bundle/`;

let modules: Modules = {};

/** Stands for `import()`, which V8 cannot run from cached code. */
function importFromBundle(specifier: string | URL, options?: ImportCallOptions): Promise<unknown> {
  const url = String(specifier);
  const bundled = url.startsWith(DIST) ? modules[url.slice(DIST.length)] : undefined;
  return bundled ? Promise.resolve().then(bundled) : import(url, options);
}

function importMetaOf(path: string): { url: string } {
  return { url: DIST + path };
}

/** The exports of one of the bundle's modules, which is evaluated on first use. */
export function bundledModule(path: string): unknown {
  return modules[path]!();
}

/** Has `require('tprime')` give the bundle's copy too. Module hooks do that for `import`. */
function shareWithRequire(require: NodeJS.Require, path: string): void {
  const module = new Module(fileURLToPath(DIST + path));
  module.filename = module.id;
  module.loaded = true;
  require.cache[module.id] = Object.defineProperty(module, 'exports', { get: () => bundledModule(path) });
}

/** Each `purpose` runs different code, and so has its own entry in the cache. */
export function openBundle(purpose: string): void {
  const manifest = JSON.parse(readFileSync(new URL(`${FOLDER}manifest.json`), 'utf8')) as BundleManifest;
  const filename = fileURLToPath(`${FOLDER}tprime.js`);
  const { script, saveCode } = compileCached(readFileSync(filename, 'latin1'), filename, `${manifest.id} ${purpose}`);
  const require = createRequire(filename);
  modules = (script.runInThisContext() as Link)(require, importFromBundle, importMetaOf);
  for (const path of manifest.entryPoints) shareWithRequire(require, path);

  process.once('exit', (status) => {
    if (status === 0) saveCode();
  });
  (bundledModule('tools/launch/loader/running-bundle.js') as typeof Running).setRunningBundle({
    facades: Object.fromEntries(manifest.entryPoints.map((path) => [DIST + path, `${FOLDER}facades/${path}`])),
    zod: { version: manifest.zodVersion, facade: `${FOLDER}facades/zod.js` },
    saveCode,
  });
}
