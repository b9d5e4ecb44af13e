// Goes inside each built file. The build rewrites references to carried files into calls of these.

import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

/** The node's folder of carried files, which the opening of the built file defines. */
declare const __carriedFolder: string;

export const __carriedPath = (path: string): string => join(__carriedFolder, path);

export const __carriedUrl = (path: string): URL => pathToFileURL(__carriedPath(path));

export const __carriedRequire = (path: string): NodeJS.Require => createRequire(__carriedPath(path));

/** Where the carried copy was not installed, a file that has been put beside the executable is used instead. */
export function __carriedOr(carried: string | URL, asWritten: () => string | URL): string | URL {
  const exists = (place: string | URL): boolean =>
    existsSync(typeof place === 'string' && place.startsWith('file:') ? new URL(place) : place);
  if (exists(carried)) return carried;
  try {
    return exists(asWritten()) ? asWritten() : carried;
  } catch {
    return carried;
  }
}
