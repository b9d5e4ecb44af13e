import { Stack } from './stack.js';

/** A list that stays at the start of its storage. */
export class Vector<T> extends Stack<T> {
  set(index: number, item: T): void {
    this.replace(index, item);
  }

  /** `index` can be `size`. Returns false when it is full. */
  insert(index: number, item: T): boolean {
    return this.insertAt(index, item, true);
  }

  erase(index: number): T {
    return this.eraseAt(index, true);
  }

  /** In constant time, since the last item takes its place. */
  eraseUnordered(index: number): T {
    const item = this.at(index);
    const last = this.removeLast() as T;
    if (index < this.size) this.replace(index, last);
    return item;
  }
}
