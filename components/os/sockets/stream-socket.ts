import {
  ALREADY_OPEN,
  CLOSED_HERE,
  NOT_OPEN,
  SUCCESS,
  type Connection,
  type Received,
  type Socket,
  type SocketFailure,
  type SocketResult,
  type TakeAtOnce,
} from './socket.js';

/** A Socket over one stream at a time. Subclasses say how a stream is obtained. */
export abstract class StreamSocket implements Socket {
  #connection: Connection | undefined;
  #opening: AbortController | undefined;

  /** Must resolve promptly once `cancelled` aborts. */
  protected abstract connect(cancelled: AbortSignal): Promise<Connection | SocketFailure>;

  get isOpen(): boolean {
    return this.#connection?.isOpen ?? false;
  }

  async open(): Promise<SocketResult> {
    if (this.isOpen || this.#opening) return ALREADY_OPEN;
    this.#connection?.abort();
    this.#connection = undefined;
    const opening = new AbortController();
    this.#opening = opening;
    const result = await this.connect(opening.signal);
    if (opening.signal.aborted) {
      if (!('status' in result)) result.abort();
      return CLOSED_HERE;
    }
    this.#opening = undefined;
    if ('status' in result) return result;
    this.#connection = result;
    return SUCCESS;
  }

  send(data: Uint8Array): Promise<SocketResult> {
    return this.#connection?.send(data) ?? Promise.resolve(NOT_OPEN);
  }

  /** @internal */
  sendAtOnce(data: Uint8Array, size: number): number {
    return this.#connection?.sendAtOnce?.(data, size) ?? 0;
  }

  recv(atOnce?: TakeAtOnce): Promise<SocketResult<Received>> {
    return this.#connection?.recv(atOnce) ?? Promise.resolve(NOT_OPEN);
  }

  async close(): Promise<void> {
    this.#cancelOpening();
    await this.#connection?.close();
  }

  abort(): void {
    this.#cancelOpening();
    this.#connection?.abort();
  }

  #cancelOpening(): void {
    this.#opening?.abort();
    this.#opening = undefined;
  }
}
