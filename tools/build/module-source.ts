// The JavaScript that the bundler is given for each file.

import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { decodeFile } from '../../framework/io/text-file.js';
import { TYPESCRIPT_FILE, compileTypeScript } from '../launch/loader/compile.js';
import { packageFolder } from '../launch/loader/package-folder.js';
import { needsOfPackageModule, packageOf } from './carry/package-module.js';
import { ParsedModule, type Needs } from './carry/parsed-module.js';
import { ProjectModule } from './carry/project-module.js';
import { markComponentsDroppable } from './droppable.js';
import { withNodeImportsAsConstants } from './node-imports.js';
import { builtFile, isInside, withSlashes } from './paths.js';
import { OWN_ROOT } from './source-map.js';
import { applyEdits } from './text-edits.js';

/** Most modules have none of these, and need not be parsed. */
const MAY_NEED_FILES =
  /__dirname|__filename|import\.meta|require\.resolve|\b(require|import)\((?!['"][^'"]*['"]\))|Worker\b|\bfork\(/;
const NO_NEEDS: Needs = { edits: [], items: [], warnings: [] };

const yamlParser = (): string => readFileSync(builtFile('tools/bundle/yaml.js'), 'utf8');

/** Changes to tprime's own files, for a node that starts sooner. */
const REWRITES: Readonly<Partial<Record<string, (text: string) => string>>> = {
  // It would bring in the loader, and with that the compiler and every driver.
  [builtFile('tools/launch/create-deployment.js')]: () =>
    'export const createDeployment = () => Promise.reject(new Error("A built node cannot load topologies"));',
  // Only a --set of a list or a map needs the parser, and Node skips a string much faster than it does code.
  [builtFile('framework/topology/input/overrides.js')]: (text) =>
    text.replace(
      "import { parse } from 'yaml';",
      () =>
        `const parse = (...args) => new Function(${JSON.stringify(`${yamlParser()}; return yaml;`)})().parse(...args);`,
    ),
};

/** The same `z`, in the form that lets the bundler leave out most of zod. */
const withZodAsNamespace = (text: string): string =>
  text.replace(/^import \{ z \} from (['"]zod['"])/m, 'import * as z from $1');

function ownSource(path: string, text: string, out: string): { contents: string; needs: Needs } {
  const startsWorker = text.includes('new Worker(') && text.includes('import.meta');
  const found = startsWorker ? new ProjectModule(new ParsedModule(path, text), out).needs : NO_NEEDS;
  const contents = withNodeImportsAsConstants(applyEdits(REWRITES[path]?.(text) ?? text, found.edits));
  const needs = { ...found, warnings: [] };
  if (!isInside(builtFile('framework'), path)) return { contents, needs };
  // The framework tells its own frames in a stack by its own URL.
  const url = `file://${OWN_ROOT}${withSlashes(relative(packageFolder(), path))}`;
  return { contents: contents.replaceAll('import.meta.url', JSON.stringify(url)), needs };
}

function needsOf(path: string, text: string, out: string): Needs {
  if (!MAY_NEED_FILES.test(text)) return NO_NEEDS;
  const module = new ParsedModule(path, text);
  // Node could not run the workers of a package in TypeScript from a plain copy.
  const installed = TYPESCRIPT_FILE.test(path) ? undefined : packageOf(path);
  return installed ? needsOfPackageModule(module, installed) : new ProjectModule(module, out).needs;
}

/** TypeScript is compiled as for `tprime run`. `out` is the folder that the build writes. */
export function moduleSource(path: string, out: string): { contents: string; needs: Needs } {
  const bytes = readFileSync(path);
  const code = TYPESCRIPT_FILE.test(path) ? compileTypeScript(path, decodeFile(bytes)) : bytes.toString();
  const text = withZodAsNamespace(code);
  if (isInside(builtFile(''), path)) return ownSource(path, text, out);
  const needs = needsOf(path, text, out);
  return { contents: markComponentsDroppable(path, applyEdits(text, needs.edits)), needs };
}
