import { FifoQueue } from '../containers/fifo-queue.js';
import type { TimeSource } from './time-source.js';
import { Turn } from './turn.js';

export interface Runnable {
  /** Does one piece of work, and says whether another is ready. */
  runOne(): boolean;
}

const resolved = Promise.resolve();

/** Gives active components one message each in rotation, and yields to the event loop between turns. */
export class Scheduler {
  readonly #ready: FifoQueue<Runnable>;
  readonly #time: TimeSource;
  readonly #turn: Turn;
  #awake = false;

  constructor(capacity: number, time: TimeSource) {
    this.#ready = new FifoQueue(capacity);
    this.#time = time;
    this.#turn = new Turn(time);
  }

  /** The caller sees to it that `runnable` is not waiting already. */
  add(runnable: Runnable): void {
    this.#ready.push(runnable);
    if (this.#awake) return;
    this.#awake = true;
    this.#time.defer(this.#run);
  }

  readonly #run = (): void => {
    this.#turn.begin();
    this.#runReady();
  };

  #runReady(): void {
    let hasTime = true;
    while (hasTime && this.#ready.size > 0) {
      const next = this.#ready.shift()!;
      if (next.runOne()) this.#ready.push(next);
      hasTime = this.#turn.step();
    }
    if (hasTime) void resolved.then(this.#afterReplies);
    else this.#yield();
  }

  /** A caller that awaited a reply has run by now. Its next request need not wait for a round of the event loop. */
  readonly #afterReplies = (): void => {
    if (this.#ready.size > 0) this.#runReady();
    else this.#awake = false;
  };

  #yield(): void {
    this.#awake = this.#ready.size > 0;
    if (this.#awake) this.#time.defer(this.#run);
  }
}
