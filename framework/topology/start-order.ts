import { groupBy } from '../containers/group-by.js';
import { calleesFirst } from './callees-first.js';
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
export function startOrder(instances: readonly Instance[], connections: readonly Connection[]): Instance[] {
  const calls = connections.filter(
    ({ from, to, ordersStart }) => ordersStart && runLevelOf(from.instance) === runLevelOf(to.instance),
  );
  const callsFrom = groupBy(calls, ({ from }) => from.instance);
  return calleesFirst(instances, callsFrom).sort((a, b) => runLevelOf(a) - runLevelOf(b));
}
