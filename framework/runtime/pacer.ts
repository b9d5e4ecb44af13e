import type { TimeSource } from './time-source.js';
import { Turn } from './turn.js';

/** The senders waiting at one output, oldest first. */
export interface Line {
  readonly waiters: Set<() => void>;
  hasRoom(): boolean;
}

const resolved = Promise.resolve();

/**
 * Wakes senders that wait in `ready()`. It wakes one at a time, and lets that one run up to its next
 * real wait before looking again. Waking them all for one free slot would lose every call but the first.
 */
export class Pacer {
  /** True from choosing a sender until it runs. Others are told there is no room, so they cannot take it. */
  holding = false;
  readonly #lines = new Set<Line>();
  readonly #time: TimeSource;
  readonly #turn: Turn;
  #pending = false;
  #turnState: 'none' | 'open' | 'spent' = 'none';

  constructor(time: TimeSource) {
    this.#time = time;
    this.#turn = new Turn(time);
  }

  wait(line: Line, signal: AbortSignal | undefined): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        line.waiters.delete(wake);
        if (line.waiters.size === 0) this.#lines.delete(line);
        signal?.removeEventListener('abort', wake);
        resolve();
      };
      // Even when aborted it takes a turn, so that a loop around it cannot starve the process.
      if (signal?.aborted) {
        this.#time.defer(resolve);
        return;
      }
      signal?.addEventListener('abort', wake);
      line.waiters.add(wake);
      this.#lines.add(line);
      this.signal();
    });
  }

  /** For the runtime's own senders, which have no output to wait at. */
  until(hasRoom: () => boolean): Promise<void> {
    return this.wait({ waiters: new Set(), hasRoom }, undefined);
  }

  /** Room may have appeared somewhere. */
  readonly signal = (): void => {
    if (this.#lines.size === 0 || this.#pending || this.#turnState === 'spent') return;
    this.#pending = true;
    void resolved.then(this.#afterMicrotasks);
  };

  // A tick queued from a microtask runs only once every microtask has.
  readonly #afterMicrotasks = (): void => {
    process.nextTick(this.#wakeOne);
  };

  readonly #wakeOne = (): void => {
    this.#pending = false;
    for (const line of this.#lines) {
      if (!line.hasRoom()) continue;
      this.#countStep();
      this.holding = true;
      void resolved.then(this.#release);
      // To the back, so that outputs take turns.
      this.#lines.delete(line);
      this.#lines.add(line);
      const [wake] = line.waiters;
      wake!();
      this.signal();
      return;
    }
  };

  readonly #release = (): void => {
    this.holding = false;
  };

  #countStep(): void {
    if (this.#turnState === 'none') {
      this.#turn.begin();
      this.#time.defer(() => {
        this.#turnState = 'none';
        this.signal();
      });
    }
    this.#turnState = this.#turn.step() ? 'open' : 'spent';
  }
}
