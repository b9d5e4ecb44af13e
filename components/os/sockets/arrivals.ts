import { FifoQueue } from '../../../framework/containers/index.js';
import { NOT_OPEN, type SocketFailure, type SocketResult } from './socket.js';

export const QUEUE_FULL = 'the receiver is too slow, and recvQueueDepth messages are waiting';

/** Messages that wait for a socket's `recv`. */
export class Arrivals<Chunk> {
  #unread = new FifoQueue<Chunk>(0);
  readonly #readers: ((result: SocketResult<Chunk>) => void)[] = [];
  #end: SocketFailure | undefined = NOT_OPEN;

  get isOpen(): boolean {
    return this.#end === undefined;
  }

  get isEmpty(): boolean {
    return this.#unread.size === 0;
  }

  begin(depth: number): void {
    this.#unread = new FifoQueue(depth);
    this.#end = undefined;
  }

  /** Returns false if there is no room for it. */
  offer(chunk: Chunk): boolean {
    const reader = this.#readers.shift();
    reader?.({ status: 'SUCCESS', ...chunk });
    return reader !== undefined || this.#unread.push(chunk);
  }

  /** Those that came before the end are still given. */
  next(): Promise<SocketResult<Chunk>> {
    const chunk = this.#unread.shift();
    if (chunk) return Promise.resolve({ status: 'SUCCESS', ...chunk });
    return this.#end ? Promise.resolve(this.#end) : new Promise((resolve) => this.#readers.push(resolve));
  }

  end(why: SocketFailure): void {
    this.#end ??= why;
    for (const reader of this.#readers.splice(0)) reader(this.#end);
  }
}
