import type { SendStatus } from '../../common/byte-stream-model.js';
import { BROADCAST, readSwarmHeader } from '../../common/swarm-header.js';
import { formatAddress, type Address } from '../../os/ip/address.js';
import { Arrivals, QUEUE_FULL } from '../../os/sockets/arrivals.js';
import { Patience } from '../../os/sockets/patience.js';
import {
  CLOSED_HERE,
  SUCCESS,
  type Connection,
  type Received,
  type Socket,
  type SocketResult,
} from '../../os/sockets/socket.js';
import { SocketReadTask } from '../../os/sockets/socket-read-task.js';
import type { DriverContext } from '../shared/driver-parts.js';
import type { Outbox } from '../shared/stream-outbox.js';
import type { MeshConfig } from './mesh-options.js';
import {
  meshTransport,
  type Accepted,
  type DiallingSocket,
  type Listener,
  type MeshTransport,
} from './mesh-transport.js';
import { PeerSession, type SessionHost } from './peer-session.js';
import { Roster } from './roster.js';

interface MeshObserver {
  changed(peer: { id: number; address: string }, joined: boolean, count: number): void;
  duplicate(peer: { id: number; address: string }): void;
  refused(address: string, cause: string): void;
  silent(address: string): void;
  unreachable(address: string, cause: string): void;
  unknown(destination: number): void;
}

/** Its sender's next packet waits until this one is taken. */
type Packet = Received & { readonly taken?: () => void };

interface Dialler {
  readonly task: SocketReadTask;
  readonly socket: DiallingSocket;
}

/** How many accepted connections may have yet to give their id. */
const MAX_STRANGERS = 64;
/** How many packets that this member has sent to itself can wait for the receiver. */
const OWN_PACKETS = 1024;
/** A peer that restarts can be back before its old connection is seen to close. */
const HANDOVER_MS = 200;

/** A listener and a dialler for each listed address, which together behave as one socket that keeps boundaries. */
export class Mesh implements Socket, Outbox {
  readonly hasRoom = true;
  readonly #transport: MeshTransport;
  readonly #roster: Roster;
  readonly #arrivals = new Arrivals<Packet>();
  readonly #sessions = new Set<PeerSession>();
  readonly #diallers: Dialler[];
  /** The diallers that have reached this member's own listener. */
  readonly #isOwn = new Set<Connection>();
  readonly #host: SessionHost;
  #listener: Listener | undefined;
  #opening: object | undefined;
  #sentBefore = 0;

  constructor(
    private readonly context: DriverContext,
    private readonly config: MeshConfig,
    private readonly observer: MeshObserver,
  ) {
    this.#transport = meshTransport(context, config);
    this.#roster = new Roster(({ id, address }, joined) => {
      if (this.isOpen) observer.changed({ id: id!, address: formatAddress(address) }, joined, this.#roster.size);
    });
    this.#diallers = config.addresses.map((address) => this.#dialler(address));
    this.#host = {
      context,
      id: config.id,
      handshakeMs: config.connectTimeoutMs,
      identified: (session) => this.#admit(session),
      packet: (session, packet) => this.#receive(session, packet),
      silent: ({ address }) => observer.silent(formatAddress(address)),
    };
  }

  get isOpen(): boolean {
    return this.#listener !== undefined;
  }

  get address(): Address | undefined {
    return this.#listener?.address;
  }

  get sent(): number {
    return [...this.#sessions].reduce((sum, { sent }) => sum + sent, this.#sentBefore);
  }

  async open(): Promise<SocketResult> {
    const attempt = {};
    this.#opening = attempt;
    await Promise.all(this.#diallers.map(({ task }) => task.join()));
    for (const session of this.#sessions) this.#end(session);
    const listener = await this.#transport.listen((connection) => void this.#serve(connection));
    if (listener.status !== 'SUCCESS') return listener;
    if (this.#opening !== attempt) {
      listener.release();
      return CLOSED_HERE;
    }
    this.#listener = listener;
    this.#arrivals.begin(OWN_PACKETS + 2 * this.config.maxPeers);
    for (const { task } of this.#diallers) task.start();
    return SUCCESS;
  }

  offer(packet: Uint8Array): SendStatus {
    const drop = (reason: string, detail?: string): void =>
      this.context.reportDrop({ port: 'send', unit: 'packet', reason, detail });
    const destination = readSwarmHeader(packet)?.destination;
    if (destination === undefined) {
      drop('it has no swarm header');
      return 'SEND_ERROR';
    }
    if (destination === this.config.id)
      return this.#arrivals.offer({ data: new Uint8Array(packet) }) ? 'SEND_OK' : 'SEND_RETRY';
    if (destination === BROADCAST) {
      for (const route of this.#roster.routes())
        if (route.offer(packet) === 'SEND_RETRY') drop('a peer is too slow for a broadcast', `id ${route.id!}`);
      return 'SEND_OK';
    }
    const route = this.#roster.routeTo(destination);
    if (!route) this.observer.unknown(destination);
    return route?.offer(packet) ?? 'SEND_ERROR';
  }

  send(packet: Uint8Array): Promise<SocketResult> {
    return Promise.resolve(
      this.offer(packet) === 'SEND_OK' ? SUCCESS : { status: 'SEND_ERROR', cause: 'it cannot be routed now' },
    );
  }

  async flush(): Promise<void> {
    await Promise.all([...this.#sessions].map((session) => session.flush()));
  }

  async recv(): Promise<SocketResult<Received>> {
    const result = await this.#arrivals.next();
    if (result.status === 'SUCCESS') result.taken?.();
    return result;
  }

  async close(): Promise<void> {
    this.#leave();
    await Promise.all([...this.#sessions].map(({ connection }) => connection.close()));
    this.#arrivals.end(CLOSED_HERE);
  }

  abort(): void {
    this.#leave();
    for (const session of this.#sessions) session.dismiss();
    this.#arrivals.end(CLOSED_HERE);
  }

  #leave(): void {
    this.#listener?.release();
    this.#listener = undefined;
    this.#opening = undefined;
    for (const { task } of this.#diallers) task.stop();
  }

  #dialler(address: Address): Dialler {
    const socket = this.#transport.dialler(address);
    let session: PeerSession | undefined;
    const task: SocketReadTask = new SocketReadTask(socket, {
      ...this.config,
      timing: this.context,
      onData: ({ data }) => session!.take(data),
      onState: (change) => {
        if (session) this.#end(session);
        // The list names this member too, and one connection to itself has shown that.
        if (session?.id === this.config.id && this.#isOwn.delete(socket)) task.reconnect = false;
        session = change.state === 'connected' ? this.#begin(socket, address, true) : undefined;
        if (change.state === 'open-failed') this.observer.unreachable(formatAddress(address), change.cause);
      },
    });
    return { task, socket };
  }

  async #serve(connection: Accepted): Promise<void> {
    const strangers = [...this.#sessions].filter(({ id, dialled }) => id === undefined && !dialled);
    if (strangers.length >= MAX_STRANGERS) {
      this.observer.refused(formatAddress(strangers[0]!.address), `${MAX_STRANGERS} newer connections are waiting`);
      strangers[0]!.dismiss();
      this.#end(strangers[0]!);
    }
    const session = this.#begin(connection, connection.peer, false);
    for (let next = await connection.recv(); next.status === 'SUCCESS'; next = await connection.recv())
      await session.take(next.data);
    this.#end(session);
    await connection.close();
  }

  #begin(connection: Connection, address: Address, dialled: boolean): PeerSession {
    const session = new PeerSession(this.#host, connection, address, dialled);
    this.#sessions.add(session);
    return session;
  }

  #end(session: PeerSession): void {
    if (!this.#sessions.delete(session)) return;
    this.#sentBefore += session.sent;
    session.end();
    this.#roster.remove(session);
  }

  async #admit(session: PeerSession): Promise<boolean> {
    const id = session.id!;
    const address = formatAddress(session.address);
    if (id === this.config.id && this.#reachesItself(session)) return false;
    if (this.#roster.hasRival(session))
      await new Promise<void>((resolve) => new Patience(HANDOVER_MS, resolve, this.context.clock));
    if (id === this.config.id || this.#roster.hasRival(session)) {
      this.observer.duplicate({ id, address });
      return false;
    }
    const refusal = this.#refusalOf(id);
    if (refusal !== undefined) {
      this.observer.refused(address, refusal);
      return false;
    }
    this.#roster.add(session);
    return true;
  }

  #refusalOf(id: number): string | undefined {
    if (id === BROADCAST) return 'its id is that of a broadcast';
    const hasRoom = this.#roster.has(id) || this.#roster.size < this.config.maxPeers;
    return hasRoom ? undefined : 'there are maxPeers already';
  }

  #reachesItself({ dialled, connection, address }: PeerSession): boolean {
    if (dialled) return this.#isOwn.has(connection);
    const own = this.#diallers.find(
      ({ socket }) => socket.isOpen && formatAddress(socket.local) === formatAddress(address),
    );
    if (own) this.#isOwn.add(own.socket);
    return own !== undefined;
  }

  #receive({ id }: PeerSession, packet: Uint8Array): Promise<void> | undefined {
    const drop = (reason: string): undefined => {
      this.context.reportDrop({ port: 'recv', unit: 'packet', reason, detail: `from id ${id!}` });
    };
    const header = readSwarmHeader(packet);
    if (!header || header.source !== id) return drop("its header is missing, or does not have its sender's id");
    if (header.destination !== this.config.id && header.destination !== BROADCAST)
      return drop('it is for another member');
    return new Promise((taken) => {
      if (this.#arrivals.offer({ data: packet, taken })) return;
      drop(QUEUE_FULL);
      taken();
    });
  }
}
