import type { Duplex } from 'node:stream';
import { Patience } from './patience.js';
import {
  CLOSED_HERE,
  PEER_CLOSED,
  SUCCESS,
  failure,
  silence,
  type Connection,
  type Received,
  type SocketFailure,
  type SocketResult,
  type TakeAtOnce,
} from './socket.js';

export interface StreamTimeouts {
  /** Ends the connection if one send takes longer. 0, the default, never does. */
  readonly sendTimeoutMs?: number;
  /** Ends the connection if nothing arrives for this long while receiving. 0, the default, never does. */
  readonly idleTimeoutMs?: number;
  /** How long a graceful close waits for the peer to close its side. */
  readonly lingerMs?: number;
}

export const LINGER_MS = 500;

/** One connection's stream, with promises and statuses in place of events. It reads only on demand. */
export class StreamConnection implements Connection {
  readonly closed: Promise<void>;
  readonly #stream: Duplex;
  readonly #timeouts: StreamTimeouts;
  readonly #unread: Uint8Array[] = [];
  readonly #readers: ((result: SocketResult<Received>) => void)[] = [];
  readonly #senders = new Set<(result: SocketResult) => void>();
  #atOnce: TakeAtOnce | undefined;
  #idleTimer: Patience | undefined;
  /** Why no more will arrive. */
  #end: SocketFailure | undefined;
  #closing = false;

  constructor(stream: Duplex, timeouts: StreamTimeouts = {}) {
    this.#stream = stream;
    this.#timeouts = timeouts;
    stream.on('data', (data: Uint8Array) => this.#arrive(data));
    stream.on('end', () => this.#finish(PEER_CLOSED));
    stream.on('error', (error) => this.abort(failure('READ_ERROR', error)));
    this.closed = new Promise((resolve) => {
      stream.once('close', () => {
        this.#finish(PEER_CLOSED);
        for (const sender of this.#senders) sender(this.#end!);
        resolve();
      });
    });
  }

  get isOpen(): boolean {
    return this.#end === undefined && !this.#closing;
  }

  protected readonly takeAtOnce: TakeAtOnce = (data) => {
    this.#idleTimer?.renew();
    const rest = this.#atOnce ? this.#atOnce(data) : data;
    // Nothing may overtake what has to wait.
    if (rest) this.#atOnce = undefined;
    return rest;
  };

  #arrive(arrived: Uint8Array): void {
    const data = this.takeAtOnce(arrived);
    if (!data) return;
    const reader = this.#readers.shift();
    if (reader) reader({ status: 'SUCCESS', data });
    else if (this.#unread.push(data) > 1) this.#stream.pause();
  }

  send(data: Uint8Array): Promise<SocketResult> {
    if (this.#closing || !this.#stream.writable) return Promise.resolve(this.#whyUnwritable());
    return new Promise((resolve) => {
      const { sendTimeoutMs } = this.#timeouts;
      // Part of it may be out already, so nothing can follow it on this connection.
      const giveUp = (): void => this.abort({ status: 'TIMED_OUT', cause: `a send took over ${sendTimeoutMs!} ms` });
      const timer = sendTimeoutMs ? new Patience(sendTimeoutMs, giveUp) : undefined;
      const done = (result: SocketResult): void => {
        timer?.cancel();
        this.#senders.delete(done);
        resolve(result);
      };
      this.#senders.add(done);
      this.#stream.write(data, (error) => {
        if (error) this.abort(failure('SEND_ERROR', error));
        // A write cut short by closing calls back without an error.
        done(error || this.#stream.destroyed ? (this.#end ?? PEER_CLOSED) : SUCCESS);
      });
    });
  }

  #whyUnwritable(): SocketFailure {
    // A failed write past the stream raises its error event only after the caller has tried `send`.
    const { errored } = this.#stream;
    return this.#end ?? (errored ? failure('SEND_ERROR', errored) : CLOSED_HERE);
  }

  /** Whether it is open, with nothing left to write that a write past the stream would overtake. */
  protected get hasCaughtUp(): boolean {
    return this.isOpen && this.#stream.writableLength === 0;
  }

  recv(atOnce?: TakeAtOnce): Promise<SocketResult<Received>> {
    const data = this.#unread.shift();
    if (this.#unread.length === 0) this.#stream.resume();
    if (data) return Promise.resolve({ status: 'SUCCESS', data });
    if (this.#end) return Promise.resolve(this.#end);
    this.#watchForSilence();
    this.#atOnce = atOnce;
    return new Promise((resolve) => this.#readers.push(resolve));
  }

  /** Reading goes on until the peer closes too, so what it had already sent is not lost. */
  async close(): Promise<void> {
    this.#closing = true;
    this.#stream.end();
    const linger = new Patience(this.#timeouts.lingerMs ?? LINGER_MS, () => this.abort());
    await this.closed;
    linger.cancel();
  }

  abort(why: SocketFailure = CLOSED_HERE): void {
    this.#finish(why);
    this.#stream.destroy();
  }

  #watchForSilence(): void {
    const { idleTimeoutMs } = this.#timeouts;
    if (!idleTimeoutMs) return;
    // While nobody is receiving, the silence is this end's doing.
    const giveUp = (): void => {
      if (this.#readers.length > 0) this.abort(silence(idleTimeoutMs));
    };
    if (this.#idleTimer) this.#idleTimer.renew();
    else this.#idleTimer = new Patience(idleTimeoutMs, giveUp);
  }

  #finish(why: SocketFailure): void {
    this.#end ??= why;
    this.#idleTimer?.cancel();
    this.#atOnce = undefined;
    this.#idleTimer = undefined;
    for (const reader of this.#readers.splice(0)) reader(this.#end);
  }
}
