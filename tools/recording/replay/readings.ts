import type { Entry } from '../../../framework/runtime/journal/entries.js';
import { seededRandom } from '../../../framework/simulation/seeded-random.js';
import { timeFromEpochMs, type Time } from '../../../framework/types/time.js';

const isClock = (site: string): boolean => site.startsWith('clock.');

/** Answers what today's code reads and the recorded code did not, from the nearest that the recording has. */
export class Readings {
  /** The two have not read the clock alike, so the times that they work out can differ a little. */
  areTimesInexact = false;
  #nowMs = 0;
  #timeMs = 0;
  readonly #latest = new Map<string, unknown>();
  readonly #random = seededRandom(1, 'replay');

  get nowMs(): number {
    return this.#nowMs;
  }

  get time(): Time {
    return timeFromEpochMs(this.#timeMs);
  }

  /** Moves the clock on to an entry's time. */
  reach({ nowMs, timeMs }: Entry): void {
    this.#nowMs = Math.max(this.#nowMs, nowMs);
    this.#timeMs = timeMs;
  }

  /** For a recorded read, whether or not today's code made it too. */
  note(site: string, index: number, value: unknown, isTaken: boolean): void {
    if (isClock(site) && !isTaken) this.areTimesInexact = true;
    if (site === 'clock.now') this.#nowMs = Math.max(this.#nowMs, value as number);
    if (site.endsWith('.writable')) this.#latest.set(`${site} ${index}`, value);
  }

  guess(site: string, index: number): unknown {
    if (isClock(site)) this.areTimesInexact = true;
    if (site === 'clock.now') return this.nowMs;
    if (isClock(site)) return this.time;
    if (site === 'random') return this.#random();
    if (site === 'queue.length') return 0;
    return this.#latest.get(`${site} ${index}`) ?? true;
  }
}
