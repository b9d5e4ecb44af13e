import { readUnsigned, writeUnsigned } from '../../big-endian.js';
import { crc32 } from '../crc32.js';
import { DESCRIPTOR } from '../../packets.js';
import { HEADER_BYTES, OVERHEAD_BYTES, START_WORD } from '../frame.js';

/** Frames that wait for the driver, built in place in one fixed block. */
export class Backlog {
  frames = 0;
  readonly #bytes: Uint8Array;
  readonly #capacity: number;
  #head = 0;
  #tail = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
    // Twice the size, so that moving the contents back to the start is rare.
    this.#bytes = new Uint8Array(2 * capacity);
  }

  fits(payloadBytes: number): boolean {
    return this.#tail - this.#head + payloadBytes + OVERHEAD_BYTES <= this.#capacity;
  }

  /** It must fit. A `descriptorBytes` above 0 puts the file descriptor before `data`. */
  push(data: Uint8Array, descriptorBytes: 0 | 2 | 4): void {
    const bytes = this.#bytes;
    const payloadBytes = descriptorBytes + data.length;
    if (this.#tail + payloadBytes + OVERHEAD_BYTES > bytes.length) {
      // The head is in the second half by now, so a frame that is being sent stays intact.
      bytes.copyWithin(0, this.#head, this.#tail);
      this.#tail -= this.#head;
      this.#head = 0;
    }
    const start = this.#tail;
    const end = start + HEADER_BYTES + payloadBytes;
    writeUnsigned(bytes, start, 4, START_WORD);
    writeUnsigned(bytes, start + 4, 4, payloadBytes);
    if (descriptorBytes !== 0) writeUnsigned(bytes, start + HEADER_BYTES, descriptorBytes, DESCRIPTOR.file);
    bytes.set(data, start + HEADER_BYTES + descriptorBytes);
    writeUnsigned(bytes, end, 4, crc32(bytes, start, end));
    this.#tail = end + 4;
    this.frames++;
  }

  oldest(): Uint8Array {
    return this.#bytes.subarray(this.#head, this.#oldestEnd());
  }

  removeOldest(): void {
    this.#head = this.#oldestEnd();
    if (--this.frames === 0) this.#head = this.#tail = 0;
  }

  #oldestEnd(): number {
    return this.#head + OVERHEAD_BYTES + readUnsigned(this.#bytes, this.#head + 4, 4);
  }
}
