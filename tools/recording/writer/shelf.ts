import { basename, dirname, join } from 'node:path';
import { unlessMissing } from '../../../components/os/disk/disk-errors.js';
import { withFile } from '../../../components/os/disk/open-files.js';
import type { Disk } from '../../../framework/index.js';
import { UsageError } from '../../launch/usage-error.js';
import { MAGIC } from '../format/layout.js';
import { numberedParts, partPath, placeOf } from '../format/part-names.js';

/** What to do with a recording that is there already. */
export type IfPresent = 'refuse' | 'overwrite' | 'append';

async function startsAsMcap(disk: Disk, path: string): Promise<boolean> {
  const start = await withFile(disk.open(path, 'read'), (file) => file.read(0, Math.min(file.size, MAGIC.length)));
  // After a power cut, a file that had just been made can hold zeros.
  return MAGIC.subarray(0, start.length).equals(start) || start.every((byte) => byte === 0);
}

/** The files of one recording in their folder: which is the newest, what the others are called, and which must go. */
export class Shelf {
  private constructor(
    readonly disk: Disk,
    /** Of the newest file. */
    readonly path: string,
    private readonly maxFiles: number,
  ) {}

  /** Makes the folder, and leaves the recording's name free. Throws a UsageError if that was not asked for. */
  static async open(disk: Disk, given: string, maxFiles: number, ifPresent: IfPresent): Promise<Shelf> {
    if (placeOf(given).number !== Infinity)
      throw new UsageError(`cannot record to ${given}: names like that are kept for a recording's earlier files`);
    if (/[/\\]$/.test(given)) throw new UsageError(`cannot record to ${given}: it names a folder, not a file`);
    await disk.makeFolders(dirname(given));
    // A component may change the working directory.
    const path =
      (await unlessMissing(disk.realPath(given))) ?? join(await disk.realPath(dirname(given)), basename(given));
    const entry = await disk.entry(path);
    if (entry && entry.kind !== 'file') throw new UsageError(`cannot record to ${given}: it is not a regular file`);

    const shelf = new Shelf(disk, path, maxFiles);
    const present = (await numberedParts(disk, path)).map((part) => part.path);
    if (entry) present.push(path);
    if (present.length === 0) return shelf;
    if (ifPresent === 'refuse') {
      const shown = entry ? given : join(dirname(given), basename(present[0]!));
      throw new UsageError(
        `${shown} exists. Add --record-overwrite to replace it, or --record-append to go on after it`,
      );
    }
    if (ifPresent === 'overwrite') {
      for (const file of present) await disk.remove(file);
    } else {
      if (entry && !(await startsAsMcap(disk, path)))
        throw new UsageError(`cannot append to ${given}: it is not a recording`);
      await shelf.makeRoom();
    }
    return shelf;
  }

  /** Gives the newest file the next number, and removes the oldest until there is room for another. */
  async makeRoom(): Promise<void> {
    const { disk, path } = this;
    await disk.makeFolders(dirname(path));
    const parts = await numberedParts(disk, path);
    if (await disk.entry(path)) {
      const number = (parts.at(-1)?.number ?? 0) + 1;
      await disk.move(path, partPath(path, number));
      parts.push({ path: partPath(path, number), number });
    }
    for (const oldest of parts.slice(0, Math.max(0, parts.length + 1 - this.maxFiles)))
      await unlessMissing(disk.remove(oldest.path));
  }
}
