import { copyToSpare, giveBackSpare } from './spare-memory.js';
import type { valueType } from './type.js';

/** Where a buffer's memory goes back to. */
export interface BufferPool {
  /** Called once per buffer, with the slot it was made with. */
  reclaim(slot: number): void;
  /** Called instead when a buffer is released again. Its slot may have a new owner by now. */
  releasedTwice(slot: number): void;
}

const NO_MEMORY = new Uint8Array(0);
const REMOTE: BufferPool = { reclaim() {}, releasedTwice() {} };

function badSize(size: number, capacity: number): RangeError {
  return new RangeError(`A buffer's size must be from 0 to its capacity ${capacity}, not ${size}`);
}

/**
 * F´'s `Fw::Buffer`: bytes with one owner at a time. Passing it through a port passes ownership, and
 * the last owner releases it. The class is also the type to declare: `{ image: FwBuffer }`.
 */
export class FwBuffer {
  static readonly kind = 'buffer';
  /** @internal Linked nodes compare it, and a bundler renames classes. */
  static readonly name = 'FwBuffer';
  declare static readonly [valueType]?: FwBuffer;

  /** The pool that lent it, if one did. */
  readonly pool: BufferPool | undefined;
  /** @internal Marks the latest change of owner, so the runtime can tell if a failed handler still held it. */
  handover = 0;
  readonly #memory: Uint8Array;
  readonly #slot: number;
  #size = 0;
  #released = false;

  /** Wraps `memory` without copying it. A pool makes a new FwBuffer for each loan of a slot. */
  constructor(memory: Uint8Array, size: number = memory.length, pool?: BufferPool, slot = 0) {
    this.#memory = memory;
    this.#slot = slot;
    this.pool = pool;
    this.size = size;
  }

  /** The buffer that stands for "none": what an exhausted pool returns. */
  static empty(): FwBuffer {
    return new FwBuffer(NO_MEMORY);
  }

  /** @internal A copy of bytes that have arrived. */
  static received(bytes: Uint8Array): FwBuffer {
    return new FwBuffer(copyToSpare(bytes), bytes.length, REMOTE);
  }

  /** False for the empty buffer, and after release. */
  get valid(): boolean {
    return !this.#released && this.#memory !== NO_MEMORY;
  }

  /** Whether `release` has been called. */
  get released(): boolean {
    return this.#released;
  }

  /** True for a copy that arrived through a link or serial port. Any pool takes it back. */
  get remote(): boolean {
    return this.pool === REMOTE;
  }

  /** The most bytes that it can hold. */
  get capacity(): number {
    return this.#memory.length;
  }

  /** Bytes in use. Can be set to anything up to `capacity`. */
  get size(): number {
    return this.#size;
  }

  set size(size: number) {
    if (!Number.isInteger(size) || size < 0 || size > this.#memory.length) throw badSize(size, this.capacity);
    this.#size = size;
  }

  /** A view of the bytes in use. Do not keep it after passing the buffer on. */
  get data(): Uint8Array {
    const { memory } = this;
    return this.#size === memory.length ? memory : memory.subarray(0, this.#size);
  }

  /** All its `capacity`, of which the first `size` bytes are in use. It saves the view that `data` has to make. */
  get memory(): Uint8Array {
    if (this.#released) throw new Error('This buffer was released, and its memory may have a new owner');
    return this.#memory;
  }

  /** Gives the memory back to the pool it came from, if any. */
  release(): void {
    if (this.#released) {
      this.pool?.releasedTwice(this.#slot);
      return;
    }
    this.#released = true;
    if (this.pool === REMOTE) giveBackSpare(this.#memory);
    else this.pool?.reclaim(this.#slot);
  }
}
