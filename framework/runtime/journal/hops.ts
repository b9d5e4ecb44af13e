/** A chain of promise callbacks that is longer than this is taken to have ended before the next input came. */
const MARKER_HOPS = 16;
const MAX_MARKERS = 64;

const resolved = Promise.resolve();

/**
 * Places an instance's inputs among its promise callbacks, which change its state unseen. A marker is a microtask
 * that queues itself again, and so stays right behind the callbacks that were queued before it. A replay sets the same
 * markers, and gives each input after as many of their hops as the journal counted.
 */
export class Hops {
  #markers = 0;
  #count = 0;

  constructor(private readonly afterHop?: () => void) {}

  /** 0 once every callback has run. Until then, one more than the hops since `restart`. */
  get now(): number {
    return this.#markers === 0 ? 0 : this.#count + 1;
  }

  restart(): void {
    this.#count = 0;
  }

  mark(): void {
    if (this.#markers === MAX_MARKERS) return;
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
