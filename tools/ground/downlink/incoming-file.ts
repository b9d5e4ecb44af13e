import { randomBytes } from 'node:crypto';
import { dirname, join } from 'node:path';
import { confine } from '../../../components/os/disk/confinement.js';
import { beginReplacement, type Replacement } from '../../../components/os/disk/replacement.js';
import { addToChecksum, type FilePacket } from '../../../components/services/files/file-packets.js';
import { Coverage } from '../../../components/services/files/file-uplink/coverage.js';
import type { Disk } from '../../../framework/index.js';

type Packet<Kind> = Extract<FilePacket, { kind: Kind }>;

const hex = (checksum: number): string => `0x${checksum.toString(16)}`;

/** A file on its way down. It has a hidden name until it is whole and its checksum is right. */
export class IncomingFile {
  readonly #disk: Disk;
  readonly #path: string;
  readonly #temporary: string;
  readonly #file: Replacement;
  readonly #size: number;
  readonly #stored = new Coverage();
  #checksum = 0;
  #packets = 0;

  private constructor(disk: Disk, path: string, temporary: string, file: Replacement, size: number) {
    this.#disk = disk;
    this.#path = path;
    this.#temporary = temporary;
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
    return new IncomingFile(disk, path, temporary, await beginReplacement(disk, path, temporary), size);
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
      return { path: this.#path, isWhole };
    }
    const path = `${this.#path}.partial`;
    await this.#disk.move(this.#temporary, path);
    await this.abandon();
    return { path, isWhole };
  }

  /** Never rejects. */
  abandon(): Promise<void> {
    return this.#file.abandon();
  }
}
