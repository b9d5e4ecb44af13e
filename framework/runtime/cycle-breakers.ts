import { groupBy } from '../topology/check/parts.js';
import type { Connection, Instance } from '../topology/model.js';

/** No chain of calls that can be part of a cycle goes further than this without passing a breaker. */
export const CALLS_PER_BREAKER = 8;

/** Leaves out, again and again, the connections whose `near` instance is the `far` one of no other. */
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

/** Each instance after those that it calls, except where that is impossible. It keeps its own stack, since chains can be long. */
function calleesFirst(outgoing: ReadonlyMap<Instance, readonly Connection[]>): Instance[] {
  const order: Instance[] = [];
  const seen = new Set<Instance>();
  const path: { readonly instance: Instance; readonly unvisited: Connection[] }[] = [];
  function enter(instance: Instance): void {
    if (seen.has(instance)) return;
    seen.add(instance);
    path.push({ instance, unvisited: [...(outgoing.get(instance) ?? [])] });
  }
  for (const root of outgoing.keys()) {
    enter(root);
    for (let last = path.at(-1); last; last = path.at(-1)) {
      const next = last.unvisited.pop();
      if (next) enter(next.to.instance);
      else order.push(path.pop()!.instance);
    }
  }
  return order;
}

/** A few of the connections, such that every cycle among them passes one. A hub's parts form a ring, which needs only one. */
export function cycleBreakers(connections: readonly Connection[]): Set<Connection> {
  const suspects = withoutDeadEnds(withoutDeadEnds(connections, 'from', 'to'), 'to', 'from');
  const outgoing = groupBy(suspects, ({ from }) => from.instance);
  const breakers = new Set<Connection>();
  /** How many calls can follow from each instance before one passes a breaker. */
  const reach = new Map<Instance, number>();
  for (const instance of calleesFirst(outgoing)) {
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
