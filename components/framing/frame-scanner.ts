import { readUnsigned } from '../../big-endian.js';
import { crc32 } from '../crc32.js';
import { HEADER_BYTES, OVERHEAD_BYTES, START_WORD } from '../frame.js';
import { RangeCrc } from '../range-crc.js';

export interface ScanObserver {
  /** Bytes that belong to no valid frame, including those of a refused one. */
  skipped(count: number): void;
  refused(why: 'checksum' | 'length'): void;
}

/**
 * Finds frames in a stream that arrives in any pieces. After anything wrong it skips one byte and looks again.
 * Its time is linear in the input, even if every eighth byte starts a plausible frame.
 */
export class FrameScanner {
  readonly #bytes: Uint8Array;
  readonly #maxPayload: number;
  readonly #observer: ScanObserver;
  readonly #ranges: RangeCrc;
  #head = 0;
  #tail = 0;
  /** Bytes before this have been summed once already, for a frame that proved false. */
  #summedTo = 0;

  constructor(maxPayload: number, observer: ScanObserver) {
    this.#bytes = new Uint8Array(2 * (maxPayload + OVERHEAD_BYTES));
    this.#ranges = new RangeCrc(this.#bytes);
    this.#maxPayload = maxPayload;
    this.#observer = observer;
  }

  get buffered(): number {
    return this.#tail - this.#head;
  }

  /** Takes as much of `data` as fits, and returns how much. Invalidates the latest payload. */
  push(data: Uint8Array): number {
    if (this.buffered === 0 || this.#tail + data.length > this.#bytes.length) {
      this.#bytes.copyWithin(0, this.#head, this.#tail);
      this.#tail -= this.#head;
      this.#head = this.#summedTo = 0;
      this.#ranges.forget();
    }
    const taken = Math.min(data.length, this.#bytes.length - this.#tail);
    this.#bytes.set(taken === data.length ? data : data.subarray(0, taken), this.#tail);
    this.#tail += taken;
    return taken;
  }

  /** The next frame's payload. With `ended`, no more bytes will come, so an unfinished frame is noise. */
  next(ended: boolean): Uint8Array | undefined {
    const from = this.#head;
    let size: number | 'no' | 'unfinished';
    while (typeof (size = this.#frameAtHead()) !== 'number') {
      if (size === 'unfinished' && (!ended || this.buffered === 0)) break;
      this.#head++;
    }
    if (this.#head > from) this.#observer.skipped(this.#head - from);
    if (typeof size !== 'number') return undefined;
    const start = this.#head + HEADER_BYTES;
    this.#head += size + OVERHEAD_BYTES;
    return this.#bytes.subarray(start, start + size);
  }

  #frameAtHead(): number | 'no' | 'unfinished' {
    const bytes = this.#bytes;
    const head = this.#head;
    if (this.buffered > 0 && bytes[head] !== START_WORD >>> 24) return 'no';
    if (this.buffered < HEADER_BYTES) return 'unfinished';
    if (readUnsigned(bytes, head, 4) !== START_WORD) return 'no';
    const size = readUnsigned(bytes, head + 4, 4);
    if (size > this.#maxPayload) {
      this.#observer.refused('length');
      return 'no';
    }
    if (this.buffered < size + OVERHEAD_BYTES) return 'unfinished';
    const end = head + HEADER_BYTES + size;
    const crc = head < this.#summedTo ? this.#ranges.of(head, end) : crc32(bytes, head, end);
    if (crc === readUnsigned(bytes, end, 4)) return size;
    this.#summedTo = Math.max(this.#summedTo, end);
    this.#observer.refused('checksum');
    return 'no';
  }
}
