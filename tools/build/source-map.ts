import { dirname, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { deflateSync } from 'node:zlib';
import { packageFolder } from '../launch/loader/package-folder.js';
import { isInside, withSlashes } from './paths.js';

/** Where tprime's own files appear to be in a built node's stack traces. */
export const OWN_ROOT = '/tprime/';

/** A user's file is named from the folder that the build ran in. */
function shownName(file: string): string {
  if (isInside(resolve(packageFolder(), 'dist'), file)) return OWN_ROOT + withSlashes(relative(packageFolder(), file));
  const path = withSlashes(relative('.', file));
  return path.startsWith('../') ? path : `./${path}`;
}

/** The declaration from which inside/stack-traces.ts takes the map of `outfile`. */
export function sourceMapDeclaration(json: string, outfile: string): string {
  const { version, sources, mappings } = JSON.parse(json) as { version: number; sources: string[]; mappings: string };
  const names = sources.map((source) => {
    if (/^(<|(outside|required):)/.test(source) || source.endsWith('<stdin>'))
      return `${OWN_ROOT}dist/tools/build/glue.js`;
    const path = source.startsWith('file:') ? fileURLToPath(source) : resolve(dirname(outfile), decodePath(source));
    return shownName(path);
  });
  const packed = deflateSync(JSON.stringify({ version, sources: names, names: [], mappings }));
  return `function __sourceMap() { return '${packed.toString('base64')}'; }`;
}

/** A package's own map may not have escaped its percent signs. */
function decodePath(source: string): string {
  try {
    return decodeURIComponent(source);
  } catch {
    return source;
  }
}
