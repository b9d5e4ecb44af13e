import { Bounded } from './bounded.js';
import { requireCount, requireIndex } from './storage.js';

const LAST_FREE = -1;
const ACQUIRED = -2;

/** Lends items that were all made at construction. Its `size` is how many are out, and it iterates over those. */
abstract class Pool<T> extends Bounded implements Iterable<T> {
  readonly #items: readonly T[];
  /** For a free item, the index of the next free one. */
  readonly #next: Int32Array;
  #firstFree: number;
  #size = 0;

  constructor(items: readonly T[]) {
    super();
    this.#items = items;
    this.#next = Int32Array.from(items, (_, index) => (index + 1 < items.length ? index + 1 : LAST_FREE));
    this.#firstFree = items.length > 0 ? 0 : LAST_FREE;
  }

  /** -1 for an item that is not this pool's. */
  abstract indexOf(item: T): number;

  get size(): number {
    return this.#size;
  }

  get capacity(): number {
    return this.#items.length;
  }

  /** Undefined when all are out. The item is as its last user left it. */
  acquire(): T | undefined {
    const index = this.acquireIndex();
    return index === undefined ? undefined : this.#items[index];
  }

  /** Throws for an item that is free already, or is not this pool's. */
  release(item: T): void {
    const index = this.indexOf(item);
    if (index < 0) throw new RangeError('That item is not from this pool');
    this.releaseIndex(index);
  }

  /** For a caller that passes a number around in place of the item. */
  acquireIndex(): number | undefined {
    const index = this.#firstFree;
    if (index === LAST_FREE) return undefined;
    this.#firstFree = this.#next[index]!;
    this.#next[index] = ACQUIRED;
    this.#size++;
    return index;
  }

  releaseIndex(index: number): void {
    if (!this.isAcquired(index)) throw new RangeError(`Item ${index} of the pool was released twice`);
    this.#next[index] = this.#firstFree;
    this.#firstFree = index;
    this.#size--;
  }

  isAcquired(index: number): boolean {
    return this.#next[requireIndex(index, this.#items.length)] === ACQUIRED;
  }

  at(index: number): T {
    return this.#items[requireIndex(index, this.#items.length)] as T;
  }

  *[Symbol.iterator](): IterableIterator<T> {
    for (const [index, item] of this.#items.entries()) if (this.isAcquired(index)) yield item;
  }
}

/** A fixed number of objects that are made at construction, and then lent out and taken back. */
export class ObjectPool<T extends object> extends Pool<T> {
  readonly #indices: ReadonlyMap<T, number>;

  /** `create` is called `capacity` times, here and never again. */
  constructor(capacity: number, create: (index: number) => T) {
    const items = Array.from({ length: requireCount(capacity, 'A capacity', 2 ** 24) }, (_, index) => create(index));
    super(items);
    this.#indices = new Map(items.map((item, index) => [item, index]));
    if (this.#indices.size < capacity) throw new TypeError('create must return a new object each time');
  }

  indexOf(item: T): number {
    return this.#indices.get(item) ?? -1;
  }
}

const ALIGNMENT = 8;
const strideOf = (blockBytes: number): number => Math.ceil(blockBytes / ALIGNMENT) * ALIGNMENT || ALIGNMENT;

/** Blocks of bytes of one size. Each starts at a multiple of 8, so any typed array can be laid over it. */
export class BlockPool extends Pool<Uint8Array> {
  readonly blockBytes: number;
  readonly #storage: Uint8Array;

  static storageNeeded(capacity: number, blockBytes: number): { byteLength: number; alignment: number } {
    const stride = strideOf(requireCount(blockBytes, 'The size of a block', 2 ** 30));
    return { byteLength: requireCount(capacity, 'A capacity') * stride, alignment: ALIGNMENT };
  }

  constructor(capacity: number, blockBytes: number, storage?: Uint8Array) {
    const { byteLength } = BlockPool.storageNeeded(capacity, blockBytes);
    const memory = storage ?? new Uint8Array(byteLength);
    if (memory.length < byteLength || memory.byteOffset % ALIGNMENT !== 0)
      throw new RangeError(`The storage must have ${byteLength} bytes, and start at a multiple of ${ALIGNMENT}`);
    const block = (index: number): Uint8Array =>
      new Uint8Array(memory.buffer, memory.byteOffset + index * strideOf(blockBytes), blockBytes);
    super(Array.from({ length: capacity }, (_, index) => block(index)));
    this.blockBytes = blockBytes;
    this.#storage = memory;
  }

  /** A view that starts where a block does stands for that block. */
  indexOf(block: Uint8Array): number {
    const index = (block.byteOffset - this.#storage.byteOffset) / strideOf(this.blockBytes);
    const isOwn = block.buffer === this.#storage.buffer && Number.isInteger(index) && index >= 0;
    return isOwn && index < this.capacity ? index : -1;
  }
}
