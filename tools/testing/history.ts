import type { EventRecord } from '../../framework/index.js';

/** One call on an output. */
export interface Call<A = unknown> {
  readonly args: A;
  readonly portNum: number;
}

/** Beyond this many entries, the older half of a history is forgotten. */
const MAX_HISTORY = 1_000_000;

export function append<T>(history: T[], entry: T): void {
  if (history.push(entry) > MAX_HISTORY) history.splice(0, MAX_HISTORY / 2);
}

/** What the matchers read, from either kind of test. Each throws for a name that does not exist. */
export interface Recorded {
  readonly log: readonly EventRecord[];
  eventsOf(name: string): readonly EventRecord[];
  valuesOf(channel: string): readonly unknown[];
  callsOf(output: string): readonly Call[];
}

export function listFor<T>(lists: Map<string, T[]>, name: string): T[] {
  let list = lists.get(name);
  if (!list) lists.set(name, (list = []));
  return list;
}
