import { CALL_COST, type Backlog } from './packets.js';
import type { Carried, LinkHubConfig } from './settings.js';

interface LaneAccount {
  /** Of all its connections, unacknowledged or held. */
  cost: number;
  connections: number;
  /** What a peer of version 1 holds, which that reports by lane. */
  heldCost: number;
  heldCalls: number;
}

interface Account {
  readonly carried: Carried;
  readonly lane: LaneAccount;
  /** Unacknowledged, or held by the peer. */
  cost: number;
  calls: number;
  heldCost: number;
  heldCalls: number;
  /** Its receiver has no room. Calls are also held when they only wait their turn. */
  full: boolean;
}

/** Whether a burst that the receiver's queue would take in one process has room beyond the window. */
export function fitsTheQueue(
  { windowBytes, burstBytes }: LinkHubConfig,
  { depth = 0 }: Carried,
  calls: number,
  cost: number,
): boolean {
  return calls < depth && cost <= windowBytes + burstBytes;
}

/** What each connection has undelivered, and so whether it has room. No connection can take another's. */
export class Windows {
  /** The peer speaks version 1, in which a lane has one window. */
  byLane = false;
  /** How many calls the peer has and has not delivered. */
  heldCalls = 0;
  readonly #accounts: Account[];
  readonly #lanes = new Map<number, LaneAccount>();
  readonly #holding = new Set<Account | LaneAccount>();
  readonly #ports = new Map<Account | LaneAccount, number>();
  #crowded = false;

  constructor(private readonly config: LinkHubConfig) {
    this.#accounts = config.sends.map((carried, port) => {
      const lane = this.#lanes.get(carried.lane) ?? { cost: 0, connections: 0, heldCost: 0, heldCalls: 0 };
      const account = { carried, lane, cost: 0, calls: 0, heldCost: 0, heldCalls: 0, full: false };
      lane.connections++;
      this.#lanes.set(carried.lane, lane);
      this.#ports.set(account, port);
      return account;
    });
  }

  /** What a sender's `writable` says. A call of any size is taken while it is true. */
  hasRoom(port: number): boolean {
    const account = this.#accounts[port]!;
    return this.#isWithinWindow(account) && account.calls < (account.carried.paceCalls ?? Infinity);
  }

  /** Whether a call is taken from a sender that has not asked for room. It is wherever one process would take it. */
  accepts(port: number, size: number): boolean {
    const account = this.#accounts[port]!;
    if (this.#isWithinWindow(account)) return true;
    const { carried, calls, cost, heldCost, full } = account;
    if (this.byLane || carried.pooled) return false;
    if (fitsTheQueue(this.config, carried, calls, cost + size)) return true;
    // The peer bounds what it holds, so only a call that it would drop anyway is not worth sending.
    const wouldBeDropped = full && carried.onFull === undefined;
    return cost - heldCost < this.config.windowBytes && !wouldBeDropped;
  }

  /** Whether one more call would keep its connection's unacknowledged ones within a window and a largest call. */
  isWithinMemory(port: number, size: number): boolean {
    const { cost, heldCost } = this.#accounts[port]!;
    return cost - heldCost + size <= this.config.windowBytes + this.config.maxCallBytes;
  }

  charge(port: number, size: number): void {
    this.#add(this.#accounts[port]!, 1, size + CALL_COST);
  }

  readonly free = (port: number, size: number): void => {
    this.#add(this.#accounts[port]!, -1, -size - CALL_COST);
  };

  /** For an acknowledged call of which the peer has not said whether it is held. It counts as held until then. */
  presumeHeld(port: number, size: number): void {
    const account = this.#accounts[port]!;
    this.heldCalls++;
    account.heldCalls++;
    account.heldCost += size + CALL_COST;
    this.#holding.add(account);
  }

  setHeld(backlog: Backlog): void {
    this.#crowded = backlog.crowded;
    if (this.#holding.size === 0 && backlog.held.length === 0) return;
    for (const holder of this.#holding) {
      const port = this.#ports.get(holder);
      const isCovered = port === undefined || (port >= backlog.from && port <= backlog.to);
      if (isCovered) this.#hold(holder, 0, 0, false);
    }
    for (const { number, calls, cost, full } of backlog.held) {
      const holder = backlog.byLane ? this.#lanes.get(number) : this.#accounts[number];
      if (holder) this.#hold(holder, calls, cost, full);
    }
  }

  #isWithinWindow({ carried, lane, cost }: Account): boolean {
    const { windowBytes } = this.config;
    if (this.byLane) return lane.cost < windowBytes && !this.#crowded;
    if (carried.pooled) return lane.cost < windowBytes || cost * lane.connections < windowBytes;
    return cost < windowBytes;
  }

  #add(account: Account, calls: number, cost: number): void {
    account.calls += calls;
    account.cost += cost;
    account.lane.cost += cost;
  }

  #hold(holder: Account | LaneAccount, calls: number, cost: number, full: boolean): void {
    if ('carried' in holder) {
      this.#add(holder, calls - holder.heldCalls, cost - holder.heldCost);
      holder.full = full;
    } else {
      holder.cost += cost - holder.heldCost;
    }
    this.heldCalls += calls - holder.heldCalls;
    holder.heldCalls = calls;
    holder.heldCost = cost;
    if (calls > 0 || cost > 0) this.#holding.add(holder);
    else this.#holding.delete(holder);
  }
}
