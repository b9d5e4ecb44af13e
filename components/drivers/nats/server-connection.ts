import type { Cancellable, Clock } from '../../../framework/index.js';
import {
  CLOSED_HERE,
  failure,
  type Connection,
  type SocketFailure,
  type SocketResult,
} from '../../os/sockets/socket.js';
import type { BrokerConnection, Subscriber } from './broker-connection.js';
import type { Greeted } from './greeting.js';
import type { ServerReader, ServerSays } from './server-reader.js';
import { ServerWriter } from './server-writer.js';
import { Subscriptions } from './subscriptions.js';

interface Timing {
  readonly clock: Clock;
  readonly pingMs: number;
  /** Between tries of a refused subscription. */
  readonly retryMs: number;
}

const MAX_SILENT_BEATS = 2;

/** A connection to a real NATS server, from its greeting on. */
export class ServerConnection implements BrokerConnection {
  maxBytes: number;
  readonly #connection: Connection;
  readonly #reader: ServerReader;
  readonly #writer: ServerWriter;
  readonly #subscriptions: Subscriptions;
  #state: 'joining' | 'open' | 'ended' = 'joining';
  #heartbeat: Cancellable | undefined;
  #silentBeats = 0;
  #waitingForRoom = false;
  /** A server says what is wrong and then closes, so an error that nothing has followed is the cause of a close. */
  #lastWords: string | undefined;

  constructor(
    readonly server: string,
    { connection, reader, info }: Greeted,
    private readonly subscriber: Subscriber,
    private readonly timing: Timing,
  ) {
    this.maxBytes = info.max_payload;
    this.#connection = connection;
    this.#reader = reader;
    this.#writer = new ServerWriter(connection);
    this.#subscriptions = new Subscriptions(subscriber.subjects, this.#writer, subscriber, timing);
  }

  /** Resolves once the server has accepted the client, and answered each of its subscriptions. */
  join(introduction: object): Promise<SocketResult> {
    void this.#read();
    this.#writer.line(`CONNECT ${JSON.stringify(introduction)}`);
    this.#subscriptions.begin();
    return new Promise((resolve) => {
      this.#writer.ping((result) => {
        resolve(result);
        if (result.status !== 'SUCCESS') return;
        this.#state = 'open';
        this.#beatLater();
      });
    });
  }

  publish(subject: string, data: Uint8Array): Promise<SocketResult> {
    return this.#state === 'open' ? this.#writer.publish(subject, data) : Promise.resolve(CLOSED_HERE);
  }

  close(): void {
    if (this.#state === 'ended') return;
    const isAllConfirmed = !this.#writer.awaitsPong;
    this.#release(CLOSED_HERE);
    // Otherwise it ends with a reset, so that what has been counted as dropped does not arrive after all.
    if (isAllConfirmed) void this.#connection.close();
    this.#connection.abort();
  }

  async #read(): Promise<void> {
    const hasEnded = (): boolean => this.#state === 'ended';
    try {
      let received = await this.#connection.recv();
      for (; received.status === 'SUCCESS'; received = await this.#connection.recv()) {
        this.#silentBeats = 0;
        for (const said of this.#reader.read(received.data)) {
          const room = hasEnded() ? undefined : this.#take(said);
          if (!room) continue;
          this.#waitingForRoom = true;
          await room;
          this.#waitingForRoom = false;
        }
      }
      this.#fail({ ...received, cause: this.#lastWords ?? received.cause });
    } catch (error) {
      this.#fail(failure('READ_ERROR', error));
    }
  }

  #take(said: ServerSays): Promise<void> | undefined {
    this.#lastWords = undefined;
    if (said.kind === 'message') return this.subscriber.message(said.data);
    if (said.kind === 'oversized') this.subscriber.oversized(said.size);
    else if (said.kind === 'info') this.maxBytes = said.info.max_payload;
    else if (said.kind === 'error') this.#takeError(said.text);
    else if (said.kind === 'ping') this.#writer.pong();
    else this.#writer.heardPong();
    return undefined;
  }

  #takeError(text: string): void {
    if (this.#subscriptions.takeError(text)) return;
    this.#lastWords = text;
    if (this.#state === 'open') this.subscriber.complaint(text);
  }

  #beatLater(): void {
    this.#heartbeat = this.timing.clock.after(this.timing.pingMs, () => this.#beat());
  }

  /** Beats are counted, not time, so that a pause of this process is not taken for the server's silence. */
  #beat(): void {
    if (!this.#waitingForRoom) this.#silentBeats++;
    if (this.#silentBeats > MAX_SILENT_BEATS) {
      this.#heartbeat = this.timing.clock.defer(() => this.#judge());
      return;
    }
    if (!this.#writer.awaitsPong) this.#writer.ping(() => undefined);
    this.#beatLater();
  }

  /** Runs after a round of reading, which may have brought the answer. */
  #judge(): void {
    if (this.#silentBeats === 0) return this.#beatLater();
    const cause = `it answered nothing for ${MAX_SILENT_BEATS * this.timing.pingMs} ms (on a slow path, raise pingMs)`;
    this.#fail({ status: 'TIMED_OUT', cause });
  }

  #fail(why: SocketFailure): void {
    const state = this.#state;
    if (state === 'ended') return;
    this.#release(why);
    this.#connection.abort();
    if (state === 'open') this.subscriber.closed(why);
  }

  #release(why: SocketFailure): void {
    this.#state = 'ended';
    this.#heartbeat?.cancel();
    this.#subscriptions.end();
    this.#writer.end(why);
  }
}
