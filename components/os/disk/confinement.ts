import { basename, dirname, join, normalize, resolve, sep } from 'node:path';
import type { Disk } from '../../../framework/index.js';

const OUTSIDE = 'it lies outside the configured folder';

/** With every link followed, as far as the path exists. */
async function resolved(disk: Disk, path: string): Promise<string> {
  if (await disk.entry(path)) return disk.realPath(path);
  // The working folder can have been removed, and a simulated disk that is empty has none.
  if (dirname(path) === path) return resolve(path);
  return join(await resolved(disk, dirname(path)), basename(path));
}

/**
 * Where a path from the ground leads, which is inside `root` or else it rejects. `/` stands for the root. With
 * `entry`, a link at the end is not followed, and the root itself is refused: that is for removing and moving.
 */
export async function confine(
  disk: Disk,
  root: string,
  path: string,
  meaning: 'target' | 'entry' = 'target',
): Promise<string> {
  const relative = normalize(path.replace(/^\/+/, ''));
  if (path.includes('\0')) throw new Error('its name holds a NUL');
  if (relative.split(sep)[0] === '..') throw new Error(OUTSIDE);
  const top = await resolved(disk, root);
  const inside = join(top, relative, '.');
  if (meaning === 'entry' && inside === top) throw new Error('it is the configured folder itself');
  const real =
    meaning === 'entry' ? join(await resolved(disk, dirname(inside)), basename(inside)) : await resolved(disk, inside);
  if (real === top || real.startsWith(join(top, sep))) return real;
  throw new Error(OUTSIDE);
}
