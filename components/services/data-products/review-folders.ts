import { resolve } from 'node:path';
import type { Review } from '../../../framework/index.js';

interface Place {
  readonly root?: unknown;
  readonly folder?: unknown;
}

function differ(a: unknown, b: unknown): boolean {
  return typeof a === 'string' && typeof b === 'string' && resolve(a) !== resolve(b);
}

/** Warns where a catalog looks for its files in another place than its writer or its downlink does. */
export function reviewFolders({ name, config, connections }: Review): void {
  const own = config as Place;
  for (const { from, to, warn } of connections) {
    const [mine, theirs] = from.instance === name ? [from, to] : [to, from];
    if (mine.name !== 'addToCat' && mine.name !== 'fileOut') continue;
    const other = (theirs.config ?? {}) as Place;
    for (const key of ['root', 'folder'] as const) {
      if (differ(own[key], other[key]))
        warn(`${name}.${key} differs from ${theirs.instance}.${key}, so no product would be sent. Make them equal.`);
    }
  }
}
