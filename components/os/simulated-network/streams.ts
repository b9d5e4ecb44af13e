// What the TCP and UART drivers open in a simulation. TLS, greetings and allow-lists are not simulated.

import type { Clock, Simulation } from '../../../framework/index.js';
import { LOOPBACK, type Address } from '../ip/address.js';
import { ANOTHER_CLIENT, type TcpServerObserver } from '../ip/tcp-server-socket.js';
import { CLOSED_HERE, SUCCESS, failure, noAnswer, type SocketFailure, type SocketResult } from '../sockets/socket.js';
import { StreamSocket } from '../sockets/stream-socket.js';
import { SimulatedConnection, type StreamEnd } from './connection.js';
import type { Medium } from './medium.js';
import { ADDRESS_IN_USE, SimulatedNetwork, type Station } from './network.js';

export interface SimulatedContext extends Station {
  readonly simulation: Simulation;
  readonly clock: Clock;
}

interface Acceptor {
  readonly idleTimeoutMs?: number;
  accept(connection: SimulatedConnection): void;
}

type Options = Address & { readonly idleTimeoutMs?: number };

/** How soon a request to connect is sent again when a partition has swallowed it. */
const RESEND_MS = 1000;

const networkOf = ({ simulation }: SimulatedContext): SimulatedNetwork => simulation.shared(SimulatedNetwork);

/** Accepts any number of connections. Undefined if the address is taken. */
export function listenInSimulation(
  context: SimulatedContext,
  options: Options,
  accept: Acceptor['accept'],
  transport = 'tcp',
): { address: Address; release: () => void } | undefined {
  return networkOf(context)
    .space<Acceptor>(transport)
    .bind(context, options, { idleTimeoutMs: options.idleTimeoutMs, accept });
}

function connectTo(
  context: SimulatedContext,
  transport: string,
  options: Options,
  bytesPerSecond?: number,
): SimulatedConnection | undefined {
  const network = networkOf(context);
  const space = network.space<Acceptor>(transport);
  const [found] = space.reach(context, options);
  if (!found) return undefined;
  const own: StreamEnd = {
    station: context,
    address: { host: LOOPBACK, port: space.freePort() },
    idleTimeoutMs: options.idleTimeoutMs,
  };
  const [near, far] = SimulatedConnection.pair(
    network,
    own,
    { ...found, idleTimeoutMs: found.receiver.idleTimeoutMs },
    bytesPerSecond,
  );
  found.receiver.accept(far);
  return near;
}

export class SimulatedTcpClient extends StreamSocket {
  local: Address | undefined;

  constructor(
    private readonly context: SimulatedContext,
    private readonly options: Options & { readonly connectTimeoutMs: number },
  ) {
    super();
  }

  protected async connect(cancelled: AbortSignal): Promise<SimulatedConnection | SocketFailure> {
    const { context, options } = this;
    const answered = await this.#handshake(cancelled);
    if (cancelled.aborted) return CLOSED_HERE;
    if (!answered) return noAnswer(options.connectTimeoutMs);
    const connection = connectTo(context, 'tcp', options);
    this.local = connection?.local;
    return connection ?? failure('FAILED_TO_CONNECT', { code: 'ECONNREFUSED' });
  }

  /** Resolves to whether a request and its answer both crossed within connectTimeoutMs. */
  async #handshake(cancelled: AbortSignal): Promise<boolean> {
    const { clock } = this.context;
    let leftMs = this.options.connectTimeoutMs;
    while (leftMs > 0 && !cancelled.aborted) {
      const medium = this.#medium();
      const isSent = !medium.partitioned;
      const waitMs = isSent ? 2 * medium.delayMs() : RESEND_MS;
      await clock.sleep(Math.min(waitMs, leftMs), cancelled);
      if (isSent && waitMs <= leftMs && !this.#medium().partitioned) return true;
      leftMs -= waitMs;
    }
    return false;
  }

  #medium(): Medium {
    const { context, options } = this;
    const network = networkOf(context);
    const [server] = network.space('tcp').reach(context, options);
    return network.between(context.node, server?.station.node ?? context.node);
  }
}

/** A socket whose `connect` waits for someone else to call. */
abstract class Answering extends StreamSocket {
  #waiting: SimulatedConnection | undefined;
  #wake: (() => void) | undefined;

  protected offer(connection: SimulatedConnection): boolean {
    if (this.isOpen || this.#waiting?.isOpen) return false;
    this.#waiting = connection;
    this.#wake?.();
    return true;
  }

  protected async nextCaller(cancelled: AbortSignal): Promise<SimulatedConnection | SocketFailure> {
    if (!this.#waiting) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        cancelled.onabort = () => resolve();
      });
    }
    const caller = this.#waiting;
    this.#waiting = undefined;
    return caller ?? CLOSED_HERE;
  }
}

export class SimulatedTcpServer extends Answering {
  peer: Address | undefined;
  #listener: ReturnType<typeof listenInSimulation>;

  constructor(
    private readonly context: SimulatedContext,
    private readonly options: Options,
    private readonly observer: TcpServerObserver,
  ) {
    super();
  }

  startup(): Promise<SocketResult> {
    if (this.#listener) return Promise.resolve(SUCCESS);
    this.#listener = listenInSimulation(this.context, this.options, (connection) => {
      if (this.offer(connection)) return;
      connection.abort();
      this.observer.onRefused?.(connection.peer, ANOTHER_CLIENT);
    });
    if (this.#listener) this.observer.onListening?.(this.#listener.address);
    return Promise.resolve(this.#listener ? SUCCESS : ADDRESS_IN_USE);
  }

  shutdown(): Promise<void> {
    this.#listener?.release();
    return this.close();
  }

  protected async connect(cancelled: AbortSignal): Promise<SimulatedConnection | SocketFailure> {
    const listening = await this.startup();
    if (listening.status !== 'SUCCESS') return listening;
    if (cancelled.aborted) return CLOSED_HERE;
    const caller = await this.nextCaller(cancelled);
    if ('peer' in caller) this.peer = caller.peer;
    return caller;
  }
}

/** The device exists while a second driver wants it too: the other end of the link, or one with the same path. */
export class SimulatedUart extends Answering {
  constructor(
    private readonly context: SimulatedContext,
    private readonly options: { readonly device: string; readonly baud: number },
  ) {
    super();
  }

  protected async connect(cancelled: AbortSignal): Promise<SimulatedConnection | SocketFailure> {
    const { context, options } = this;
    const address = { host: options.device, port: 1 };
    const cable = connectTo(context, 'uart', address, options.baud / 10);
    if (cable) return cable;
    const listener = listenInSimulation(
      context,
      address,
      (connection) => {
        listener?.release();
        return this.offer(connection);
      },
      'uart',
    );
    return this.nextCaller(cancelled).finally(listener?.release);
  }
}
