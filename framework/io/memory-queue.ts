import { NOTHING_ALLOCATED, requireAllocated, requireSize, type Reader, type Writer } from './messages.js';

/** Each message follows its length. */
const HEADER_BYTES = 4;

/** Messages of any length in one fixed block, first in and first out. Each is contiguous, and never moves. */
export class MemoryQueue implements Writer, Reader {
  readonly maxBytes: number;
  readonly #buffer: ArrayBufferLike;
  readonly #offset: number;
  readonly #lengths: DataView;
  #view: Uint8Array = new Uint8Array(0);
  #viewAt = -1;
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
    this.#buffer = bytes.buffer;
    this.#offset = bytes.byteOffset;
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
    return this.#viewOf(at, size);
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
    return this.empty ? undefined : this.#viewOf(this.#head, this.#lengths.getUint32(this.#head));
  }

  release(): void {
    if (this.empty) return;
    this.#head += HEADER_BYTES + this.#lengths.getUint32(this.#head);
    this.#size--;
    if (this.#head !== this.#wrapAt) return;
    this.#head = 0;
    this.#wrapAt = undefined;
  }

  /**
   * A view of one message. The latest is reused, since making one is dear and a queue that keeps up needs the same
   * again.
   */
  #viewOf(at: number, size: number): Uint8Array {
    if (at === this.#viewAt && size === this.#view.length) return this.#view;
    this.#viewAt = at;
    this.#view = new Uint8Array(this.#buffer, this.#offset + at + HEADER_BYTES, size);
    return this.#view;
  }

  /** Where a message of that size would start, or undefined if there is no room. */
  #placeFor(size: number): number | undefined {
    const needed = HEADER_BYTES + size;
    if (this.empty) return size <= this.maxBytes ? 0 : undefined;
    if (this.#wrapAt !== undefined) return this.#tail + needed <= this.#head ? this.#tail : undefined;
    if (this.#tail + size <= this.maxBytes) return this.#tail;
    return needed <= this.#head ? 0 : undefined;
  }
}
