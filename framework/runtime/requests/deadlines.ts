import type { Cancellable } from '../../component/clock.js';
import { IntrusiveList, ListNode } from '../../containers/intrusive-list.js';
import type { TimeSource } from '../time-source.js';
import { forgivingPauses } from '../waiting.js';

export class Waiting extends ListNode {
  deadline = 0;
}

/**
 * Items that may each wait equally long, so that the oldest is always the next to expire. They share one timer, since a
 * timer for each would cost more than all the rest of a request.
 */
export class Deadlines<Item extends Waiting> {
  /** Those of this turn. Their time starts at its end, since most are gone by then and reading the clock is dear. */
  readonly #fresh = new IntrusiveList<Item>();
  readonly #timed = new IntrusiveList<Item>();
  #awaitsEndOfTurn = false;
  #timer: Cancellable | undefined;
  /** Once set, the timer no longer outlasts the items, since it would keep the process alive. */
  #ending = false;

  /** `expire` must delete its item. */
  constructor(
    private readonly time: TimeSource,
    private readonly ms: number,
    private readonly expire: (item: Item) => void,
  ) {}

  get size(): number {
    return this.#fresh.size + this.#timed.size;
  }

  add(item: Item): void {
    this.#fresh.push(item);
    if (this.#awaitsEndOfTurn) return;
    this.#awaitsEndOfTurn = true;
    this.time.defer(() => this.#startTiming());
  }

  /** Returns whether it was still waiting. */
  delete(item: Item): boolean {
    const wasWaiting = item.unlink();
    if (this.#ending && this.#timed.empty) this.#cancelTimer();
    return wasWaiting;
  }

  /** `end` must delete its item. */
  endAll(end: (item: Item) => void): void {
    this.#ending = true;
    for (const item of [...this.#timed, ...this.#fresh]) end(item);
    if (this.#timed.empty) this.#cancelTimer();
  }

  #startTiming(): void {
    this.#awaitsEndOfTurn = false;
    const deadline = this.time.now() + this.ms;
    for (let item = this.#fresh.shift(); item; item = this.#fresh.shift()) {
      item.deadline = deadline;
      this.#timed.push(item);
    }
    this.#timer ??= this.#timerForOldest();
  }

  #timerForOldest(): Cancellable | undefined {
    const items = this.#timed;
    const deadline = items.first?.deadline;
    if (deadline === undefined) return undefined;
    return forgivingPauses(this.time, this.ms).after(deadline - this.time.now(), () => {
      const now = Math.max(deadline, this.time.now());
      for (let oldest = items.first; oldest && oldest.deadline <= now; oldest = items.first) this.expire(oldest);
      this.#timer = this.#timerForOldest();
    });
  }

  #cancelTimer(): void {
    this.#timer?.cancel();
    this.#timer = undefined;
  }
}
