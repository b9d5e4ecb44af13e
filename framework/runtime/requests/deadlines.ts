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
  readonly #items = new IntrusiveList<Item>();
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
    return this.#items.size;
  }

  add(item: Item): void {
    item.deadline = this.time.now() + this.ms;
    this.#items.push(item);
    this.#timer ??= this.#timerFor(item);
  }

  /** Returns whether it was still waiting. */
  delete(item: Item): boolean {
    const wasWaiting = this.#items.delete(item);
    if (this.#ending && this.#items.empty) this.#cancelTimer();
    return wasWaiting;
  }

  /** `end` must delete its item. */
  endAll(end: (item: Item) => void): void {
    this.#ending = true;
    for (const item of [...this.#items]) end(item);
    if (this.#items.empty) this.#cancelTimer();
  }

  #timerFor({ deadline }: Item): Cancellable {
    return forgivingPauses(this.time, this.ms).after(deadline - this.time.now(), () => {
      const items = this.#items;
      const now = Math.max(deadline, this.time.now());
      for (let oldest = items.first; oldest && oldest.deadline <= now; oldest = items.first) this.expire(oldest);
      this.#timer = items.first && this.#timerFor(items.first);
    });
  }

  #cancelTimer(): void {
    this.#timer?.cancel();
    this.#timer = undefined;
  }
}
