import { Ring } from './ring.js';

/** Last in, first out. */
export class Stack<T> extends Ring<T> {
  /** Returns false, and changes nothing, when it is full. */
  push(item: T): boolean {
    return this.addLast(item);
  }

  peek(): T | undefined {
    return this.peekLast();
  }

  pop(): T | undefined {
    return this.removeLast();
  }
}
