/** A chain of promise callbacks that is longer than this is taken to have ended before the next input came. */
const MARKER_HOPS = 16;
const MAX_MARKERS = 256;

const resolved = Promise.resolve();

/**
 * Places an instance's inputs among its promise callbacks, which change its state unseen. A marker is a microtask
 * that queues itself again, and so stays right behind the callbacks that were queued before it. One is set wherever
 * the component's callbacks may be followed by another's. A replay sets the same markers, and gives each input after
 * as many hops as the journal counted.
 */
export class Hops {
  #markers = 0;
  #count = 0;
  /** Until the component has dealt with a promise, one marker is enough to tell whether its callbacks have all run. */
  #hasHadPromise = false;

  constructor(private readonly afterHop?: () => void) {}

  /** 0 once every callback has run. Until then, one more than the hops since `restart`. */
  get now(): number {
    return this.#markers === 0 ? 0 : this.#count + 1;
  }

  restart(): void {
    this.#count = 0;
  }

  /** The component has given a promise, or is about to be given one. */
  notePromise(): void {
    this.#hasHadPromise = true;
  }

  /** For a callback that a journal and a replay both have at the same place, and so can count as a hop. */
  hopNow(): void {
    this.#count++;
    this.mark();
    this.afterHop?.();
  }

  mark(): void {
    if (this.#markers >= (this.#hasHadPromise ? MAX_MARKERS : 1)) return;
    this.#markers++;
    let left = MARKER_HOPS;
    const hop = (): void => {
      this.#count++;
      left--;
      if (left > 0) void resolved.then(hop);
      else this.#markers--;
      this.afterHop?.();
    };
    void resolved.then(hop);
  }
}
