import type { Point } from '../../launch/sample.js';
import type { Written } from './scene.js';

const BUCKETS_PER_SPAN = 300;
/** It keeps more than a plot shows, so that a short step back reads nothing again. */
const SPANS_KEPT = 2;

/** The points of a short time that shape a plot: each series' lowest and highest, a hole, and the last. */
class Bucket {
  readonly #lowest: Point[] = [];
  readonly #highest: Point[] = [];
  #hole: Point | undefined;

  constructor(
    readonly index: number,
    public last: Point,
  ) {}

  get points(): Point[] {
    const points = new Set([...this.#lowest, ...this.#highest, this.#hole, this.last]);
    return [...points].filter((point) => point !== undefined).sort(([a], [b]) => a - b);
  }

  add(point: Point): void {
    for (let column = 1; column < point.length; column++) {
      const value = point[column];
      if (typeof value !== 'number') {
        this.#hole ??= point;
        continue;
      }
      if (value < (this.#lowest[column]?.[column] ?? Infinity)) this.#lowest[column] = point;
      if (value > (this.#highest[column]?.[column] ?? -Infinity)) this.#highest[column] = point;
    }
    this.last = point;
  }
}

/** One channel's history for a plot of some span, thinned to a bounded size with every peak kept. Times are microseconds. */
export class Trace {
  /** It has every value up to and including this time. */
  through: number;
  #since: number;
  readonly #buckets: Bucket[] = [];

  /** `before` is the value that the channel had at `since`. */
  constructor(
    private readonly span: number,
    since: number,
    before: Written | undefined,
  ) {
    this.#since = since;
    this.through = since;
    if (before) this.add(before);
  }

  /** Whether it goes back to that time, or further. */
  reachesBackTo(at: number): boolean {
    return this.#since <= at;
  }

  /** Values come in order. Adding the latest again, as after a read that was abandoned, does no harm. */
  add({ at, value, channel }: Written): void {
    if (!channel.fitsPage) return;
    const point = channel.display.point(value, at);
    const index = Math.floor((at * BUCKETS_PER_SPAN) / this.span);
    const buckets = this.#buckets;
    if (buckets.at(-1)?.index !== index) buckets.push(new Bucket(index, point));
    buckets.at(-1)!.add(point);
    while (buckets.length > 1 && buckets[1]!.last[0] < at - SPANS_KEPT * this.span) {
      buckets.shift();
      this.#since = Math.max(this.#since, buckets[0]!.last[0]);
    }
  }

  /** The points of the span that ends `at`, and the one before them, from which the line enters the plot. */
  pointsUpTo(at: number): Point[] {
    const points = this.#buckets.flatMap((bucket) => bucket.points).filter(([time]) => time <= at);
    const before = points.findLastIndex(([time]) => time < at - this.span);
    return points.slice(Math.max(0, before));
  }
}
