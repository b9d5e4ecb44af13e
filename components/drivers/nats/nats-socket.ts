import { Arrivals, QUEUE_FULL } from '../../os/sockets/arrivals.js';
import {
  CLOSED_HERE,
  NOT_OPEN,
  SUCCESS,
  failure,
  type Received,
  type Socket,
  type SocketFailure,
  type SocketResult,
} from '../../os/sockets/socket.js';
import type { DriverContext } from '../shared/driver-parts.js';
import type { MessageSink } from '../shared/message-outbox.js';
import { connectToBroker, type BrokerConnection } from './broker.js';
import type { BrokerSettings } from './nats-options.js';

/** Where a driver's messages go, and which it gets. */
export interface Routing {
  readonly subjects: readonly string[];
  /** A subject, or why the message has none. */
  subjectFor(data: Uint8Array): string | SocketFailure;
  /** The broker does not send a client its own messages, so these are looped back here. */
  isForItself?(data: Uint8Array): boolean;
  /** Sees each message that arrives. */
  inspect?(data: Uint8Array): void;
}

export class NatsSocket implements Socket, MessageSink<never> {
  server = '';
  readonly #arrivals = new Arrivals<Received>();
  #connection: BrokerConnection | undefined;
  #opening: AbortController | undefined;
  #confirming: Promise<SocketResult> | undefined;

  constructor(
    private readonly context: DriverContext,
    private readonly settings: BrokerSettings & { readonly recvQueueDepth: number },
    private readonly routing: Routing,
    private readonly onComplaint: (cause: string) => void,
  ) {}

  get isOpen(): boolean {
    return this.#connection !== undefined;
  }

  async open(): Promise<SocketResult> {
    this.#opening = new AbortController();
    const { signal } = this.#opening;
    this.#arrivals.begin(this.settings.recvQueueDepth);
    const subscriber = {
      subjects: this.routing.subjects,
      message: (data: Uint8Array) => {
        this.routing.inspect?.(data);
        this.#arrive(data);
      },
      complaint: this.onComplaint,
      closed: (why: SocketFailure) => this.#end(why),
    };
    const result = await connectToBroker(this.context, this.settings, subscriber, signal);
    if (result.status !== 'SUCCESS') return result;
    if (signal.aborted) {
      result.close();
      return CLOSED_HERE;
    }
    this.#connection = result;
    this.server = result.server;
    return SUCCESS;
  }

  refusal(data: Uint8Array): SocketFailure | undefined {
    const subject = this.routing.subjectFor(data);
    const limit = this.#connection?.maxBytes;
    if (limit === undefined) return NOT_OPEN;
    if (typeof subject !== 'string') return subject;
    return data.length > limit
      ? { status: 'TOO_LARGE', cause: `${data.length} bytes is over the server's limit of ${limit}` }
      : undefined;
  }

  /** The client would buffer without limit, so a send counts as done only once the server has confirmed it. */
  send(data: Uint8Array): Promise<SocketResult> {
    const connection = this.#connection!;
    const refusal = this.refusal(data);
    if (refusal) return Promise.resolve(refusal);
    const subject = this.routing.subjectFor(data) as string;
    try {
      connection.publish(subject, data);
    } catch (error) {
      return Promise.resolve(failure('SEND_ERROR', error));
    }
    if (this.routing.isForItself?.(data)) this.#arrive(data);
    this.#confirming ??= Promise.resolve().then(() => {
      this.#confirming = undefined;
      return connection.flush().then(
        () => SUCCESS,
        (error: unknown) => failure('SEND_ERROR', error),
      );
    });
    return this.#confirming;
  }

  recv(): Promise<SocketResult<Received>> {
    return this.#arrivals.next();
  }

  close(): Promise<void> {
    this.abort();
    return Promise.resolve();
  }

  abort(): void {
    this.#opening?.abort();
    this.#end(CLOSED_HERE);
  }

  #arrive(data: Uint8Array): void {
    if (!this.#arrivals.offer({ data })) this.context.reportDrop({ port: 'recv', unit: 'message', reason: QUEUE_FULL });
  }

  #end(why: SocketFailure): void {
    this.#connection?.close();
    this.#connection = undefined;
    this.#arrivals.end(why);
  }
}
