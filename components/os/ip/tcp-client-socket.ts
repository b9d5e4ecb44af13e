import { connect } from 'node:net';
import { z } from 'zod';
import type { SocketFailure, SocketResult } from '../sockets/socket.js';
import { StreamSocket } from '../sockets/stream-socket.js';
import {
  LOOPBACK,
  NOT_CONFIGURED,
  checkOptions,
  host,
  ipAddress,
  localPort,
  remotePort,
  type Address,
} from './address.js';
import { connectWithin } from './connect-within.js';
import type { IpSocket } from './ip-socket.js';
import { readingInPlace } from './read-in-place.js';
import { introduce } from './tcp-admission.js';
import { TcpConnection, tcpOptions } from './tcp-connection.js';

export const tcpClientOptions = {
  host: host.default(LOOPBACK),
  port: remotePort,
  localHost: ipAddress.optional(),
  localPort: localPort.optional(),
  ...tcpOptions,
};
const schema = z.object(tcpClientOptions);
export type TcpClientOptions = z.input<typeof schema>;

/** Dials one server. A name is tried at each of its addresses, IPv6 and IPv4. */
export class TcpClientSocket extends StreamSocket implements IpSocket<TcpClientOptions> {
  #options: z.output<typeof schema> | undefined;
  #connection: TcpConnection | undefined;

  /** Takes effect at the next `open`. */
  configure(options: TcpClientOptions): SocketResult {
    return checkOptions(schema, options, (checked) => {
      this.#options = checked;
    });
  }

  /** Of the latest connection. */
  get peer(): Address | undefined {
    return this.#connection?.peer;
  }

  /** This end of the latest connection. */
  get local(): Address | undefined {
    return this.#connection?.local;
  }

  protected async connect(cancelled: AbortSignal): Promise<TcpConnection | SocketFailure> {
    const options = this.#options;
    if (!options) return NOT_CONFIGURED;
    const result = await connectWithin(options, cancelled, {
      create: (target) => (options.tls ? connect(target) : readingInPlace((onread) => connect({ ...target, onread }))),
      handshake: async (socket) => new TcpConnection(await introduce(socket, options), options),
    });
    if (result instanceof TcpConnection) this.#connection = result;
    return result;
  }
}
