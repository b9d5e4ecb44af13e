import type { Time } from '../../framework/index.js';
import { systemTime, type TimeSource } from '../../framework/runtime/time-source.js';

/** A difference between the two clocks that is smaller than this is only the noise of reading them. */
const SMALLEST_STEP = 20_000;

/** A component can be the source of time tags. One that MCAP could not hold gives 0. */
export function microsecondsOf(time: Time): number {
  const microseconds = Math.round(time.seconds * 1e6 + time.microseconds);
  return Number.isSafeInteger(microseconds) && microseconds >= 0 ? microseconds : 0;
}

/** The machine's steady clock has one origin for all processes, and `performance.now()` one for each. */
const processOriginMs = (): number => Number(process.hrtime.bigint()) / 1e6 - performance.now();

/** The clock by which a recording is ordered. It is set to the time of day once, and then never steps. */
export class Timeline {
  readonly #originMs: number;

  constructor(
    readonly source: TimeSource = systemTime,
    originMs = microsecondsOf(source.time()) / 1000 - source.now(),
  ) {
    this.#originMs = originMs;
  }

  /** The timeline of another process on this machine, from what its `share` gave. */
  static sharedAs(shared: number): Timeline {
    return new Timeline(systemTime, shared + processOriginMs());
  }

  share(): number {
    return this.#originMs - processOriginMs();
  }

  /** In whole microseconds since 1970. */
  now(): number {
    return Math.max(0, Math.round((this.#originMs + this.source.now()) * 1000));
  }

  /** How far the wall clock has been stepped since this was set, in microseconds. */
  clockStep(): number {
    const step = microsecondsOf(this.source.time()) - this.now();
    return Math.abs(step) < SMALLEST_STEP ? 0 : step;
  }
}
