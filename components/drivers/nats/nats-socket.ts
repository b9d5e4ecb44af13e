import {
  CLOSED_HERE,
  NOT_OPEN,
  SUCCESS,
  type Received,
  type Socket,
  type SocketFailure,
  type SocketResult,
} from '../../os/sockets/socket.js';
import type { DriverContext } from '../shared/driver-parts.js';
import { dropOversized } from '../shared/message-inbox.js';
import type { MessageSink } from '../shared/message-outbox.js';
import type { BrokerConnection, Subscriber } from './broker-connection.js';
import { connectToBroker } from './broker.js';
import { Intake } from './intake.js';
import type { BrokerSettings } from './nats-options.js';
import type { SubscriptionObserver } from './subscriptions.js';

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

type Settings = BrokerSettings & { readonly recvQueueDepth: number; readonly splitLarge: boolean };

/** A broker as a socket that keeps boundaries. */
export class NatsSocket implements Socket, MessageSink<never> {
  server = '';
  readonly #intake: Intake;
  #connection: BrokerConnection | undefined;
  #opening: AbortController | undefined;

  constructor(
    private readonly context: DriverContext,
    private readonly settings: Settings,
    private readonly routing: Routing,
    private readonly observer: SubscriptionObserver,
  ) {
    this.#intake = new Intake(context);
  }

  get isOpen(): boolean {
    return this.#connection !== undefined;
  }

  async open(): Promise<SocketResult> {
    const opening = new AbortController();
    let lost: SocketFailure | undefined;
    this.#opening = opening;
    this.#intake.begin(this.settings.recvQueueDepth);
    const subscriber: Subscriber = {
      ...this.observer,
      subjects: this.routing.subjects,
      message: (data) => {
        this.routing.inspect?.(data);
        return this.#intake.take(data);
      },
      oversized: (size) => dropOversized(this.context, size),
      closed: (why) => {
        lost = why;
        this.#end(why);
      },
    };
    const result = await connectToBroker(this.context, this.settings, subscriber, opening.signal);
    if ('status' in result) return result;
    if (lost ?? opening.signal.aborted) {
      result.close();
      return lost ?? CLOSED_HERE;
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
    if (data.length <= limit || this.settings.splitLarge) return undefined;
    return { status: 'TOO_LARGE', cause: `${data.length} bytes is over the server's max_payload of ${limit}` };
  }

  /** A send counts as done only once the server has confirmed it. */
  send(data: Uint8Array): Promise<SocketResult> {
    const refusal = this.refusal(data);
    if (refusal) return Promise.resolve(refusal);
    const connection = this.#connection!;
    const subject = this.routing.subjectFor(data) as string;
    if (this.routing.isForItself?.(data)) this.#intake.takeOrDrop(data);
    let rest = data;
    // The server works in order, so confirming the last piece confirms them all.
    for (; rest.length > connection.maxBytes; rest = rest.subarray(connection.maxBytes))
      void connection.publish(subject, rest.subarray(0, connection.maxBytes));
    return connection.publish(subject, rest);
  }

  recv(): Promise<SocketResult<Received>> {
    return this.#intake.next();
  }

  close(): Promise<void> {
    this.abort();
    return Promise.resolve();
  }

  abort(): void {
    this.#opening?.abort();
    this.#end(CLOSED_HERE);
  }

  #end(why: SocketFailure): void {
    this.#connection?.close();
    this.#connection = undefined;
    this.#intake.end(why);
  }
}
