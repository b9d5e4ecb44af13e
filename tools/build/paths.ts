import { isAbsolute, join, relative, sep } from 'node:path';
import { packageFolder } from '../launch/loader/package-folder.js';

/** One of tprime's own files, by its path in dist. */
export const builtFile = (path: string): string => join(packageFolder(), 'dist', path);

export const withSlashes = (path: string): string => path.replaceAll(sep, '/');

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}
