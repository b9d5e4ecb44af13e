/** Follows the numbers that a timer puts in `context`, which tell of ticks that it skipped. */
export class TickCounter {
  #latest: number | undefined;

  /** How many periods have passed since the last tick: 1, unless the number has jumped ahead. */
  advance(context: number): number {
    const steps = (context - (this.#latest ?? context)) | 0;
    this.#latest = context;
    return Math.max(1, steps);
  }
}
