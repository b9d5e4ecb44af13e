import { NOTHING_ALLOCATED, requireAllocated, requireSize, writeMessage, type Writer } from './messages.js';

/** Copies each message to several writers. One that has no room misses it, and holds up no other. */
export class SplitWriter implements Writer {
  readonly maxBytes: number;
  readonly #writers: readonly Writer[];
  readonly #sent: number[];
  readonly #dropped: number[];
  readonly #message: Uint8Array;
  #allocated = NOTHING_ALLOCATED;

  /** It holds one message of `maxBytes`, which by default is the most that any of `writers` takes. */
  constructor(writers: readonly Writer[], maxBytes = Math.max(0, ...writers.map((writer) => writer.maxBytes))) {
    requireSize(maxBytes);
    this.maxBytes = maxBytes;
    this.#writers = [...writers];
    this.#sent = writers.map(() => 0);
    this.#dropped = writers.map(() => 0);
    this.#message = new Uint8Array(maxBytes);
  }

  /** Messages, for each writer. */
  get sent(): readonly number[] {
    return this.#sent;
  }

  get dropped(): readonly number[] {
    return this.#dropped;
  }

  allocate(size: number): Uint8Array | undefined {
    requireSize(size);
    this.#allocated = size <= this.maxBytes ? size : NOTHING_ALLOCATED;
    return size <= this.maxBytes ? this.#message.subarray(0, size) : undefined;
  }

  commit(size = this.#allocated): void {
    requireAllocated(size, this.#allocated);
    this.#allocated = NOTHING_ALLOCATED;
    const message = this.#message.subarray(0, size);
    this.#writers.forEach((writer, index) => {
      if (writeMessage(writer, message)) this.#sent[index]!++;
      else this.#dropped[index]!++;
    });
  }

  flush(): void {
    for (const writer of this.#writers) writer.flush();
  }
}
