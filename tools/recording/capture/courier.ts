import { Backlog, type Message, type MessageSink } from '../writer/backlog.js';

const PARCEL_BYTES = 128 * 1024;
/** A parcel is of use only once all of it is in the pipe, so the last ones are small. */
const LAST_PARCEL_BYTES = 16 * 1024;

/** It resolves once the pipe has taken them. */
export type Send = (messages: Message[]) => Promise<unknown>;

/** Sends messages in order, one parcel at a time, so that a supervisor which does not read costs bounded memory. */
export class Courier implements MessageSink {
  readonly #backlog = new Backlog();
  readonly #send: Send;
  #sending: Promise<void> | undefined;

  constructor(send: Send) {
    this.#send = send;
  }

  add(message: Message): void {
    this.#backlog.add(message);
    if (this.#backlog.bytes >= PARCEL_BYTES) void this.flush();
  }

  /** Sends the next parcel, unless one is on its way. Resolves once the pipe has taken it. */
  flush(): Promise<void> {
    if (this.#sending) return this.#sending;
    const messages = this.#backlog.take(Infinity, 2 * PARCEL_BYTES);
    if (messages.length === 0) return Promise.resolve();
    this.#sending = this.#send(messages).then(() => {
      this.#sending = undefined;
      if (this.#backlog.bytes >= PARCEL_BYTES) void this.flush();
    });
    return this.#sending;
  }

  /** For a process that is stuck or exiting. A write to a pipe that has room is done at once. */
  sendNow(): void {
    while (this.#backlog.bytes > 0) void this.#send(this.#backlog.take(Infinity, LAST_PARCEL_BYTES));
  }

  async drain(): Promise<void> {
    while (this.#sending || this.#backlog.bytes > 0 || this.#backlog.isDropping) await this.flush();
  }
}
