import { createServer, type AddressInfo, type Server, type Socket as NetSocket } from 'node:net';
import { z } from 'zod';
import { Patience } from '../sockets/patience.js';
import { CLOSED_HERE, SUCCESS, type SocketFailure, type SocketResult } from '../sockets/socket.js';
import { StreamSocket } from '../sockets/stream-socket.js';
import { LOOPBACK, NOT_CONFIGURED, checkOptions, host, ipFailure, localPort, type Address } from './address.js';
import { allowList, allows } from './allow-list.js';
import { Candidates } from './candidates.js';
import type { IpSocket } from './ip-socket.js';
import { acceptedInPlace } from './read-in-place.js';
import { examine } from './tcp-admission.js';
import { TcpConnection, peerOf, reset, tcpOptions } from './tcp-connection.js';

export const tcpServerOptions = {
  host: host.default(LOOPBACK),
  port: localPort,
  allow: allowList.optional(),
  ...tcpOptions,
};
const schema = z.object(tcpServerOptions);
export type TcpServerOptions = z.input<typeof schema>;

export interface TcpServerObserver {
  readonly onListening?: (address: Address) => void;
  readonly onRefused?: (peer: Address, cause: string) => void;
}

export const ANOTHER_CLIENT = 'another client is being served';

/** A client that closes and dials again can arrive before its close is seen, so it gets this long. */
const HANDOVER_MS = 100;

/** Listens, and serves one client at a time. `open` waits for a client; `close` drops it and keeps listening. */
export class TcpServerSocket extends StreamSocket implements IpSocket<TcpServerOptions> {
  readonly #observer: TcpServerObserver;
  readonly #candidates = new Candidates();
  #options: z.output<typeof schema> | undefined;
  #server: Server | undefined;
  #listening: Promise<SocketResult> | undefined;
  #client: TcpConnection | undefined;
  /** The one client that has connected and is not served yet. */
  #next: NetSocket | undefined;
  #wake: (() => void) | undefined;

  constructor(observer: TcpServerObserver = {}) {
    super();
    this.#observer = observer;
  }

  /** Takes effect at the next `startup`. */
  configure(options: TcpServerOptions): SocketResult {
    return checkOptions(schema, options, (checked) => {
      this.#options = checked;
    });
  }

  /** Where it listens, with the real port if 0 was asked for. */
  get address(): Address | undefined {
    const bound = this.#server?.address() as AddressInfo | null | undefined;
    return bound ? { host: bound.address, port: bound.port } : undefined;
  }

  /** Of the latest connection. */
  get peer(): Address | undefined {
    return this.#client?.peer;
  }

  /** Starts to listen, unless it already does. `open` calls this too. */
  startup(): Promise<SocketResult> {
    const options = this.#options;
    if (!options) return Promise.resolve(NOT_CONFIGURED);
    this.#listening ??= new Promise((resolve) => {
      const isAllowed = allows(options.allow);
      const server = createServer({ allowHalfOpen: true, pauseOnConnect: true }, (socket) =>
        this.#screen(options.tls ? socket : acceptedInPlace(socket), options, isAllowed),
      );
      this.#server = server;
      server.once('close', () => resolve(CLOSED_HERE));
      server.on('error', (error) => {
        // Once it listens, an error concerns one accept, and the listener carries on.
        if (server.listening || this.#server !== server) return;
        this.#server = undefined;
        this.#listening = undefined;
        resolve(ipFailure('FAILED_TO_BIND', error));
      });
      server.listen({ host: options.host, port: options.port }, () => {
        if (this.#server !== server) {
          server.close();
          return;
        }
        resolve(SUCCESS);
        this.#observer.onListening?.(this.address!);
      });
    });
    return this.#listening;
  }

  /** Stops listening, and closes the client's connection gracefully. */
  async shutdown(): Promise<void> {
    this.#server?.close();
    this.#next?.destroy();
    this.#candidates.clear();
    this.#server = undefined;
    this.#listening = undefined;
    this.#next = undefined;
    await this.close();
  }

  protected async connect(cancelled: AbortSignal): Promise<TcpConnection | SocketFailure> {
    const listening = await this.startup();
    if (listening.status !== 'SUCCESS') return listening;
    while (!this.#next && !cancelled.aborted) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        cancelled.onabort = () => resolve();
      });
    }
    const socket = this.#next;
    if (!socket || cancelled.aborted) return CLOSED_HERE;
    this.#next = undefined;
    this.#client = new TcpConnection(socket, this.#options!);
    return this.#client;
  }

  #screen(socket: NetSocket, options: z.output<typeof schema>, isAllowed: (host: string) => boolean): void {
    const peer = peerOf(socket.on('error', () => undefined));
    const refused = (cause: string): void => this.#observer.onRefused?.(peer, cause);
    const admit = (proven: NetSocket): void => this.#admit(proven, refused);
    if (!isAllowed(peer.host)) {
      reset(socket);
      refused('its address is not allowed');
    } else if (options.tls ?? options.greeting) {
      this.#candidates.add(socket, examine(socket, options), options.connectTimeoutMs, admit, refused);
    } else {
      admit(socket);
    }
  }

  #admit(socket: NetSocket, refused: (cause: string) => void): void {
    const refuse = (): void => {
      reset(socket);
      refused(ANOTHER_CLIENT);
    };
    if (socket.destroyed) return;
    if (this.#next) return refuse();
    this.#next = socket;
    this.#wake?.();
    const handover = new Patience(HANDOVER_MS, () => {
      if (this.#next !== socket || !this.isOpen) return;
      this.#next = undefined;
      refuse();
    });
    socket.once('close', () => {
      handover.cancel();
      if (this.#next === socket) this.#next = undefined;
    });
  }
}
