import { POLYNOMIAL, crc32 } from './crc32.js';

const STRIDE = 16;
const ONE = 1 << 31;

/** The product of two polynomials modulo the CRC's, in its reflected bit order. */
function multiply(a: number, b: number): number {
  let product = 0;
  for (; a !== 0; a <<= 1) {
    if (a < 0) product ^= b;
    b = b & 1 ? (b >>> 1) ^ POLYNOMIAL : b >>> 1;
  }
  return product;
}

/** `powers[d][n]` is x to the power of the bits in n × 256^d bytes. */
function makePowers(): Int32Array[] {
  let step = ONE >>> 8;
  return [0, 1, 2, 3].map(() => {
    const row = new Int32Array(256).fill(ONE);
    for (let n = 1; n < 256; n++) row[n] = multiply(row[n - 1]!, step);
    step = multiply(row[255]!, step);
    return row;
  });
}

let powers: Int32Array[] | undefined;

/**
 * The CRC-32 of overlapping ranges of one block, each in constant time once the block has been read. A CRC
 * is linear, so a range's follows from the running CRCs at its two ends.
 */
export class RangeCrc {
  readonly #bytes: Uint8Array;
  /** The running CRC at every STRIDE bytes from the origin. */
  #marks: Uint32Array | undefined;
  #origin = 0;
  #known = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  /** Call this when the block's contents have moved. Later ranges must not start before earlier ones. */
  forget(): void {
    this.#known = 0;
  }

  of(start: number, end: number): number {
    if (this.#known === 0) {
      this.#origin = start;
      this.#known = 1;
    }
    let carried = this.#runningAt(start);
    powers ??= makePowers();
    for (let rest = end - start, digit = 0; rest > 0; rest >>>= 8) {
      carried = multiply(powers[digit]![rest & 0xff]!, carried);
      digit++;
    }
    return (this.#runningAt(end) ^ carried) >>> 0;
  }

  #runningAt(position: number): number {
    this.#marks ??= new Uint32Array(Math.floor(this.#bytes.length / STRIDE) + 1);
    const marks = this.#marks;
    const last = Math.floor((position - this.#origin) / STRIDE);
    for (; this.#known <= last; this.#known++) {
      const at = this.#origin + this.#known * STRIDE;
      marks[this.#known] = crc32(this.#bytes, at - STRIDE, at, marks[this.#known - 1]);
    }
    return crc32(this.#bytes, this.#origin + last * STRIDE, position, marks[last]);
  }
}
