import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { connect, createServer, type Server, type Socket as NetSocket } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { acceptedInPlace, lendReads, readingInPlace } from '../ip/read-in-place.js';
import { writeDirectly } from '../ip/write-directly.js';
import { Patience } from '../sockets/patience.js';
import { CLOSED_HERE, SUCCESS, failure, type SocketFailure, type SocketResult } from '../sockets/socket.js';
import { StreamConnection } from '../sockets/stream-connection.js';
import { StreamSocket } from '../sockets/stream-socket.js';
import { listenPrivately, requireOwnSocket } from './socket-file.js';

/** While it has no client, a listener checks this often that nothing has cleaned its file away. */
const RECHECK_MS = 1000;
/** A client that closes and dials again can arrive before its close is seen, so it gets this long. */
const HANDOVER_MS = 100;

const ignore = (): void => undefined;

class LocalConnection extends StreamConnection {
  constructor(private readonly socket: NetSocket) {
    super(socket);
    lendReads(socket, this.takeAtOnce);
  }

  sendAtOnce(data: Uint8Array, size: number): number {
    return this.hasCaughtUp ? writeDirectly(this.socket, data, size) : 0;
  }
}

/** Dials a Unix socket. */
export class LocalClientSocket extends StreamSocket {
  constructor(private readonly path: string) {
    super();
  }

  protected async connect(cancelled: AbortSignal): Promise<LocalConnection | SocketFailure> {
    let socket: NetSocket | undefined;
    try {
      requireOwnSocket(this.path);
      socket = readingInPlace((onread) => connect({ path: this.path, allowHalfOpen: true, onread }));
      await once(socket, 'connect', { signal: cancelled });
      return new LocalConnection(socket);
    } catch (error) {
      socket?.on('error', ignore).destroy();
      return cancelled.aborted ? CLOSED_HERE : failure('FAILED_TO_CONNECT', error);
    }
  }
}

/** Listens on a Unix socket, and serves one client at a time. `open` waits for a client. */
export class LocalServerSocket extends StreamSocket {
  #server: Server | undefined;
  #listening: Promise<SocketResult> | undefined;
  /** The one client that has connected and is not served yet. */
  #next: NetSocket | undefined;
  #arrival = new AbortController();

  constructor(
    private readonly path: string,
    private readonly observer: { readonly onListening: () => void; readonly onRefused: () => void },
  ) {
    super();
  }

  /** Starts to listen, unless it already does. `open` calls this too. */
  startup(): Promise<SocketResult> {
    this.#listening ??= this.#listen();
    return this.#listening;
  }

  async shutdown(): Promise<void> {
    await this.#listening;
    this.#stopListening();
    this.#next?.destroy();
    await this.close();
  }

  protected async connect(cancelled: AbortSignal): Promise<LocalConnection | SocketFailure> {
    cancelled.addEventListener('abort', () => this.#arrival.abort());
    while (!cancelled.aborted) {
      this.#arrival = new AbortController();
      const listening = await this.startup();
      if (listening.status !== 'SUCCESS') {
        this.#stopListening();
        return listening;
      }
      const client = this.#next;
      this.#next = undefined;
      if (client) return new LocalConnection(client);
      await delay(RECHECK_MS, undefined, { signal: this.#arrival.signal }).catch(ignore);
      if (!existsSync(this.path)) this.#stopListening();
    }
    return CLOSED_HERE;
  }

  async #listen(): Promise<SocketResult> {
    const server = createServer({ allowHalfOpen: true, pauseOnConnect: true }, (socket) =>
      this.#admit(acceptedInPlace(socket)),
    );
    try {
      await listenPrivately(server, this.path);
    } catch (error) {
      server.close();
      return failure('FAILED_TO_BIND', error);
    }
    // Once it listens, an error concerns one accept, and the listener carries on.
    this.#server = server.on('error', ignore);
    this.observer.onListening();
    return SUCCESS;
  }

  #stopListening(): void {
    this.#server?.close();
    this.#server = undefined;
    this.#listening = undefined;
  }

  #admit(socket: NetSocket): void {
    this.#next?.destroy();
    this.#next = socket.on('error', ignore);
    this.#arrival.abort();
    const refuseIfStillBusy = (): void => {
      if (this.#next !== socket || !this.isOpen) return;
      this.#next = undefined;
      socket.destroy();
      this.observer.onRefused();
    };
    const handover = new Patience(HANDOVER_MS, refuseIfStillBusy);
    socket.once('close', () => handover.cancel());
  }
}
