import { close, fsync, openSync, writeSync } from 'node:fs';
import { succeeds, unlessMissing } from '../../../components/os/disk/disk-errors.js';
import { withFile } from '../../../components/os/disk/open-files.js';
import type { Disk, OpenFile } from '../../../framework/index.js';

/** So much of a file's start tells it from any other, since that holds its random bytes. */
const TELLING_BYTES = 256;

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
  readonly #start: Uint8Array;
  /** Closed after a failure, since a disk that has been mounted again does not know the old handle. */
  #open: OpenFile | undefined;
  #size = 0;
  #syncedSize = 0;

  private constructor(disk: Disk, path: string, open: OpenFile, head: Uint8Array) {
    this.#disk = disk;
    this.#path = path;
    this.#open = open;
    this.#start = head.slice(0, TELLING_BYTES);
  }

  /** Takes over a file that has just been made. Once this resolves, it and its `head` would survive a power cut. */
  static async begin(disk: Disk, path: string, open: OpenFile, head: Uint8Array): Promise<GrowingFile> {
    const file = new GrowingFile(disk, path, open, head);
    try {
      await file.append(head);
      await file.sync();
      // A move is what syncs a folder.
      await disk.move(path, path);
      return file;
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  async append(bytes: Uint8Array): Promise<void> {
    await this.#change((open) => open.write(this.#size, bytes));
    this.#size += bytes.length;
  }

  /** Appends the last bytes, with nothing after them. */
  async end(bytes: Uint8Array): Promise<void> {
    await this.#change((open) => open.truncate(this.#size));
    await this.append(bytes);
  }

  /** Puts bytes after the end at once, on the real disk. They do not count, so the next append covers them. */
  writeAhead(bytes: Uint8Array): void {
    const descriptor = openSync(this.#path, 'r+');
    try {
      writeSync(descriptor, bytes, 0, bytes.length, this.#size);
    } finally {
      // Another thread does this, so it needs no event loop.
      fsync(descriptor, () => close(descriptor, () => undefined));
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
    const isSame = async (file: OpenFile): Promise<boolean> =>
      file.size >= this.#size && Buffer.compare(await file.read(0, this.#start.length), this.#start) === 0;
    if (!(await unlessMissing(withFile(this.#disk.open(this.#path, 'read'), isSame)))) throw new FileGone(this.#path);
  }

  /** It syncs what it can, and never rejects. */
  async close(): Promise<void> {
    const open = this.#open;
    await succeeds(this.sync());
    this.#open = undefined;
    if (open) await succeeds(open.close());
  }

  async #change(work: (open: OpenFile) => Promise<void>): Promise<void> {
    try {
      if (!this.#open) await this.requirePresent();
      this.#open ??= await this.#disk.open(this.#path, 'update');
      await work(this.#open);
    } catch (error) {
      await this.close();
      throw error;
    }
  }
}
