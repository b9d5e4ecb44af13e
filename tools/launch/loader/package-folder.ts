import { createRequire } from 'node:module';
import { dirname } from 'node:path';

/** Where this copy of tprime is installed. */
export function packageFolder(): string {
  return dirname(createRequire(import.meta.url).resolve('tprime/package.json'));
}
