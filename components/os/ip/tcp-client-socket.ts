import { connect, isIP } from 'node:net';
import { z } from 'zod';
import { CLOSED_HERE, noAnswer, type SocketFailure, type SocketResult } from '../sockets/socket.js';
import { StreamSocket } from '../sockets/stream-socket.js';
import {
  LOOPBACK,
  NOT_CONFIGURED,
  checkOptions,
  host,
  ipAddress,
  ipFailure,
  localPort,
  remotePort,
  type Address,
} from './address.js';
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

  protected connect(cancelled: AbortSignal): Promise<TcpConnection | SocketFailure> {
    const options = this.#options;
    if (!options) return Promise.resolve(NOT_CONFIGURED);
    return new Promise((resolve) => {
      const target = {
        host: options.host,
        port: options.port,
        localAddress: options.localHost,
        localPort: options.localPort,
        // Testing anything but an IPv4 address compiles a large expression, which takes milliseconds.
        family: options.localHost === undefined ? 0 : isIP(options.localHost),
        autoSelectFamily: true,
        allowHalfOpen: true,
      };
      const socket = options.tls ? connect(target) : readingInPlace((onread) => connect({ ...target, onread }));
      const settle = (result: TcpConnection | SocketFailure): void => {
        clearTimeout(timer);
        cancelled.removeEventListener('abort', cancel);
        if (!(result instanceof TcpConnection)) socket.destroy();
        resolve(result);
      };
      const cancel = (): void => settle(CLOSED_HERE);
      const fail = (error: unknown): void => settle(ipFailure('FAILED_TO_CONNECT', error));
      const timer = setTimeout(() => settle(noAnswer(options.connectTimeoutMs)), options.connectTimeoutMs);
      cancelled.addEventListener('abort', cancel);
      socket.on('error', fail).once('connect', () => {
        // Retrying a closed port on this machine can pick that same port as its source, and reach itself.
        if (socket.localPort === socket.remotePort && socket.localAddress === socket.remoteAddress) {
          socket.resetAndDestroy();
          fail(Object.assign(new Error(), { code: 'ECONNREFUSED' }));
          return;
        }
        introduce(socket, options).then((introduced) => {
          if (socket.destroyed) return settle(CLOSED_HERE);
          socket.off('error', fail).on('error', () => undefined);
          this.#connection = new TcpConnection(introduced, options);
          settle(this.#connection);
        }, fail);
      });
    });
  }
}
