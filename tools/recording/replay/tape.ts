// One instance's entries, nested as they happened and cut into turns of the event loop.

import { Kind, type Entry } from '../../../framework/runtime/journal/entries.js';
import type { SitePackers } from '../../../framework/runtime/journal/site-packers.js';

/** A turn is held whole, since nothing can be read from a file in the middle of it. */
const MAX_TURN_ENTRIES = 2_000_000;

/** An input, a call or a read, with what happened inside it. */
export interface Step {
  readonly entry: Entry;
  readonly packers: SitePackers;
  readonly inner: Step[];
  /** The entry that closed it. A recording can end before that. */
  outcome?: Entry;
  /** How a handler's promise settled. */
  answer?: Entry;
  isTaken: boolean;
}

/** An input that came when no promise callback was pending, and all that followed until the next such. */
export interface Turn {
  readonly steps: Step[];
  /** The handlers whose promises settled in it. */
  readonly answered: Step[];
}

export const isInput = ({ entry: { kind } }: Step): boolean => kind !== Kind.call && kind !== Kind.read;

export class Tape {
  #turn: Turn = { steps: [], answered: [] };
  #entries = 0;
  readonly #open: Step[] = [];
  /** The handlers that have given a promise, by its ticket. */
  readonly #unanswered = new Map<number, Step>();

  /** Gives the turn that `entry` ends, if it ends one. Throws if the entry cannot follow those before it. */
  add(entry: Entry, packers: SitePackers): Turn | undefined {
    const { kind } = entry;
    if (++this.#entries > MAX_TURN_ENTRIES)
      throw new Error(`one turn of the event loop has more than ${MAX_TURN_ENTRIES} entries`);
    if (kind === Kind.return || kind === Kind.throw || kind === Kind.promise) {
      this.#close(entry);
      return undefined;
    }
    if ((kind === Kind.resolve || kind === Kind.reject) && packers.site.role !== 'call') {
      this.#answer(entry);
      return undefined;
    }

    const step: Step = { entry, packers, inner: [], isTaken: false };
    const outer = this.#open.at(-1);
    const ended = !outer && isInput(step) && entry.hops === 0 ? this.finish() : undefined;
    (outer?.inner ?? this.#turn.steps).push(step);
    if (kind === Kind.enter || kind === Kind.call) this.#open.push(step);
    return ended;
  }

  /** Gives the turn so far, whole or not. */
  finish(): Turn {
    const turn = this.#turn;
    this.#turn = { steps: [], answered: [] };
    this.#entries = 0;
    return turn;
  }

  #close(entry: Entry): void {
    const step = this.#open.pop();
    if (step?.entry.site !== entry.site) throw new Error('an entry closes a call that was not made');
    step.outcome = entry;
    if (entry.kind === Kind.promise && step.entry.kind === Kind.enter) this.#unanswered.set(entry.index, step);
  }

  #answer(entry: Entry): void {
    const step = this.#unanswered.get(entry.index);
    if (!step) throw new Error('an entry settles a promise that was not given');
    this.#unanswered.delete(entry.index);
    step.answer = entry;
    this.#turn.answered.push(step);
  }
}
