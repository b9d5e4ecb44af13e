import { FifoQueue } from '../containers/fifo-queue.js';
import type { TimeSource } from './time-source.js';
import { Turn } from './turn.js';

export interface Runnable {
  /** Does one piece of work, and says whether another is ready. */
  runOne(): boolean;
}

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
    for (let next = this.#ready.shift(); next; next = this.#turn.step() ? this.#ready.shift() : undefined) {
      if (next.runOne()) this.#ready.push(next);
    }
    this.#awake = this.#ready.size > 0;
    if (this.#awake) this.#time.defer(this.#run);
  };
}
