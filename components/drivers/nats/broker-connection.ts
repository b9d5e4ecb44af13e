import type { SocketFailure, SocketResult } from '../../os/sockets/socket.js';
import type { SubscriptionObserver } from './subscriptions.js';

/** One connection to a broker, real or simulated. It never gets back what it publishes. */
export interface BrokerConnection {
  readonly server: string;
  /** The largest message that the broker takes now. */
  readonly maxBytes: number;
  /** Resolves once the broker has the message, or the connection is over. */
  publish(subject: string, data: Uint8Array): Promise<SocketResult>;
  close(): void;
}

export interface Subscriber extends SubscriptionObserver {
  readonly subjects: readonly string[];
  /** The next message waits for the promise, if there is one. */
  message(data: Uint8Array): Promise<void> | undefined;
  /** A message over recvBufferSize was skipped. */
  oversized(size: number): void;
  /** Not called for a close from this end. */
  closed(why: SocketFailure): void;
}
