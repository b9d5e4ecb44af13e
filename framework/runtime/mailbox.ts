import { FifoQueue } from '../containers/fifo-queue.js';
import type { HoldWatch } from './hold-watch.js';
import type { Runnable, Scheduler } from './scheduler.js';

interface Message<A> {
  readonly args: A;
  readonly portNum: number;
  readonly arrival: number;
}

/** One port's share of a mailbox. It has its own capacity, so no other port can fill it or evict from it. */
export interface Lane<A = unknown> {
  readonly priority: number;
  /** The handler that a message is for. */
  nameOf(args: A): string;
  readonly messages: FifoQueue<Message<A>>;
  /** Never throws or rejects. */
  run(args: A, portNum: number): Promise<void> | undefined;
  discard(args: A, reason: string): void;
}

export const QUEUE_FULL = 'its queue is full';
export const HAS_STOPPED = 'it has stopped';

/** An instance's queue: highest priority first, and within one priority in order of arrival. */
export class Mailbox implements Runnable {
  /** The longest that it has been. */
  peak = 0;
  readonly #lanes: Lane[] = [];
  readonly #scheduler: Scheduler;
  readonly #signalRoom: () => void;
  #arrivals = 0;
  #length = 0;
  /** Who empties it: its component by `dispatch`, then the scheduler, and in the end nobody. */
  #state: 'manual' | 'automatic' | 'closed' = 'manual';
  #scheduled = false;
  #inHandler = false;
  /** The handler that has returned a promise, and holds the queue until that settles. */
  #awaited: string | undefined;
  readonly #holdWatch: HoldWatch;

  constructor(scheduler: Scheduler, signalRoom: () => void, holdWatch: HoldWatch) {
    this.#holdWatch = holdWatch;
    this.#scheduler = scheduler;
    this.#signalRoom = signalRoom;
  }

  get length(): number {
    return this.#length;
  }

  get inHandler(): boolean {
    return this.#inHandler;
  }

  /** Nothing is running, and nothing will unless more arrives. */
  get idle(): boolean {
    if (this.#state === 'closed') return true;
    if (this.#inHandler) return false;
    return this.#state === 'manual' || this.#length === 0;
  }

  addLane<A>(depth: number, lane: Omit<Lane<A>, 'messages'>): Lane<A> {
    const added = { ...lane, messages: new FifoQueue<Message<A>>(depth) };
    this.#lanes.push(added);
    this.#lanes.sort((a, b) => b.priority - a.priority);
    return added;
  }

  /** Returns false if the lane is full. */
  post<A>(lane: Lane<A>, args: A, portNum: number): boolean {
    if (this.#state === 'closed') {
      lane.discard(args, HAS_STOPPED);
      return true;
    }
    if (!lane.messages.push({ args, portNum, arrival: this.#arrivals++ })) return false;
    if (++this.#length > this.peak) this.peak = this.#length;
    if (this.#awaited !== undefined) this.#holdWatch.begin(this.#awaited);
    this.#schedule();
    return true;
  }

  discardOldest<A>(lane: Lane<A>, reason: string): void {
    this.#length--;
    lane.discard(lane.messages.shift()!.args, reason);
  }

  /** From now on the scheduler empties it. */
  activate(): void {
    if (this.#state === 'closed') return;
    this.#state = 'automatic';
    this.#schedule();
  }

  close(): void {
    this.#state = 'closed';
    this.#holdWatch.close();
    for (const lane of this.#lanes) {
      while (lane.messages.size > 0) this.discardOldest(lane, 'it stopped before handling them');
    }
    this.#signalRoom();
  }

  /** For a queued component, which runs its own handlers. */
  dispatch(max: number): number {
    let count = 0;
    for (; count < max && this.#runnable; count++) this.#runNext();
    return count;
  }

  runOne(): boolean {
    if (this.#runnable) this.#runNext();
    this.#scheduled = this.#runnable;
    return this.#scheduled;
  }

  get #runnable(): boolean {
    return this.#length > 0 && !this.#inHandler;
  }

  #schedule(): void {
    if (this.#scheduled || this.#state !== 'automatic' || !this.#runnable) return;
    this.#scheduled = true;
    this.#scheduler.add(this);
  }

  #runNext(): void {
    const lane = this.#nextLane();
    const { args, portNum } = lane.messages.shift()!;
    this.#length--;
    this.#signalRoom();
    this.#inHandler = true;
    const unfinished = lane.run(args, portNum);
    if (unfinished) this.#await(unfinished, lane.nameOf(args));
    else this.#inHandler = false;
  }

  #await(unfinished: Promise<void>, handler: string): void {
    this.#awaited = handler;
    if (this.#length > 0) this.#holdWatch.begin(handler);
    void unfinished.then(this.#resume);
  }

  readonly #resume = (): void => {
    this.#awaited = undefined;
    this.#holdWatch.end();
    this.#inHandler = false;
    this.#schedule();
  };

  #nextLane(): Lane {
    let best: Lane | undefined;
    let earliest = Infinity;
    for (const lane of this.#lanes) {
      if (best && lane.priority < best.priority) break;
      const arrival = lane.messages.peek()?.arrival ?? Infinity;
      if (arrival >= earliest) continue;
      best = lane;
      earliest = arrival;
    }
    return best!;
  }
}
