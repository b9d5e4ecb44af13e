import { Ring } from './ring.js';

/** First in, first out. */
export class FifoQueue<T> extends Ring<T> {
  /** Returns false, and changes nothing, when it is full. */
  push(item: T): boolean {
    return this.addLast(item);
  }

  /** The oldest item, which stays in the queue. */
  peek(): T | undefined {
    return this.peekFirst();
  }

  /** Takes the oldest item. */
  shift(): T | undefined {
    return this.removeFirst();
  }
}
