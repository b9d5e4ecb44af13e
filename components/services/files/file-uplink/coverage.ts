const MAX_GAPS = 1024;

/** Which bytes of a file have arrived, in any order. */
export class Coverage {
  bytes = 0;
  /** Apart from each other, in order. */
  readonly #ranges: { start: number; end: number }[] = [];

  /** Returns false for bytes that it had already. Throws for some that it had and some that it had not. */
  add(start: number, end: number): boolean {
    const ranges = this.#ranges;
    const after = ranges.findLastIndex((range) => range.start <= start) + 1;
    const before = ranges[after - 1];
    const next = ranges[after];
    if (start === end || (before && end <= before.end)) return false;
    if ((before && start < before.end) || (next && end > next.start)) throw new Error('two of its packets overlap');

    const joinsBefore = before?.end === start;
    const joinsNext = next?.start === end;
    const joined = { start: joinsBefore ? before.start : start, end: joinsNext ? next.end : end };
    ranges.splice(after - Number(joinsBefore), Number(joinsBefore) + Number(joinsNext), joined);
    if (ranges.length > MAX_GAPS) throw new Error(`it has more than ${MAX_GAPS} gaps`);
    this.bytes += end - start;
    return true;
  }
}
