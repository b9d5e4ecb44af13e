/** A first-in, first-out ring whose capacity is fixed at construction. */
export class FifoQueue<T> {
  readonly capacity: number;
  readonly #slots: (T | undefined)[];
  #head = 0;
  #size = 0;

  constructor(capacity: number) {
    this.capacity = capacity;
    this.#slots = new Array<T | undefined>(capacity).fill(undefined);
  }

  get size(): number {
    return this.#size;
  }

  get full(): boolean {
    return this.#size === this.capacity;
  }

  /** Returns false, and changes nothing, when the queue is full. */
  push(item: T): boolean {
    if (this.full) return false;
    const tail = this.#head + this.#size++;
    this.#slots[tail < this.capacity ? tail : tail - this.capacity] = item;
    return true;
  }

  peek(): T | undefined {
    return this.#slots[this.#head];
  }

  shift(): T | undefined {
    if (this.#size === 0) return undefined;
    const item = this.#slots[this.#head];
    this.#slots[this.#head] = undefined;
    if (++this.#head === this.capacity) this.#head = 0;
    this.#size--;
    return item;
  }
}
