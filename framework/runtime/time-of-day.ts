import { timeFromEpochMicroseconds, type Time } from '../types/time.js';

/** A clock that is behind the latest reading by more than this has been set back. */
const LEAST_STEP_MICROSECONDS = 2000;

/**
 * The system's time of day, to the microsecond. `Date.now()` follows corrections to the system clock, which a vehicle
 * may get long after boot, but has only milliseconds. So the steady clock counts, and is kept within that millisecond.
 */
export class TimeOfDay {
  /** The time of day less the steady clock, in microseconds. */
  #offset = Math.round(performance.timeOrigin * 1000);
  #latest = 0;

  read(): Time {
    // In this order, being held up between two readings cannot look like a correction.
    const earliest = Date.now() * 1000;
    const steady = Math.round(performance.now() * 1000);
    if (steady + this.#offset < earliest) this.#offset = earliest - steady;
    else if (steady + this.#offset > earliest + 999)
      this.#offset = Math.min(this.#offset, Date.now() * 1000 + 999 - steady);

    // The ground system hides an item whose time is not later than that of the one before.
    const now = steady + this.#offset;
    const repeats = now <= this.#latest && this.#latest - now < LEAST_STEP_MICROSECONDS;
    const total = repeats ? Math.min(this.#latest + 1, now + LEAST_STEP_MICROSECONDS - 1) : now;
    this.#latest = total;
    return timeFromEpochMicroseconds(total);
  }
}
