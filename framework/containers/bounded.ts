/** What every container with a capacity can say about itself. */
export abstract class Bounded {
  abstract get size(): number;
  abstract get capacity(): number;

  get empty(): boolean {
    return this.size === 0;
  }

  get full(): boolean {
    return this.size === this.capacity;
  }
}
