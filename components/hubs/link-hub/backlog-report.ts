import { LAST_PORT, MAX_HELD_LANES, MAX_HELD_PORTS, NO_BACKLOG, type Backlog, type Held } from './packets.js';
import type { Carried } from './settings.js';

/** Says what is held in as much as one status can. */
export class BacklogReport {
  #nextPort = 0;

  constructor(private readonly receives: readonly Carried[]) {}

  /** Where too many connections hold calls, each status covers the next range of ports. */
  byPort(held: readonly Held[]): Backlog {
    if (held.length <= MAX_HELD_PORTS) return { ...NO_BACKLOG, held };
    const from = this.#nextPort;
    const remaining = held.filter(({ number }) => number >= from).sort((a, b) => a.number - b.number);
    const to = (remaining[MAX_HELD_PORTS]?.number ?? LAST_PORT + 1) - 1;
    this.#nextPort = to === LAST_PORT ? 0 : to + 1;
    return { ...NO_BACKLOG, from, to, held: remaining.slice(0, MAX_HELD_PORTS) };
  }

  /** For a peer of version 1. */
  byLane(held: readonly Held[]): Backlog {
    const lanes = new Map<number, Held>();
    for (const { number: port, calls, cost } of held) {
      const number = this.receives[port]!.lane;
      const others = lanes.get(number) ?? { calls: 0, cost: 0 };
      lanes.set(number, { number, calls: others.calls + calls, cost: others.cost + cost, full: true });
    }
    return {
      ...NO_BACKLOG,
      byLane: true,
      held: [...lanes.values()].slice(0, MAX_HELD_LANES),
      crowded: lanes.size > MAX_HELD_LANES,
    };
  }
}
