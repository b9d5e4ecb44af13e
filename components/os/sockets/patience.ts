import type { Cancellable, Clock } from '../../../framework/index.js';

/** A simulation's own clock has no `defer`, and no I/O to wait for. */
type Timers = Pick<Clock, 'after'> & Partial<Pick<Clock, 'defer'>>;

const SYSTEM_TIMERS: Timers = {
  after(ms, callback) {
    const timer = setTimeout(callback, Math.ceil(ms));
    return { cancel: () => clearTimeout(timer) };
  },
  defer(callback) {
    const immediate = setImmediate(callback);
    return { cancel: () => clearImmediate(immediate) };
  },
};

const PARTS = 4;

/**
 * A time limit on a peer, which does not blame it for a pause of this process. The time is waited for in parts, so a
 * pause of any length uses up only one, and whatever arrived meanwhile is read before the verdict.
 */
export class Patience implements Cancellable {
  #timer: Cancellable;

  constructor(
    private readonly ms: number,
    private readonly giveUp: () => void,
    private readonly timers: Timers = SYSTEM_TIMERS,
  ) {
    this.#timer = this.#wait(PARTS);
  }

  /** Starts the time again, even if it has run out. */
  renew(): void {
    this.#timer.cancel();
    this.#timer = this.#wait(PARTS);
  }

  cancel(): void {
    this.#timer.cancel();
  }

  #wait(parts: number): Cancellable {
    if (parts === 0) return this.timers.defer?.(this.giveUp) ?? this.timers.after(0, this.giveUp);
    return this.timers.after(this.ms / PARTS, () => {
      this.#timer = this.#wait(parts - 1);
    });
  }
}
