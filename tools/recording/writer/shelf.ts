import { basename, dirname, join, resolve } from 'node:path';
import { unlessMissing } from '../../../components/os/disk/disk-errors.js';
import { withFile } from '../../../components/os/disk/open-files.js';
import type { Disk } from '../../../framework/index.js';
import { UsageError } from '../../launch/usage-error.js';
import { MAGIC } from '../format/layout.js';
import { numberedParts, partPath, placeOf } from '../format/part-names.js';

/** The most files in a recording, since a reader holds them all open. */
const MAX_FILES = 1000;

/** What to do with a recording that is there already. */
export type IfPresent = 'refuse' | 'overwrite' | 'append';

async function startsAsMcap(disk: Disk, path: string): Promise<boolean> {
  const start = await withFile(disk.open(path, 'read'), (file) => file.read(0, Math.min(file.size, MAGIC.length)));
  // After a power cut, a file that had just been made can hold zeros.
  return MAGIC.subarray(0, start.length).equals(start) || start.every((byte) => byte === 0);
}

/** The files of one recording in their folder: which is the newest, what the others are called, and which must go. */
export class Shelf {
  readonly disk: Disk;
  readonly #given: string;
  readonly #earlierBytes: number;
  readonly #ifPresent: IfPresent;
  #path: string;

  /** `earlierBytes` is the most that all but the newest file may hold. */
  constructor(disk: Disk, given: string, earlierBytes: number, ifPresent: IfPresent) {
    if (placeOf(given).number !== Infinity)
      throw new UsageError(`cannot record to ${given}: names like that are kept for a recording's earlier files`);
    if (/[/\\]$/.test(given)) throw new UsageError(`cannot record to ${given}: it names a folder, not a file`);
    this.disk = disk;
    this.#given = given;
    this.#earlierBytes = earlierBytes;
    this.#ifPresent = ifPresent;
    // A component may change the working directory.
    this.#path = resolve(given);
  }

  /** The path of the newest file. */
  get path(): string {
    return this.#path;
  }

  /** Makes the folder, and frees the recording's name. Throws a UsageError if that was not asked for. */
  async clear(): Promise<void> {
    const { disk } = this;
    const given = this.#given;
    await disk.makeFolders(dirname(this.#path));
    this.#path = (await unlessMissing(disk.realPath(this.#path))) ?? this.#path;
    const path = this.#path;
    const entry = await disk.entry(path);
    if (entry && entry.kind !== 'file') throw new UsageError(`cannot record to ${given}: it is not a regular file`);

    const present = (await numberedParts(disk, path)).map((part) => part.path);
    if (entry) present.push(path);
    if (present.length === 0) return;
    switch (this.#ifPresent) {
      case 'refuse': {
        const shown = entry ? given : join(dirname(given), basename(present[0]!));
        throw new UsageError(
          `${shown} exists. Add --record-overwrite to replace it, or --record-append to go on after it`,
        );
      }
      case 'overwrite':
        for (const file of present) await disk.remove(file);
        return;
      case 'append':
        if (entry && !(await startsAsMcap(disk, path)))
          throw new UsageError(`cannot append to ${given}: it is not a recording`);
        // A run that found the disk full leaves an empty file.
        if (entry?.size === 0) await disk.remove(path);
        return this.makeRoom();
    }
  }

  /** Gives the newest file the next number, and removes the oldest until there is room for another. */
  async makeRoom(): Promise<void> {
    const { disk, path } = this;
    const parts = await numberedParts(disk, path);
    if (await disk.entry(path)) {
      const number = (parts.at(-1)?.number ?? 0) + 1;
      await disk.move(path, partPath(path, number));
      parts.push({ path: partPath(path, number), number });
    }
    const entries = await Promise.all(parts.map((part) => disk.entry(part.path)));
    let bytes = entries.reduce((sum, entry) => sum + (entry?.size ?? 0), 0);
    // The last always stays, or there would be a moment with nothing.
    for (const [index, oldest] of parts.slice(0, -1).entries()) {
      if (bytes <= this.#earlierBytes && parts.length - index < MAX_FILES) return;
      await unlessMissing(disk.remove(oldest.path));
      bytes -= entries[index]?.size ?? 0;
    }
  }
}
