import { Ring } from './ring.js';

/** Last in, first out. */
export class Stack<T> extends Ring<T> {
  /** Returns false, and changes nothing, when it is full. */
  push(item: T): boolean {
    return this.addLast(item);
  }

  /** The newest item, which stays where it is. */
  peek(): T | undefined {
    return this.peekLast();
  }

  /** Takes the newest item. */
  pop(): T | undefined {
    return this.removeLast();
  }
}
