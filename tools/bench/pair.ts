import { Child, freePorts } from './children.js';
import { place, type Placement } from './cores.js';
import type { Flow, Order, Way } from './protocol.js';

export interface TripTimes {
  readonly p50: number;
  readonly p99: number;
}

/** Two processes that are joined in one way. */
export class Pair {
  private constructor(
    private readonly sender: Child,
    private readonly receiver: Child,
  ) {}

  /** Each process has a core of its own. A `cold` pair has run nothing since it started. */
  static async start(way: Way, warmth: 'warm' | 'cold' = 'warm'): Promise<Pair> {
    const [port] = await freePorts(1);
    const script = way === 'net' ? './raw-peer.js' : './own-peer.js';
    const receiver = new Child(script, ['receiver', port!, way, warmth]);
    await receiver.next();
    const sender = new Child(script, ['sender', port!, way, warmth]);
    await sender.next();
    const pair = new Pair(sender, receiver);
    pair.place('two cores');
    return pair;
  }

  place(placement: Placement): void {
    place([this.receiver.process.pid!, this.sender.process.pid!], placement);
  }

  /** In millions a second, from the first send to the last arrival. */
  async rate(kind: Flow, amount: number): Promise<number> {
    await this.receiver.ask({ kind: 'expect', amount } satisfies Order);
    const began = await this.sender.ask<number>({ kind, amount } satisfies Order);
    return amount / ((await this.receiver.next<number>()) - began);
  }

  /** In microseconds. */
  trips(amount: number): Promise<TripTimes> {
    return this.sender.ask({ kind: 'trips', amount } satisfies Order);
  }

  async end(): Promise<void> {
    await Promise.all([this.sender.end(), this.receiver.end()]);
  }
}

/** Runs `measure` with a pair for each way, and ends them all afterwards. */
export async function withPairs<Chosen extends Way, Result>(
  ways: readonly Chosen[],
  measure: (pairs: Readonly<Record<Chosen, Pair>>) => Promise<Result>,
): Promise<Result> {
  const pairs = new Map<Chosen, Pair>();
  try {
    for (const way of ways) pairs.set(way, await Pair.start(way));
    return await measure(Object.fromEntries(pairs) as Record<Chosen, Pair>);
  } finally {
    await Promise.all([...pairs.values()].map((pair) => pair.end()));
  }
}
