import { groupBy } from '../containers/group-by.js';
import { calleesFirst } from '../topology/callees-first.js';
import type { Connection, Instance } from '../topology/model.js';

/** No chain of calls that can be part of a cycle goes further than this without passing a breaker. */
export const CALLS_PER_BREAKER = 8;

/**
 * Leaves out connections that cannot be part of a cycle, until none is left to leave out. With `near` as `from`, those
 * come from an instance that nothing calls. With `near` as `to`, they lead to one that calls nothing.
 */
function withoutDeadEnds(connections: readonly Connection[], near: 'from' | 'to', far: 'from' | 'to'): Connection[] {
  const byNear = groupBy(connections, (connection) => connection[near].instance);
  const feeders = new Map<Instance, number>();
  for (const { [far]: end } of connections) feeders.set(end.instance, (feeders.get(end.instance) ?? 0) + 1);
  const dead = new Set([...byNear.keys()].filter((instance) => !feeders.has(instance)));
  // Iterating a Set visits what is added meanwhile.
  for (const instance of dead) {
    for (const { [far]: end } of byNear.get(instance) ?? []) {
      const left = feeders.get(end.instance)! - 1;
      feeders.set(end.instance, left);
      if (left === 0) dead.add(end.instance);
    }
  }
  return connections.filter((connection) => !dead.has(connection[near].instance));
}

/** A few of the connections, such that every cycle among them passes one. A hub's parts form a ring, which needs only one. */
export function cycleBreakers(connections: readonly Connection[]): Set<Connection> {
  const suspects = withoutDeadEnds(withoutDeadEnds(connections, 'from', 'to'), 'to', 'from');
  const callers = suspects.map(({ from }) => from.instance);
  // Any order cuts every cycle. This one decides which connection the report of a cut names.
  const outgoing = groupBy(suspects.toReversed(), ({ from }) => from.instance);
  const breakers = new Set<Connection>();
  /** How many calls can follow from each instance before one passes a breaker. */
  const reach = new Map<Instance, number>();
  for (const instance of calleesFirst(callers, outgoing)) {
    let longest = 0;
    for (const connection of outgoing.get(instance) ?? []) {
      const calls = 1 + (reach.get(connection.to.instance) ?? Infinity);
      if (calls >= CALLS_PER_BREAKER) breakers.add(connection);
      else longest = Math.max(longest, calls);
    }
    reach.set(instance, longest);
  }
  return breakers;
}
