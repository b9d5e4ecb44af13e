import { groupBy } from './check/parts.js';
import type { Connection, Instance } from './model.js';

/** The run levels at which several nodes wait for each other while stopping. */
export const LEVELS = { sources: 1, applications: 0, reporting: -8 } as const;

export function runLevelOf({ component }: Instance): number {
  return component.definition.spec.runLevel ?? 0;
}

/**
 * By run level; within one, an instance starts after those it calls, so it stops before them and its
 * last calls are still received. Cycles and unrelated instances go by the order of declaration.
 */
export function startOrder<T extends Instance>(instances: readonly T[], connections: readonly Connection[]): T[] {
  const calls = connections.filter(
    ({ from, to, ordersStart }) => ordersStart && runLevelOf(from.instance) === runLevelOf(to.instance),
  );
  const callsFrom = groupBy(calls, ({ from }) => from.instance);
  const seen = new Set<Instance>();
  const order: T[] = [];
  // An explicit stack, since a chain of instances can be longer than the call stack.
  const stack: { instance: T; remaining: Iterator<Connection, undefined> }[] = [];
  const enter = (instance: T): void => {
    if (seen.has(instance)) return;
    seen.add(instance);
    stack.push({ instance, remaining: (callsFrom.get(instance) ?? []).values() });
  };

  for (const instance of instances) {
    enter(instance);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const call = top.remaining.next().value;
      if (call) enter(call.to.instance as T);
      else order.push(stack.pop()!.instance);
    }
  }
  return order.sort((a, b) => runLevelOf(a) - runLevelOf(b));
}
