import { errorCode } from '../error-code.js';

/** Why an operation on a socket failed. */
export type SocketStatus =
  | 'NOT_CONFIGURED'
  | 'INVALID_ADDRESS'
  | 'FAILED_TO_GET_HOST_IP'
  | 'FAILED_TO_BIND'
  | 'FAILED_TO_CONNECT'
  | 'FAILED_TO_OPEN'
  | 'FAILED_TO_SET_OPTIONS'
  | 'ALREADY_OPEN'
  | 'DISCONNECTED'
  | 'READ_ERROR'
  | 'SEND_ERROR'
  | 'TIMED_OUT'
  | 'TOO_LARGE'
  | 'CANCELLED';

/** Why an operation on a socket failed. */
export interface SocketFailure {
  readonly status: SocketStatus;
  /** What went wrong, in words for a person to read. */
  readonly cause: string;
}

/** How an operation on a socket ended: in success, with any details, or in a failure. */
export type SocketResult<Details = unknown> = ({ readonly status: 'SUCCESS' } & Details) | SocketFailure;

export interface Received {
  readonly data: Uint8Array;
}

/** Handles bytes as they arrive, with no promise, and returns those that have to wait. It only borrows them, and never throws. */
export type TakeAtOnce = (data: Uint8Array) => Uint8Array | undefined;

/** What a SocketReadTask can keep open: a socket, a serial port, or anything like them. No method throws. */
export interface Socket<Chunk extends Received = Received> {
  readonly isOpen: boolean;
  open(): Promise<SocketResult>;
  /** Resolves once the system has taken all of `data`, which must not change until then. */
  send(data: Uint8Array): Promise<SocketResult>;
  /** @internal Gives the system as much of the first `size` bytes as it takes without waiting, and returns how many. */
  sendAtOnce?(data: Uint8Array, size: number): number;
  /** The next bytes. A failure means that the connection is over. A stream may first offer them to `atOnce`. */
  recv(atOnce?: TakeAtOnce): Promise<SocketResult<Chunk>>;
  /** Sends what is waiting, and closes, within a short time. Also cancels an `open` in progress. */
  close(): Promise<void>;
  /** Closes at once. */
  abort(): void;
}

/** One connection of a Socket, from open to closed. */
export type Connection = Omit<Socket, 'open'>;

export const SUCCESS = { status: 'SUCCESS' } as const;
export const NOT_OPEN: SocketFailure = { status: 'DISCONNECTED', cause: 'it is not open' };
export const CLOSED_HERE: SocketFailure = { status: 'CANCELLED', cause: 'it was closed at this end' };
export const PEER_CLOSED: SocketFailure = { status: 'DISCONNECTED', cause: 'the peer closed the connection' };
export const silence = (ms: number): SocketFailure => ({ status: 'TIMED_OUT', cause: `nothing arrived for ${ms} ms` });
export const noAnswer = (ms: number): SocketFailure => ({
  status: 'TIMED_OUT',
  cause: `no answer within ${ms} ms (on a slow path, raise connectTimeoutMs)`,
});
export const ALREADY_OPEN: SocketFailure = { status: 'ALREADY_OPEN', cause: 'it is open, or being opened' };

const PLAIN_CAUSES: Readonly<Record<string, string>> = {
  EACCES: 'permission denied',
  EADDRINUSE: 'the address is in use',
  EADDRNOTAVAIL: 'this machine has no such address',
  EAI_AGAIN: 'the name server did not answer',
  ECONNREFUSED: 'connection refused',
  ECONNRESET: 'the peer reset the connection',
  EHOSTUNREACH: 'no route to the host',
  EIO: 'the device is gone',
  EMSGSIZE: 'the datagram is too large',
  ENETUNREACH: 'the network is unreachable',
  ENOTFOUND: 'the host name is unknown',
  EPIPE: 'the peer closed the connection',
  ETIMEDOUT: 'the peer stopped answering',
};

export function failure(status: SocketStatus, error: unknown): SocketFailure {
  const plain = PLAIN_CAUSES[errorCode(error)];
  if (plain !== undefined) return { status, cause: `${plain} (${errorCode(error)})` };
  return { status, cause: error instanceof Error ? error.message || errorCode(error) : String(error) };
}
