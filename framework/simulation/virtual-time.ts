import { setImmediate } from 'node:timers';
import type { Cancellable } from '../component/clock.js';
import type { TimeSource } from '../runtime/time-source.js';
import { timeFromEpochMicroseconds, type Time } from '../types/time.js';
import { TimerHeap } from './timer-heap.js';

/** 2030-01-01T00:00:00Z. */
const EPOCH_SECONDS = 1_893_456_000;
/** Work takes no time, so work that never ends would stop the clock. Beyond this many turns each takes a millisecond. */
const FREE_TURNS = 2000;
const LARGEST_BATCH = 256;

class Task implements Cancellable {
  constructor(
    readonly due: number,
    readonly order: number,
    public callback: (() => void) | undefined,
  ) {}

  cancel(): void {
    this.callback = undefined;
  }
}

/** Whole nanoseconds, so that ten steps of 0.1 ms end at 1 ms. */
const rounded = (ms: number): number => Math.round(ms * 1e6) / 1e6;

/** Time that passes only in `run`, and jumps from one timer to the next. */
export class VirtualTime implements TimeSource {
  readonly #tasks = new TimerHeap<Task>();
  #now = 0;
  /** What the wall clock is ahead of `now()`, in microseconds. */
  #wallOffset = EPOCH_SECONDS * 1e6;
  #stalledUntil = 0;
  #order = 0;
  #turnsAtThisTime = 0;
  #pruneAt = 1024;
  #running = false;

  now(): number {
    return this.#now;
  }

  time(): Time {
    return timeFromEpochMicroseconds(this.#wallOffset + Math.round(this.#now * 1000));
  }

  /** Steps the time of day, as NTP or GPS does to a machine's. Timers and `now()` take no notice. */
  setWallClock(to: Date | string): void {
    const ms = new Date(to).getTime();
    if (!(ms >= 0 && ms < 2 ** 32 * 1000))
      throw new RangeError(
        `The wall clock takes a date from 1970 to 2105, such as 2030-01-01T00:00Z, not ${String(to)}.`,
      );
    this.#wallOffset = ms * 1000 - Math.round(this.#now * 1000);
  }

  after(ms: number, callback: () => void): Cancellable {
    const task = new Task(rounded(this.#now + ms), this.#order++, callback);
    if (ms !== Infinity) this.#tasks.push(task);
    if (this.#tasks.size > this.#pruneAt) {
      this.#tasks.keepOnly((waiting) => waiting.callback !== undefined);
      this.#pruneAt = 1024 + 2 * this.#tasks.size;
    }
    return task;
  }

  defer(callback: () => void): Cancellable {
    return this.after(0, callback);
  }

  /** Moves the clock on and runs nothing, as a handler that blocks does. */
  skip(ms: number): void {
    this.#now = rounded(this.#now + ms);
    this.#stalledUntil = this.#now;
  }

  /** Runs what falls due in the next `ms`. Stops early, and gives true, once `done` holds. */
  run(ms: number, done: () => boolean = () => false): Promise<boolean> {
    if (this.#running) return Promise.reject(new Error('Time is already being advanced. Is an await missing?'));
    this.#running = true;
    const end = rounded(this.#now + ms);
    return new Promise((resolve, reject) => {
      let queued = 0;
      let batch = 2;
      let finished = false;
      const finish = (settle: () => void): void => {
        finished = true;
        this.#running = false;
        settle();
      };
      // Node runs every pending promise between two immediates, so each task's consequences come before the next.
      const queue = (): void => {
        batch = Math.min(2 * batch, LARGEST_BATCH);
        for (; queued < batch; queued++) setImmediate(step);
      };
      const step = (): void => {
        if (finished) return;
        try {
          if (done()) finish(() => resolve(true));
          else if (!this.#runNext(end)) finish(() => resolve(false));
          else if (--queued === 0) queue();
        } catch (error) {
          finish(() => reject(error instanceof Error ? error : new Error(String(error))));
        }
      };
      queue();
    });
  }

  /** The earliest task, once those ahead of it that were cancelled have been removed. */
  #firstPending(): Task | undefined {
    for (let task = this.#tasks.peek(); task; task = this.#tasks.peek()) {
      if (task.callback) return task;
      this.#tasks.removeFirst();
    }
    return undefined;
  }

  /** Runs the next task, if one is due by `end`. Otherwise moves the clock there, and gives false. */
  #runNext(end: number): boolean {
    const task = this.#firstPending();
    if (!task || task.due > Math.max(end, this.#stalledUntil)) {
      if (end !== Infinity) this.#now = Math.max(this.#now, end);
      this.#turnsAtThisTime = 0;
      return false;
    }
    this.#tasks.removeFirst();
    if (task.due > this.#now) {
      this.#now = task.due;
      this.#turnsAtThisTime = 0;
    } else {
      this.#turnsAtThisTime++;
      if (this.#turnsAtThisTime > FREE_TURNS + 4 * this.#tasks.size) this.#now = rounded(this.#now + 1);
    }
    task.callback!();
    return true;
  }
}
