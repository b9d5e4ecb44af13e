import { createRequire } from 'node:module';
import { dirname } from 'node:path';

let folder: string | undefined;

/** Where this copy of tprime is installed. */
export function packageFolder(): string {
  return (folder ??= dirname(createRequire(import.meta.url).resolve('tprime/package.json')));
}
