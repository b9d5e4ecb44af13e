import { open, type FileHandle } from 'node:fs/promises';

const READ_BYTES = 256 * 1024;

/** Something in a file could not be decoded. What follows it in the file may still be. */
export interface FileProblem {
  readonly kind: 'problem';
  /** Where in the file it starts. */
  readonly offset: number;
  readonly message: string;
}

/** Reads a file of any size from start to end, holding only as much of it as is asked for. */
export class FileWindow {
  /** The bytes from `offset` on that have been read so far. They never change, so views of them stay valid. */
  bytes: Uint8Array = new Uint8Array(0);
  offset = 0;
  readonly #handle: FileHandle;
  #hasReadAll = false;

  private constructor(handle: FileHandle) {
    this.#handle = handle;
  }

  static async open(file: string): Promise<FileWindow> {
    return new FileWindow(await open(file, 'r'));
  }

  /** Whether `fill(count)` has anything to do. Asking first spares a loop an await. */
  lacks(count: number): boolean {
    return this.bytes.length < count && !this.#hasReadAll;
  }

  /** Afterwards `bytes` has at least `count` bytes, or all the rest of the file. */
  async fill(count: number): Promise<void> {
    if (!this.lacks(count)) return;
    const block = new Uint8Array(2 * count + READ_BYTES);
    block.set(this.bytes);
    let filled = this.bytes.length;
    while (filled < count && !this.#hasReadAll) {
      const { bytesRead } = await this.#handle.read(block, filled, block.length - filled, null);
      filled += bytesRead;
      this.#hasReadAll = bytesRead === 0;
    }
    this.bytes = block.subarray(0, filled);
  }

  skip(count: number): void {
    this.bytes = this.bytes.subarray(count);
    this.offset += count;
  }

  close(): Promise<void> {
    return this.#handle.close();
  }
}
