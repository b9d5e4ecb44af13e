const MAX_GAPS = 1024;

/** Which bytes of a file have arrived, in any order. */
export class Coverage {
  bytes = 0;
  /** They are in order, with a gap between each and the next. */
  readonly #ranges: { start: number; end: number }[] = [];

  /** The parts of these bytes that it has. */
  within(start: number, end: number): { start: number; end: number }[] {
    return this.#ranges
      .filter((range) => range.start < end && range.end > start)
      .map((range) => ({ start: Math.max(range.start, start), end: Math.min(range.end, end) }));
  }

  /** How many of these bytes it has. */
  count(start: number, end: number): number {
    return this.within(start, end).reduce((sum, part) => sum + part.end - part.start, 0);
  }

  add(start: number, end: number): void {
    if (start === end) return;
    const ranges = this.#ranges;
    this.bytes += end - start - this.count(start, end);
    const first = ranges.findLastIndex((range) => range.end < start) + 1;
    const last = ranges.findLastIndex((range) => range.start <= end);
    const touched = ranges.slice(first, last + 1);
    ranges.splice(first, touched.length, {
      start: Math.min(start, touched[0]?.start ?? start),
      end: Math.max(end, touched.at(-1)?.end ?? end),
    });
    if (ranges.length > MAX_GAPS) throw new Error(`it has more than ${MAX_GAPS} gaps`);
  }
}
