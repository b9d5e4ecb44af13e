import type { EventRecord } from '../../framework/index.js';

/** One call on an output. */
export interface Call<A = unknown> {
  readonly args: A;
  readonly portNum: number;
}

/** Beyond this many entries, the older half of a history is forgotten. */
const MAX_HISTORY = 1_000_000;

export function append<T>(history: T[], entry: T): void {
  history.push(entry);
  if (history.length > MAX_HISTORY) history.splice(0, MAX_HISTORY / 2);
}

/** What the matchers read, from either kind of test. Each throws for a name that does not exist. */
export interface Recorded {
  readonly log: readonly EventRecord[];
  eventsOf(name: string): readonly EventRecord[];
  valuesOf(channel: string): readonly unknown[];
  callsOf(output: string): readonly Call[];
}

export function listFor<T>(lists: Map<string, T[]>, name: string): T[] {
  if (!lists.has(name)) lists.set(name, []);
  return lists.get(name)!;
}

/** Looks through a history as it grows. */
export interface Search<T> {
  /** The first entry that fits, once there is one. */
  look(): { readonly entry: T } | undefined;
  end(): void;
}

/** A history for each name. When they are too long together the long ones are halved, so that rare entries stay. */
export class Histories<T> {
  readonly #limit: number;
  readonly #lists = new Map<string, T[]>();
  /** Each is called before a history is cut, with the number of entries that it will lose. */
  readonly #searches = new Set<(list: T[], lost: number) => void>();
  #total = 0;

  constructor(limit = Infinity) {
    this.#limit = limit;
  }

  of(name: string): T[] {
    return listFor(this.#lists, name);
  }

  add(name: string, entry: T): void {
    const list = this.of(name);
    this.#total++;
    list.push(entry);
    if (list.length > MAX_HISTORY) this.#halve(list);
    if (this.#total <= this.#limit + this.#lists.size) return;
    const long = this.#limit / this.#lists.size / 2;
    for (const other of this.#lists.values()) if (other.length > long) this.#halve(other);
    // Counted anew, since a test may have emptied some.
    this.#total = [...this.#lists.values()].reduce((sum, { length }) => sum + length, 0);
  }

  /** Sees each entry from the index `from` on, also one that is forgotten before the next look. */
  search(name: string, from: number, fits: (entry: T) => boolean): Search<T> {
    const list = this.of(name);
    let next = from;
    let found: { entry: T } | undefined;
    function look(): typeof found {
      for (next = Math.min(next, list.length); !found && next < list.length; next++) {
        if (fits(list[next]!)) found = { entry: list[next]! };
      }
      return found;
    }
    function beforeCut(cut: T[], lost: number): void {
      if (cut !== list) return;
      look();
      next -= lost;
    }
    this.#searches.add(beforeCut);
    return { look, end: () => this.#searches.delete(beforeCut) };
  }

  #halve(list: T[]): void {
    const lost = Math.floor(list.length / 2);
    for (const beforeCut of this.#searches) beforeCut(list, lost);
    list.splice(0, lost);
  }
}
