import { dirname } from 'node:path';
import { settingsIn } from './tsconfig.js';

const INSTEAD: Readonly<Partial<Record<string, string>>> = {
  require: 'import, or createRequire(import.meta.url)',
  module: 'export',
  exports: 'export',
  __dirname: 'import.meta.dirname',
  __filename: 'import.meta.filename',
};

/** Rewords an error from CommonJS in a `.ts` file. Node's own advice is about package.json, which has no say there. */
export function explainCommonJs(error: unknown): unknown {
  if (!(error instanceof ReferenceError)) return error;
  const name = /^(\w+) is not defined/.exec(error.message)?.[1] ?? '';
  const frames = error.stack?.split('\n').filter((line) => /^\s+at /.test(line)) ?? [];
  if (!Object.hasOwn(INSTEAD, name) || !/\.m?ts:\d+/.test(frames[0] ?? '')) return error;
  error.message = `${name} is not defined, since .ts files are always ES modules, whatever package.json or tsconfig.json says. Use ${INSTEAD[name]!}`;
  error.stack = [`ReferenceError: ${error.message}`, ...frames].join('\n');
  return error;
}

/** A package that cannot be found may be an alias in a tsconfig that cannot be read. */
export function tsconfigHint(error: unknown): string {
  const importer = error instanceof Error && /^Cannot find package .* imported from (.+)/.exec(error.message)?.[1];
  const problem = importer ? settingsIn(dirname(importer)).problem : undefined;
  return problem === undefined ? '' : `. If it is one of the tsconfig's paths, see ${problem}`;
}
