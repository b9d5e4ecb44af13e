import type { Cancellable } from '../../../framework/index.js';
import type { Address } from '../ip/address.js';
import { Patience } from '../sockets/patience.js';
import {
  CLOSED_HERE,
  PEER_CLOSED,
  SUCCESS,
  failure,
  silence,
  type Connection,
  type Received,
  type SocketFailure,
  type SocketResult,
} from '../sockets/socket.js';
import type { SimulatedNetwork, Station } from './network.js';
import { Wire, type Arrival } from './wire.js';

export interface StreamEnd {
  readonly station: Station;
  readonly address: Address;
  readonly idleTimeoutMs?: number;
}

/** The unread bytes beyond which a sender waits: as much as the two systems' buffers would hold. */
const WINDOW_BYTES = 256 * 1024;

/** One end of a simulated TCP connection or serial cable. */
export class SimulatedConnection implements Connection {
  readonly peer: Address;
  readonly #network: SimulatedNetwork;
  readonly #own: StreamEnd;
  readonly #wire: Wire;
  readonly #unread: Uint8Array[] = [];
  readonly #forget: () => void;
  #other!: SimulatedConnection;
  /** Bytes on their way here, or waiting to be read. */
  #incoming = 0;
  #onRead: (() => void) | undefined;
  #onCutShort: ((why: SocketFailure) => unknown) | undefined;
  #reader: ((result: SocketResult<Received>) => void) | undefined;
  #idleTimer: Cancellable | undefined;
  #end: SocketFailure | undefined;
  /** `killed` is closed by the death of its node, after which no pending call settles. */
  #state: 'open' | 'closed' | 'killed' = 'open';

  /** A serial line has a rate. */
  static pair(
    network: SimulatedNetwork,
    a: StreamEnd,
    b: StreamEnd,
    bytesPerSecond?: number,
  ): [SimulatedConnection, SimulatedConnection] {
    const first = new SimulatedConnection(network, a, b, bytesPerSecond);
    const second = new SimulatedConnection(network, b, a, bytesPerSecond);
    first.#other = second;
    second.#other = first;
    return [first, second];
  }

  private constructor(network: SimulatedNetwork, own: StreamEnd, far: StreamEnd, bytesPerSecond: number | undefined) {
    const medium = network.between(own.station.node, far.station.node);
    this.peer = far.address;
    this.#network = network;
    this.#own = own;
    this.#wire = new Wire(
      network.simulation,
      medium,
      { patient: bytesPerSecond === undefined, bytesPerSecond },
      (arrival) => this.#other.#arrive(arrival),
    );
    this.#forget = network.whenKilled(own.station, () => {
      this.#reader = undefined;
      this.#leave('reset', CLOSED_HERE, 'killed');
    });
  }

  get local(): Address {
    return this.#own.address;
  }

  get isOpen(): boolean {
    return this.#end === undefined;
  }

  async send(data: Uint8Array): Promise<SocketResult> {
    const other = this.#other;
    while (this.#state === 'open' && other.#incoming > WINDOW_BYTES) {
      await new Promise<void>((resolve) => {
        other.#onRead = resolve;
      });
    }
    if (this.#state === 'killed') return new Promise(() => undefined);
    if (this.#state === 'closed') return this.#end!;
    const { ms, arriving } = this.#wire.send(data);
    other.#incoming += arriving;
    if (ms === 0) return SUCCESS;
    return new Promise((resolve) => {
      const settle = (result: SocketResult): void => {
        if (this.#state !== 'killed') resolve(result);
      };
      this.#onCutShort = settle;
      this.#network.simulation.clock.after(ms, () => settle(SUCCESS));
    });
  }

  recv(): Promise<SocketResult<Received>> {
    const data = this.#unread.shift();
    if (data) return Promise.resolve(this.#read(data));
    if (this.#end) return Promise.resolve(this.#end);
    const { idleTimeoutMs } = this.#own;
    if (idleTimeoutMs)
      this.#idleTimer = new Patience(
        idleTimeoutMs,
        () => this.#leave('reset', silence(idleTimeoutMs)),
        this.#network.simulation.clock,
      );
    return new Promise((resolve) => {
      this.#reader = resolve;
    });
  }

  close(): Promise<void> {
    this.#leave('closed', CLOSED_HERE);
    return Promise.resolve();
  }

  abort(): void {
    this.#leave('reset', CLOSED_HERE);
    this.#onCutShort?.(CLOSED_HERE);
  }

  #read(data: Uint8Array): SocketResult<Received> {
    this.#incoming -= data.length;
    this.#onRead?.();
    return { status: 'SUCCESS', data };
  }

  #arrive(arrival: Arrival): void {
    if (arrival === 'closed') this.#finish(PEER_CLOSED);
    else if (arrival === 'reset') this.#leave(undefined, failure('READ_ERROR', { code: 'ECONNRESET' }));
    else if (this.#state !== 'open') this.#read(arrival);
    else if (this.#reader) this.#answer(this.#read(arrival));
    else this.#unread.push(arrival);
  }

  #leave(telling: Arrival | undefined, why: SocketFailure, state: 'closed' | 'killed' = 'closed'): void {
    if (this.#state !== 'open') return;
    this.#state = state;
    this.#forget();
    if (telling) this.#wire.post(telling);
    this.#finish(why);
    this.#other.#onRead?.();
    if (telling !== 'closed') this.#onCutShort?.(why);
  }

  #finish(why: SocketFailure): void {
    this.#end ??= why;
    this.#answer(this.#end);
  }

  #answer(result: SocketResult<Received>): void {
    const reader = this.#reader;
    this.#reader = undefined;
    this.#idleTimer?.cancel();
    reader?.(result);
  }
}
