import type { Received, Socket, SocketResult } from '../sockets/socket.js';
import type { Address } from './address.js';

/** What the TCP and UDP sockets have in common. Every failure is a status, and nothing throws. */
export interface IpSocket<Options = never, Chunk extends Received = Received> extends Socket<Chunk> {
  /** Checks the options. They take effect when the socket is next opened. */
  configure(options: Options): SocketResult;
  /** Where `send` goes, if that is known. */
  readonly peer: Address | undefined;
}
