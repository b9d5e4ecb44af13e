import { succeeds } from '../../../components/os/disk/disk-errors.js';
import type { Disk, OpenFile } from '../../../framework/index.js';

/** The file is no longer there as it was written, so there is no use in trying again. */
export class FileGone extends Error {
  constructor(path: string) {
    super(`${path} was removed or replaced while it was being written`);
  }
}

/** A file that only grows. An append that has failed can be tried again, and then covers what it left. */
export class GrowingFile {
  readonly #disk: Disk;
  readonly #path: string;
  /** Closed after a failure, since a disk that has been mounted again does not know the old handle. */
  #open: OpenFile | undefined;
  #size = 0;
  #syncedSize = 0;

  private constructor(disk: Disk, path: string, open: OpenFile) {
    this.#disk = disk;
    this.#path = path;
    this.#open = open;
  }

  /** The name must be free. Once this resolves, the file and its `head` would survive a power cut. */
  static async create(disk: Disk, path: string, head: Uint8Array): Promise<GrowingFile> {
    const file = new GrowingFile(disk, path, await disk.open(path, 'create'));
    try {
      await file.append(head);
      await file.sync();
      // A move is what syncs a folder.
      await disk.move(path, path);
      return file;
    } catch (error) {
      await file.close();
      await succeeds(disk.remove(path));
      throw error;
    }
  }

  async append(bytes: Uint8Array): Promise<void> {
    try {
      if (!this.#open) await this.requirePresent();
      this.#open ??= await this.#disk.open(this.#path, 'update');
      await this.#open.write(this.#size, bytes);
      this.#size += bytes.length;
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  async sync(): Promise<void> {
    const size = this.#size;
    if (size === this.#syncedSize || !this.#open) return;
    await this.#open.sync();
    this.#syncedSize = size;
  }

  /** Writes to a file that has been removed would succeed, and be lost. */
  async requirePresent(): Promise<void> {
    const size = this.#size;
    const entry = await this.#disk.entry(this.#path);
    if (entry?.kind !== 'file' || entry.size < size) throw new FileGone(this.#path);
  }

  /** It syncs what it can, and never rejects. */
  async close(): Promise<void> {
    const open = this.#open;
    await succeeds(this.sync());
    this.#open = undefined;
    if (open) await succeeds(open.close());
  }
}
