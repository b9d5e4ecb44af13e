import { NOTHING_ALLOCATED, requireAllocated, requireSize, type Reader, type Writer } from './messages.js';

/** Each message follows its length. */
const HEADER_BYTES = 4;

/** Messages of any length in one fixed block, first in and first out. Each is contiguous, and never moves. */
export class MemoryQueue implements Writer, Reader {
  readonly maxBytes: number;
  readonly #bytes: Uint8Array;
  readonly #lengths: DataView;
  #head = 0;
  #tail = 0;
  /** Where the older messages end, while the newer ones have started again from 0. */
  #wrapAt: number | undefined;
  #size = 0;
  #allocatedAt = 0;
  #allocated = NOTHING_ALLOCATED;

  /** `space` is a number of bytes, or the memory to use. Each message takes 4 bytes more than its length. */
  constructor(space: number | Uint8Array) {
    if (!(space instanceof Uint8Array)) requireSize(space);
    const bytes = space instanceof Uint8Array ? space : new Uint8Array(space);
    if (bytes.length < HEADER_BYTES) throw new RangeError(`A MemoryQueue needs at least ${HEADER_BYTES} bytes`);
    this.#bytes = bytes;
    this.#lengths = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.maxBytes = bytes.length - HEADER_BYTES;
  }

  /** The number of messages. */
  get size(): number {
    return this.#size;
  }

  get empty(): boolean {
    return this.#size === 0;
  }

  /** Whether `allocate(size)` would succeed. */
  fits(size: number): boolean {
    return this.#placeFor(size) !== undefined;
  }

  allocate(size: number): Uint8Array | undefined {
    requireSize(size);
    const at = this.#placeFor(size);
    this.#allocated = at === undefined ? NOTHING_ALLOCATED : size;
    if (at === undefined) return undefined;
    this.#allocatedAt = at;
    return this.#bytes.subarray(at + HEADER_BYTES, at + HEADER_BYTES + size);
  }

  commit(size = this.#allocated): void {
    requireAllocated(size, this.#allocated);
    const at = this.#allocatedAt;
    if (this.empty) this.#head = at;
    else if (at !== this.#tail) this.#wrapAt = this.#tail;
    this.#lengths.setUint32(at, size);
    this.#tail = at + HEADER_BYTES + size;
    this.#size++;
    this.#allocated = NOTHING_ALLOCATED;
  }

  flush(): void {
    // A committed message can be read at once.
  }

  peek(): Uint8Array | undefined {
    return this.empty ? undefined : this.#bytes.subarray(this.#head + HEADER_BYTES, this.#oldestEnd());
  }

  release(): void {
    if (this.empty) return;
    this.#head = this.#oldestEnd();
    this.#size--;
    if (this.#head !== this.#wrapAt) return;
    this.#head = 0;
    this.#wrapAt = undefined;
  }

  #oldestEnd(): number {
    return this.#head + HEADER_BYTES + this.#lengths.getUint32(this.#head);
  }

  #placeFor(size: number): number | undefined {
    const needed = HEADER_BYTES + size;
    if (this.empty) return size <= this.maxBytes ? 0 : undefined;
    if (this.#tail + needed <= (this.#wrapAt === undefined ? this.#bytes.length : this.#head)) return this.#tail;
    return this.#wrapAt === undefined && needed <= this.#head ? 0 : undefined;
  }
}
