import { dirname } from 'node:path';
import { settingsIn } from './tsconfig.js';

/** A package that cannot be found may be an alias in a tsconfig that cannot be read. */
export function tsconfigHint(error: unknown): string {
  const importer = error instanceof Error && /^Cannot find package .* imported from (.+)/.exec(error.message)?.[1];
  const problem = importer ? settingsIn(dirname(importer)).problem : undefined;
  return problem === undefined ? '' : `. If it is one of the tsconfig's paths, see ${problem}`;
}
