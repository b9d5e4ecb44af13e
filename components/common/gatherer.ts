import type { Clock } from '../../framework/index.js';

/** A write costs as much as several turns of the event loop, so sharing one is worth this delay. */
const LONGEST_HOLD_MS = 0.1;
/** In a simulation a turn takes no time. */
const MOST_TURNS_HELD = 100;

/**
 * Decides when what a sender has collected leaves. A lone call leaves at the end of its turn. While each turn brings
 * more, they are held for up to 100 µs and leave together. The first turn that brings nothing ends the wait.
 */
export class Gatherer {
  /** `watching`: nothing is waiting, but something left in the turn before. */
  #state: 'idle' | 'due' | 'watching' | 'holding' = 'idle';
  #hasMore = false;
  #lastTurnEndedAt = 0;
  /** When the oldest call that is held would have left. */
  #heldSince = 0;
  #turnsHeld = 0;

  /** `mayHold` says whether the sender has room to collect more. */
  constructor(
    private readonly clock: Pick<Clock, 'now' | 'defer'>,
    private readonly send: () => void,
    private readonly mayHold: () => boolean = () => true,
  ) {}

  /** Something is waiting to be sent. */
  request(): void {
    this.#hasMore = true;
    if (this.#state === 'watching') {
      this.#state = 'holding';
    } else if (this.#state === 'idle') {
      this.#state = 'due';
      this.clock.defer(this.#endOfTurn);
    }
  }

  readonly #endOfTurn = (): void => {
    if (this.#state === 'watching') {
      this.#state = 'idle';
      return;
    }
    const holds = this.#state === 'holding' && this.#hasMore && this.#isWorthHolding();
    this.#hasMore = false;
    if (holds) {
      this.#turnsHeld++;
      this.clock.defer(this.#endOfTurn);
      return;
    }
    this.#state = 'watching';
    this.#turnsHeld = 0;
    try {
      this.send();
    } finally {
      // Behind whatever the send has deferred, so that a driver's write is not counted as part of the next hold.
      this.clock.defer(this.#endOfTurn);
      this.#lastTurnEndedAt = this.clock.now();
    }
  };

  /** Whether another turn as long as the last would end within the limit. */
  #isWorthHolding(): boolean {
    const now = this.clock.now();
    const turnMs = now - this.#lastTurnEndedAt;
    this.#lastTurnEndedAt = now;
    if (this.#turnsHeld === 0) this.#heldSince = now;
    return now + turnMs - this.#heldSince <= LONGEST_HOLD_MS && this.#turnsHeld < MOST_TURNS_HELD && this.mayHold();
  }
}
