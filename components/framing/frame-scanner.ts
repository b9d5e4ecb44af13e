import { copyBytes } from '../common/big-endian.js';

/** One kind of frame. */
export interface FrameFormat {
  readonly maxFrameBytes: number;
  /** The length of the valid frame at `head`, if there is one there. `bytes` are in use up to `tail`. */
  frameAt(bytes: Uint8Array, head: number, tail: number): number | 'no' | 'unfinished';
  /** Whether `data` is nothing but valid frames. */
  isWhole?(data: Uint8Array): boolean;
  /** The bytes that it has been shown have moved. */
  moved?(): void;
}

/** Finds frames in a stream that arrives in any pieces. After anything wrong it skips one byte and looks again. */
export class FrameScanner {
  readonly bytes: Uint8Array;
  /** Where the latest frame lies in `bytes`. */
  start = 0;
  end = 0;
  readonly #format: FrameFormat;
  readonly #onSkipped: (bytes: Uint8Array) => void;
  #head = 0;
  #tail = 0;

  /** `onSkipped` gets the bytes that belong to no valid frame. */
  constructor(format: FrameFormat, onSkipped: (bytes: Uint8Array) => void) {
    // Twice the size, so that moving the contents back to the start is rare.
    this.bytes = new Uint8Array(2 * format.maxFrameBytes);
    this.#format = format;
    this.#onSkipped = onSkipped;
  }

  get buffered(): number {
    return this.#tail - this.#head;
  }

  /** Takes as many of the first `size` bytes as fit, and returns how many. Invalidates the latest frame. */
  push(data: Uint8Array, size: number): number {
    if (this.buffered === 0 || this.#tail + size > this.bytes.length) {
      if (this.buffered > 0) this.bytes.copyWithin(0, this.#head, this.#tail);
      this.#tail -= this.#head;
      this.#head = 0;
      this.#format.moved?.();
    }
    const taken = Math.min(size, this.bytes.length - this.#tail);
    copyBytes(data, 0, taken, this.bytes, this.#tail);
    this.#tail += taken;
    return taken;
  }

  /** Whether there is another frame. With `ended`, no more bytes will come, so an unfinished frame is noise. */
  next(ended: boolean): boolean {
    const from = this.#head;
    let size: number | 'no' | 'unfinished' = 'unfinished';
    for (; this.#head < this.#tail; this.#head++) {
      size = this.#format.frameAt(this.bytes, this.#head, this.#tail);
      if (typeof size === 'number' || (size === 'unfinished' && !ended)) break;
    }
    if (this.#head > from) this.#onSkipped(this.bytes.subarray(from, this.#head));
    if (typeof size !== 'number') return false;
    this.start = this.#head;
    this.#head += size;
    this.end = this.#head;
    return true;
  }
}
