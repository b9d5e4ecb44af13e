import type { Cancellable, Clock } from '../../../framework/index.js';
import type { Paced } from '../../common/retry.js';
import { HeldCalls } from './held-calls.js';
import { ahead, type Held } from './packets.js';
import type { Carried, LinkHubConfig } from './settings.js';
import { fitsTheQueue } from './windows.js';

type Target = Paced & ((args: { data: Uint8Array }) => unknown);

interface LanesHost {
  readonly clock: Clock;
  /** Runs a task whose errors are contained. */
  readonly run: (task: () => Promise<void>) => void;
  readonly freed: () => void;
  readonly dropped: (port: number) => void;
  /** The calls of one connection have long been waiting for those of another, whose input or next link takes none. */
  readonly stuck: (waiting: number, behind: number) => void;
}

/** An input without a queue that has taken no call for this long no longer holds up other senders. */
const STALL_MS = 1000;
const STUCK_MS = 10_000;

/** The connections that hold calls, among those whose calls are delivered in order of arrival. */
type Lane = Set<Arriving>;

interface Arriving {
  readonly port: number;
  readonly carried: Carried;
  readonly target: Target;
  readonly lane: Lane;
  readonly held: HeldCalls;
  /** What it held when the peer restarted, which the new process did not know of when it paced itself. */
  inherited: number;
  awaitsRoom: boolean;
  /** Since when it has been its turn and its receiver has had no room. */
  blockedSince: number | undefined;
  stallTimer: Cancellable | undefined;
}

function oldestIn(lane: Lane, passedOver: ReadonlySet<string | undefined> | undefined): Arriving | undefined {
  let oldest: Arriving | undefined;
  for (const candidate of lane) {
    if (passedOver?.has(candidate.carried.sender)) continue;
    if (!oldest || ahead(oldest.held.arrival, candidate.held.arrival) > 0) oldest = candidate;
  }
  return oldest;
}

/** Delivers calls in the order of their lane, and holds those that have to wait. Each connection has room of its own. */
export class Lanes {
  delivered = 0;
  /** The peer speaks version 1. It keeps to one window for a lane, and expects that order is never given up. */
  strict = false;
  readonly #connections: Arriving[];
  readonly #holding = new Set<Arriving>();
  #arrivals = 0;

  constructor(
    private readonly config: LinkHubConfig,
    targets: readonly Target[],
    private readonly host: LanesHost,
  ) {
    const lanes = new Map<number, Lane>(config.receives.map(({ lane }) => [lane, new Set()]));
    this.#connections = config.receives.map((carried, port) => ({
      port,
      carried,
      target: targets[port]!,
      lane: carried.independent ? new Set() : lanes.get(carried.lane)!,
      held: new HeldCalls(),
      inherited: 0,
      awaitsRoom: false,
      blockedSince: undefined,
      stallTimer: undefined,
    }));
  }

  get isHolding(): boolean {
    return this.#holding.size > 0;
  }

  /** What each connection holds, by port. */
  get held(): Held[] {
    return [...this.#holding].map(({ port, held, target }) => ({
      number: port,
      calls: held.calls,
      cost: held.cost,
      full: !target.writable,
    }));
  }

  readonly deliver = (port: number, bytes: Uint8Array, start: number, end: number): void => {
    const connection = this.#connections[port]!;
    if (connection.lane.size === 0 && connection.target.writable) {
      this.delivered++;
      connection.target({ data: bytes.subarray(start, end) });
      return;
    }
    const isMovedUp = this.#isOverflowing(connection, end - start);
    if (isMovedUp && !this.#makeRoom(connection, end - start)) return this.host.dropped(port);
    connection.held.push(this.#arrivals, bytes, start, end);
    this.#arrivals = (this.#arrivals + 1) >>> 0;
    if (connection.held.calls > 1 && !isMovedUp) return;
    connection.lane.add(connection);
    this.#holding.add(connection);
    this.#advance(connection.lane);
  };

  peerRestarted(): void {
    for (const connection of this.#holding)
      connection.inherited = Math.min(connection.held.cost, this.config.windowBytes + this.config.maxCallBytes);
  }

  /** Hands over all that is held, room or not, so that each receiver's own policy applies. */
  flush(): void {
    for (const { lane } of this.#holding) while (lane.size > 0) this.#deliverOldest(oldestIn(lane, undefined)!);
  }

  /** A sender that paces itself never gets here. */
  #isOverflowing({ carried, held, inherited }: Arriving, size: number): boolean {
    const cost = held.cost - inherited;
    // Calls in flight to a peer of version 1 were accepted before it was known how little that would take.
    const windowBytes = this.strict
      ? 2 * (this.config.windowBytes + this.config.maxCallBytes)
      : this.config.windowBytes;
    return cost >= windowBytes && !fitsTheQueue(this.config, carried, held.calls, cost + size);
  }

  /** Rather than lose a call that one process would have taken, it delivers the oldest out of turn. */
  #makeRoom(connection: Arriving, size: number): boolean {
    const { target, carried } = connection;
    while (this.#isOverflowing(connection, size)) {
      if (this.strict || (!target.writable && carried.onFull === undefined)) return false;
      this.#deliverOldest(connection);
    }
    return true;
  }

  #advance(lane: Lane): void {
    const before = this.delivered;
    for (let next = this.#nextDue(lane); next; next = this.#nextDue(lane)) this.#deliverOldest(next);
    if (this.delivered > before) this.host.freed();
  }

  #nextDue(lane: Lane): Arriving | undefined {
    let stalledSenders: Set<string | undefined> | undefined;
    for (let oldest = oldestIn(lane, undefined); oldest; oldest = oldestIn(lane, stalledSenders)) {
      if (oldest.target.writable) return oldest;
      this.#awaitRoom(oldest);
      if (!this.#hasStalled(oldest)) return undefined;
      stalledSenders ??= new Set();
      stalledSenders.add(oldest.carried.sender);
    }
    return undefined;
  }

  #hasStalled({ carried, blockedSince }: Arriving): boolean {
    return !this.strict && carried.sender !== undefined && this.host.clock.now() - blockedSince! >= STALL_MS;
  }

  #awaitRoom(connection: Arriving): void {
    connection.blockedSince ??= this.host.clock.now();
    // A full queue empties by itself, and holds up the instance's other ports in one process too.
    if (connection.carried.sender !== undefined) this.#watchForStall(connection, STALL_MS);
    if (connection.awaitsRoom) return;
    connection.awaitsRoom = true;
    this.host.run(async () => {
      await connection.target.ready();
      connection.awaitsRoom = false;
      this.#advance(connection.lane);
    });
  }

  #watchForStall(connection: Arriving, ms: number): void {
    connection.stallTimer ??= this.host.clock.after(ms, () => {
      connection.stallTimer = undefined;
      if (connection.blockedSince === undefined) return;
      const blockedMs = this.host.clock.now() - connection.blockedSince;
      if (blockedMs < STALL_MS) return this.#watchForStall(connection, STALL_MS - blockedMs + 1);
      this.#advance(connection.lane);
      const waiting = [...connection.lane].find((other) => other !== connection && other.target.writable);
      if (waiting && blockedMs >= STUCK_MS) this.host.stuck(waiting.port, connection.port);
    });
  }

  #deliverOldest(connection: Arriving): void {
    const { held, lane, target } = connection;
    const data = held.shift();
    connection.blockedSince = undefined;
    connection.inherited = Math.min(connection.inherited, held.cost);
    if (held.calls === 0) {
      lane.delete(connection);
      this.#holding.delete(connection);
    }
    this.delivered++;
    target({ data });
  }
}
