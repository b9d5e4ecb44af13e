import type { OpenFile } from '../../../framework/index.js';
import { MARK_BYTES, RECORD_PREFIX_BYTES, decodeMark, type Mark } from '../format/layout.js';
import type { Head } from './head.js';

const BLOCK_BYTES = 512 * 1024;
/** While bisecting, most of a larger block would be read in vain. */
const PROBE_BYTES = 64 * 1024;

export interface Found extends Mark {
  /** Where the mark is in the file. */
  readonly offset: number;
  /** Where its chunk ends. */
  readonly after: number;
}

/** One reading of a file, which finds its chunks by their marks. It holds one block of the file at a time. */
export class Marks {
  readonly #file: OpenFile;
  readonly #head: Head;
  #block: Buffer = Buffer.alloc(0);
  #blockAt = 0;

  constructor(file: OpenFile, head: Head) {
    this.#file = file;
    this.#head = head;
  }

  /** The first whole mark that starts in that range. */
  async next(from: number, before = this.#file.size, blockBytes = BLOCK_BYTES): Promise<Found | undefined> {
    for (let at = from; at < before && at + MARK_BYTES <= this.#file.size;) {
      const bytes = await this.#from(at, MARK_BYTES, blockBytes);
      const start = bytes.indexOf(this.#head.sync, RECORD_PREFIX_BYTES) - RECORD_PREFIX_BYTES;
      if (start < 0 || start + MARK_BYTES > bytes.length) {
        // A mark may lie across the end of the block.
        at += bytes.length - MARK_BYTES + 1;
        continue;
      }
      const offset = at + start;
      const mark = decodeMark(bytes.subarray(start, start + MARK_BYTES));
      if (mark) return offset < before ? { ...mark, offset, after: offset + MARK_BYTES + mark.chunkBytes } : undefined;
      at = offset + 1;
    }
    return undefined;
  }

  /** The chunk record after a mark. It must be within the file. */
  async chunkOf({ offset, chunkBytes }: Found): Promise<Buffer> {
    return (await this.#from(offset + MARK_BYTES, chunkBytes, BLOCK_BYTES)).subarray(0, chunkBytes);
  }

  /** The last mark of which `holds` is true, by bisection. It must be true of all the marks before that one. */
  async last(holds: (mark: Found) => boolean): Promise<Found | undefined> {
    let best: Found | undefined;
    let low = this.#head.end;
    let high = this.#file.size;
    while (low < high) {
      const middle = high - low <= PROBE_BYTES ? low : Math.floor((low + high) / 2);
      const found = await this.next(middle, high, PROBE_BYTES);
      if (found && holds(found)) {
        best = found;
        low = found.after;
      } else {
        high = middle;
      }
    }
    return best;
  }

  /** At least `length` bytes from `at` on. A block is never used again, so views of it stay valid. */
  async #from(at: number, length: number, blockBytes: number): Promise<Buffer> {
    if (at < this.#blockAt || at + length > this.#blockAt + this.#block.length) {
      const read = await this.#file.read(at, Math.min(Math.max(length, blockBytes), this.#file.size - at));
      this.#block = Buffer.from(read.buffer, read.byteOffset, read.length);
      this.#blockAt = at;
    }
    return this.#block.subarray(at - this.#blockAt);
  }
}
