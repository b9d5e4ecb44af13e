import { randomBytes } from 'node:crypto';
import { dirname, join } from 'node:path';
import { confine } from '../../../components/os/disk/confinement.js';
import { succeeds } from '../../../components/os/disk/disk-errors.js';
import { beginReplacement, type Replacement } from '../../../components/os/disk/replacement.js';
import { addToChecksum, type FilePacket } from '../../../components/services/files/file-packets.js';
import { Coverage } from '../../../components/services/files/file-uplink/coverage.js';
import type { Disk } from '../../../framework/index.js';

type Packet<Kind> = Extract<FilePacket, { kind: Kind }>;

const hex = (checksum: number): string => `0x${checksum.toString(16)}`;

/** Those of `folder` and the folders above it that do not exist, innermost first. */
async function missingFolders(disk: Disk, folder: string): Promise<string[]> {
  if (folder === dirname(folder) || (await disk.entry(folder))) return [];
  return [folder, ...(await missingFolders(disk, dirname(folder)))];
}

/** A folder that holds anything by now stays. It never rejects. */
async function removeEmpty(disk: Disk, folders: readonly string[]): Promise<void> {
  for (const folder of folders) await succeeds(disk.removeFolder(folder));
}

/** Where a file is kept. */
interface Place {
  readonly path: string;
  /** Its hidden name. */
  readonly temporary: string;
  /** The folders that were made for it, innermost first. */
  readonly newFolders: readonly string[];
}

/** A file on its way down. It has a hidden name until it is whole and its checksum is right. */
export class IncomingFile {
  readonly #disk: Disk;
  readonly #place: Place;
  readonly #file: Replacement;
  readonly #size: number;
  readonly #stored = new Coverage();
  #checksum = 0;
  #packets = 0;

  private constructor(disk: Disk, place: Place, file: Replacement, size: number) {
    this.#disk = disk;
    this.#place = place;
    this.#file = file;
    this.#size = size;
  }

  /** Rejects for a name that leads out of `folder`. */
  static async begin(disk: Disk, folder: string, { destination, size }: Packet<'START'>): Promise<IncomingFile> {
    const path = await confine(disk, folder, destination, 'entry');
    if (((await disk.entry(path))?.kind ?? 'file') !== 'file')
      throw new Error('something other than a file has its name');
    // Random, since several grounds may share a folder.
    const temporary = join(dirname(path), `.downlink-${randomBytes(6).toString('hex')}.part`);
    const newFolders = await missingFolders(disk, dirname(path));
    try {
      const file = await beginReplacement(disk, path, temporary);
      return new IncomingFile(disk, { path, temporary, newFolders }, file, size);
    } catch (error) {
      await removeEmpty(disk, newFolders);
      throw error;
    }
  }

  get bytes(): number {
    return this.#stored.bytes;
  }

  async add({ offset, data }: Packet<'DATA'>): Promise<void> {
    const end = offset + data.length;
    if (end > this.#size) throw new Error('a packet lies beyond its end');
    const repeated = this.#stored.count(offset, end);
    if (repeated === data.length) return;
    if (repeated > 0) throw new Error('two of its packets overlap');
    this.#stored.add(offset, end);
    this.#checksum = addToChecksum(this.#checksum, offset, data);
    this.#packets++;
    await this.#file.write(offset, data);
  }

  /** Gives where it now is. A part that was sent on purpose, as by `SendPartial`, never takes the whole file's name. */
  async end({ index, checksum }: Packet<'END'>): Promise<{ path: string; isWhole: boolean }> {
    const isWhole = this.bytes === this.#size;
    const hasEveryPacket = this.#packets > 0 && index === this.#packets + 1;
    if (!isWhole && !hasEveryPacket) throw new Error(`${this.#size - this.bytes} of its bytes did not arrive`);
    if (checksum !== this.#checksum) throw new Error(`its checksum is ${hex(this.#checksum)}, not ${hex(checksum)}`);
    if (isWhole) {
      await this.#file.commit();
      return { path: this.#place.path, isWhole };
    }
    const path = `${this.#place.path}.partial`;
    await this.#disk.move(this.#place.temporary, path);
    await this.abandon();
    return { path, isWhole };
  }

  /** Removes what has been stored of it, and the folders that were made for it. It never rejects. */
  async abandon(): Promise<void> {
    await this.#file.abandon();
    await removeEmpty(this.#disk, this.#place.newFolders);
  }
}
