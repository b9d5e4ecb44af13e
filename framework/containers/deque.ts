import { Ring } from './ring.js';
import type { Storage } from './storage.js';

/** A queue with two ends. */
export class Deque<T> extends Ring<T> {
  readonly #overwrite: boolean;
  #overwritten = 0;

  /** With `overwrite`, adding at one end of a full deque drops the item at the other: a sliding window. */
  constructor(space: number | Storage<T>, { overwrite = false }: { readonly overwrite?: boolean } = {}) {
    super(space);
    this.#overwrite = overwrite;
  }

  get first(): T | undefined {
    return this.peekFirst();
  }

  get last(): T | undefined {
    return this.peekLast();
  }

  /** How many items have been dropped to make room. */
  get overwritten(): number {
    return this.#overwritten;
  }

  /** Adds at the newest end. Returns false if it is full and does not overwrite. */
  push(item: T): boolean {
    if (this.#overwrites(item)) this.removeFirst();
    return this.addLast(item);
  }

  /** Adds at the oldest end. Returns false if it is full and does not overwrite. */
  unshift(item: T): boolean {
    if (this.#overwrites(item)) this.removeLast();
    return this.addFirst(item);
  }

  /** Takes the newest item. */
  pop(): T | undefined {
    return this.removeLast();
  }

  /** Takes the oldest item. */
  shift(): T | undefined {
    return this.removeFirst();
  }

  set(index: number, item: T): void {
    this.replace(index, item);
  }

  /** `index` can be `size`. It never overwrites, and returns false when it is full. */
  insert(index: number, item: T): boolean {
    return this.insertAt(index, item, false);
  }

  erase(index: number): T {
    return this.eraseAt(index, false);
  }

  #overwrites(item: T): boolean {
    if (!this.#overwrite || !this.full || this.empty) return false;
    this.requireFit(item);
    this.#overwritten++;
    return true;
  }
}
