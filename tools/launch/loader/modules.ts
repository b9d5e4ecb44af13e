import { createRequire } from 'node:module';
import { isAbsolute, join, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { describeError } from '../../../framework/runtime/stacks.js';
import { DirectLoader, canLoadDirectly } from './direct-load.js';
import { ImportRules, type ImportSettings, type Loaded } from './import-rules.js';
import { tsconfigHint } from './module-errors.js';
import { packageFolder } from './package-folder.js';
import { registerImportRules, type TakeLoaded } from './register.js';
import { runningBundle } from './running-bundle.js';
import { enableTypeScriptWorkers } from './workers.js';

const FOLLOW_MS = 250;

const compiled: Record<string, string> = {};
const files = new Set<string>();
let direct: DirectLoader | undefined;
let takeLoaded: TakeLoaded | undefined;

/** Makes later imports use code that another process compiled. Call it before the first import. */
export function useCompiledModules(modules: Readonly<Record<string, string>>): void {
  Object.assign(compiled, modules);
}

function note([url, javaScript]: Loaded): void {
  files.add(fileURLToPath(url));
  if (javaScript !== undefined) compiled[url] = javaScript;
}

function catchUp(): void {
  for (const loaded of takeLoaded?.() ?? []) note(loaded);
}

/** The JavaScript of every TypeScript and JSON file imported so far, by URL. */
export function compiledModules(): Readonly<Record<string, string>> {
  catchUp();
  return compiled;
}

/**
 * The paths of the user's files that this thread has loaded or failed to compile: modules, JSON, tsconfigs and the first file
 * of each worker. Those of installed packages are left out.
 */
export function loadedUserFiles(): string[] {
  catchUp();
  const own = join(packageFolder(), 'dist', sep);
  const required = Object.keys(createRequire(import.meta.url).cache);
  return [...new Set([...files, ...required])].filter(
    (file) => !file.startsWith(own) && !file.split(sep).includes('node_modules'),
  );
}

/** Tells `listener` of those files as more are loaded, and at the latest when the process exits. */
export function followLoadedFiles(listener: (files: string[]) => void): void {
  let told = 0;
  function tell(): void {
    const loaded = loadedUserFiles();
    if (loaded.length !== told) listener(loaded);
    told = loaded.length;
  }
  setInterval(tell, FOLLOW_MS).unref();
  process.once('exit', tell);
}

function settings(): ImportSettings {
  return { compiled, bundle: runningBundle && { facades: runningBundle.facades, zod: runningBundle.zod } };
}

/** What to give `import()`. The hooks are registered only once something needs them. */
function prepareImport(specifier: string, from: string): string {
  if (!takeLoaded && canLoadDirectly()) {
    direct ??= new DirectLoader(new ImportRules(settings(), note));
    const url = direct.load(specifier, from);
    if (url !== undefined) return url;
  }
  takeLoaded ??= registerImportRules(settings());
  return `tprime-import:?${new URLSearchParams({ specifier, from }).toString()}`;
}

/** Imports a user's file or package as `fromFile` would. */
export async function importModule(specifier: string, fromFile: string): Promise<Record<string, unknown>> {
  enableTypeScriptWorkers((file) => files.add(file));
  // Where vitest loads tprime itself, as it does a linked copy, it has to load the components too.
  if ('env' in import.meta) return (await import(/* @vite-ignore */ specifier)) as Record<string, unknown>;
  process.setSourceMapsEnabled(true);
  try {
    const name = isAbsolute(specifier) ? pathToFileURL(specifier).href : specifier;
    return (await import(/* @vite-ignore */ prepareImport(name, pathToFileURL(fromFile).href))) as Record<
      string,
      unknown
    >;
  } catch (error) {
    throw new Error(describeError(error) + tsconfigHint(error), { cause: error });
  }
}
