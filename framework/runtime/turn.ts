import type { TimeSource } from './time-source.js';

const TURN_MS = 2;
const TURN_STEPS = 2048;
const MAX_STRIDE = 16;

/** Limits a run of work, by time and by count, so that I/O and timers get their turn. */
export class Turn {
  readonly #time: TimeSource;
  #began = 0;
  #steps = 0;
  #nextCheck = 0;

  constructor(time: TimeSource) {
    this.#time = time;
  }

  begin(): void {
    this.#began = this.#time.now();
    this.#steps = 0;
    this.#nextCheck = 1;
  }

  /** Counts one step, and says whether another may follow. */
  step(): boolean {
    if (++this.#steps < this.#nextCheck) return true;
    // Reading the clock costs as much as a quick handler, so it is read less often while steps are quick.
    const elapsed = this.#time.now() - this.#began;
    const quick = elapsed < this.#steps * (TURN_MS / 100);
    this.#nextCheck = this.#steps + (quick ? Math.min(this.#steps, MAX_STRIDE) : 1);
    return elapsed < TURN_MS && this.#steps < TURN_STEPS;
  }
}
