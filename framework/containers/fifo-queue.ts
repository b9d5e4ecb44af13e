import { Ring } from './ring.js';

/** First in, first out. */
export class FifoQueue<T> extends Ring<T> {
  /** Returns false, and changes nothing, when it is full. */
  push(item: T): boolean {
    return this.addLast(item);
  }

  peek(): T | undefined {
    return this.peekFirst();
  }

  shift(): T | undefined {
    return this.removeFirst();
  }
}
