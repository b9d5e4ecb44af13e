import { Module, createRequire } from 'node:module';
import { dirname } from 'node:path';
import type TypeScript from 'typescript';
import { compileCached } from './cached-script.js';

const { readFileSync } = process.getBuiltinModule('node:fs');
const require = createRequire(import.meta.url);

type CommonJs = (exports: unknown, require: NodeJS.Require, module: Module, file: string, folder: string) => void;

let saveCode: (() => void) | undefined;

/** Part of the key of whatever the compiler has made. */
export const compilerVersion = (): string => (require('typescript/package.json') as { version: string }).version;

/** Does what `require` would, but with V8's code from an earlier start, which takes a third of the time. */
function requireCached(file: string): Module {
  const compiled = compileCached(Module.wrap(readFileSync(file, 'utf8')), file, compilerVersion());
  const module = new Module(file);
  (compiled.script.runInThisContext() as CommonJs)(module.exports, createRequire(file), module, file, dirname(file));
  module.filename = file;
  module.loaded = true;
  saveCode = compiled.saveCode;
  return module;
}

/** tprime's own compiler, not whichever version the user's folder has. It is slow to load, so ask only when it is needed. */
export function loadTypeScript(): typeof TypeScript {
  const file = require.resolve('typescript');
  require.cache[file] ??= requireCached(file);
  return require.cache[file].exports as typeof TypeScript;
}

/** Keeps the compiler's own code for the next start. Call it once a file has been compiled, so that this has what that needs. */
export function saveCompilerCode(): void {
  saveCode?.();
}
