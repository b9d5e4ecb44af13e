import { isInput, type Step } from './tape.js';

/** How far ahead today's code may find a read or an ignored call that it makes in another order. */
const LOOKAHEAD = 256;

export interface CursorRules {
  /** Whether today's code has to take it. */
  isDue(step: Step): boolean;
  /** For one that it has gone past without taking. */
  pass(step: Step): void;
}

/** Today's code's place among the steps of one recorded handler, or among those of a turn. */
export class Cursor {
  #at = 0;
  /** No step before this one is due. */
  #searched = 0;

  constructor(
    private readonly steps: readonly Step[],
    /** The handler. A turn has none. */
    readonly owner: Step | undefined,
    private readonly rules: CursorRules,
  ) {}

  /** The next step that cannot be passed over: a call that is compared, or in a turn an input. */
  peek(): Step | undefined {
    for (this.#searched = Math.max(this.#searched, this.#at); this.#searched < this.steps.length; this.#searched++) {
      const step = this.steps[this.#searched]!;
      if (this.#blocks(step)) return step;
    }
    return undefined;
  }

  /** Moves past the step that `peek` gives, or to the end. */
  take(): void {
    const next = this.peek();
    while (this.#at < this.#searched) this.#passOne();
    if (!next) return;
    next.isTaken = true;
    this.#at++;
  }

  /** Takes the first step of that site and index out of order, if one comes before the next input. */
  takeAhead(site: string, index: number): Step | undefined {
    const end = Math.min(this.steps.length, this.#at + LOOKAHEAD);
    for (let at = this.#at; at < end; at++) {
      const step = this.steps[at]!;
      if (isInput(step) && !this.owner) return undefined;
      if (step.isTaken || isInput(step) || step.packers.site.name !== site || step.entry.index !== index) continue;
      step.isTaken = true;
      while (this.#at < at - LOOKAHEAD / 2 && !this.#blocks(this.steps[this.#at]!)) this.#passOne();
      return step;
    }
    return undefined;
  }

  #blocks(step: Step): boolean {
    return isInput(step) ? !this.owner : this.rules.isDue(step);
  }

  #passOne(): void {
    const step = this.steps[this.#at++]!;
    if (!step.isTaken) this.rules.pass(step);
  }
}
