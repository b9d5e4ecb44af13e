import { Bounded } from './bounded.js';
import { Slots, requireIndex, type Storage } from './storage.js';

/** The ring under every sequence. Each kind shows the operations that suit it. */
export abstract class Ring<T> extends Bounded implements Iterable<T> {
  #slots: Slots<T>;
  #head = 0;
  #size = 0;

  /** `space` is a capacity, or a typed array to live in. */
  constructor(space: number | Storage<T>) {
    super();
    this.#slots = new Slots(space);
  }

  get size(): number {
    return this.#size;
  }

  get capacity(): number {
    return this.#slots.length;
  }

  /** Counted from the oldest. Throws a RangeError for a bad index. */
  at(index: number): T {
    return this.#slots.items[this.#slot(requireIndex(index, this.#size))] as T;
  }

  clear(): void {
    while (this.#size > 0) this.removeLast();
  }

  /** Exchanges contents, storage included, with another of the same capacity. */
  swap(other: this): void {
    if (other.capacity !== this.capacity)
      throw new RangeError(`Cannot swap the contents of capacities ${this.capacity} and ${other.capacity}`);
    const slots = this.#slots;
    const head = this.#head;
    const size = this.#size;
    this.#slots = other.#slots;
    this.#head = other.#head;
    this.#size = other.#size;
    other.#slots = slots;
    other.#head = head;
    other.#size = size;
  }

  *[Symbol.iterator](): IterableIterator<T> {
    for (let index = 0; index < this.#size; index++) yield this.at(index);
  }

  protected requireFit(item: T): void {
    this.#slots.requireFit(item);
  }

  protected replace(index: number, item: T): void {
    this.#slots.requireFit(item);
    this.#slots.items[this.#slot(requireIndex(index, this.#size))] = item;
  }

  protected peekFirst(): T | undefined {
    return this.#size === 0 ? undefined : this.#slots.items[this.#head];
  }

  protected peekLast(): T | undefined {
    return this.#size === 0 ? undefined : this.#slots.items[this.#slot(this.#size - 1)];
  }

  protected addFirst(item: T): boolean {
    if (this.#size === this.#slots.length) return false;
    this.#slots.requireFit(item);
    this.#head = (this.#head || this.#slots.length) - 1;
    this.#slots.items[this.#head] = item;
    this.#size++;
    return true;
  }

  protected addLast(item: T): boolean {
    if (this.#size === this.#slots.length) return false;
    this.#slots.requireFit(item);
    this.#slots.items[this.#slot(this.#size++)] = item;
    return true;
  }

  protected removeFirst(): T | undefined {
    if (this.#size === 0) return undefined;
    const item = this.#slots.take(this.#head);
    this.#head = this.#slot(1);
    this.#size--;
    return item;
  }

  protected removeLast(): T | undefined {
    return this.#size === 0 ? undefined : this.#slots.take(this.#slot(--this.#size));
  }

  /** Makes room by shifting whichever side is shorter, or with `keepHead` always the later items. */
  protected insertAt(index: number, item: T, keepHead: boolean): boolean {
    const nearHead = requireIndex(index, this.#size + 1) < this.#size / 2 && !keepHead;
    if (!(nearHead ? this.addFirst(item) : this.addLast(item))) return false;
    this.#move(nearHead ? 0 : this.#size - 1, index);
    return true;
  }

  protected eraseAt(index: number, keepHead: boolean): T {
    const nearHead = requireIndex(index, this.#size) < this.#size / 2 && !keepHead;
    this.#move(index, nearHead ? 0 : this.#size - 1);
    return (nearHead ? this.removeFirst() : this.removeLast()) as T;
  }

  /** Moves one item to another index, and shifts those between by one place to close the gap. */
  #move(from: number, to: number): void {
    const { items } = this.#slots;
    const item = items[this.#slot(from)] as T;
    const step = from < to ? 1 : -1;
    for (let index = from; index !== to; index += step) items[this.#slot(index)] = items[this.#slot(index + step)] as T;
    items[this.#slot(to)] = item;
  }

  #slot(index: number): number {
    const slot = this.#head + index;
    return slot < this.#slots.length ? slot : slot - this.#slots.length;
  }
}
