import type { Socket as NetSocket } from 'node:net';
import { z } from 'zod';
import { milliseconds } from '../../common/settings.js';
import { CLOSED_HERE, type SocketFailure } from '../sockets/socket.js';
import { StreamConnection, type StreamTimeouts } from '../sockets/stream-connection.js';
import { plainAddress, type Address } from './address.js';
import { lendReads } from './read-in-place.js';
import { tlsSettings } from './tls-options.js';
import { writeDirectly } from './write-directly.js';

export const tcpOptions = {
  noDelay: z.boolean().default(true),
  keepAliveMs: milliseconds.refine((ms) => ms === 0 || ms >= 1000, 'must be 0 (off) or at least 1000').default(5000),
  idleTimeoutMs: milliseconds.default(0),
  sendTimeoutMs: milliseconds.default(0),
  connectTimeoutMs: milliseconds.min(1).default(3000),
  greeting: z.string().min(1).max(256).optional(),
  tls: tlsSettings.optional(),
};

export class TcpConnection extends StreamConnection {
  readonly peer: Address;
  readonly local: Address;
  readonly #socket: NetSocket;
  readonly #isPlain: boolean;

  constructor(socket: NetSocket, options: StreamTimeouts & { noDelay: boolean; keepAliveMs: number }) {
    super(socket, options);
    this.#socket = socket;
    this.peer = peerOf(socket);
    this.local = { host: plainAddress(socket.localAddress ?? ''), port: socket.localPort ?? 0 };
    this.#isPlain = !('encrypted' in socket);
    lendReads(socket, this.takeAtOnce);
    socket.setNoDelay(options.noDelay);
    socket.setKeepAlive(options.keepAliveMs > 0, options.keepAliveMs);
  }

  sendAtOnce(data: Uint8Array, size: number): number {
    return this.#isPlain && this.hasCaughtUp ? writeDirectly(this.#socket, data, size) : 0;
  }

  /** With a reset, so that the peer cannot take it for a complete stream. */
  override abort(why: SocketFailure = CLOSED_HERE): void {
    // After end() the system may still be delivering, and a reset would discard that.
    if (this.#socket.writable) reset(this.#socket);
    super.abort(why);
  }
}

export function peerOf(socket: NetSocket): Address {
  return { host: plainAddress(socket.remoteAddress ?? ''), port: socket.remotePort ?? 0 };
}

/** A TLS socket cannot send a reset. */
export function reset(socket: NetSocket): void {
  if ('encrypted' in socket) socket.destroy();
  else socket.resetAndDestroy();
}
