import type { Clock } from '../../../framework/index.js';
import type { HubConfig } from './settings.js';

/** Lets at most `messages` pass in any `everyMs`. A quiet time earns nothing beyond that. */
export class Pace {
  #free: number;
  #usedThisTurn = 0;

  constructor(
    private readonly limit: NonNullable<HubConfig['pace']>,
    private readonly clock: Clock,
    private readonly onFree: () => void,
  ) {
    this.#free = limit.messages;
  }

  get allows(): boolean {
    return this.#free > 0;
  }

  /** Call it after giving a message to the transport. */
  count(): void {
    this.#free--;
    this.#usedThisTurn++;
    // A driver writes at the end of the turn. Timed from before that, a long turn could put two periods in one write.
    if (this.#usedThisTurn === 1) this.clock.defer(() => this.#startPeriod());
  }

  #startPeriod(): void {
    const used = this.#usedThisTurn;
    this.#usedThisTurn = 0;
    this.clock.after(this.limit.everyMs, () => {
      this.#free += used;
      this.onFree();
    });
  }
}
