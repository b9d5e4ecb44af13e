import { groupBy } from '../../../framework/containers/group-by.js';
import type { GapRecord, Recorded } from '../records.js';
import { Part, gapOf, type Reading } from './part.js';

/** A file that could not be opened, and why. */
export class Unreadable {
  constructor(readonly reason: string) {}
}

function missingBetween(before: Part | undefined, { path, head }: Part): GapRecord | undefined {
  const missing = head.part - 1 - (before?.head.run === head.run ? before.head.part : 0);
  if (missing <= 0) return undefined;
  return gapOf('removed', `the ${missing} file(s) of this run before ${path} have been removed, or were not given`);
}

/** The files of one recording, oldest first. They can hold several runs, one after another. */
export class Track {
  readonly parts: readonly Part[];

  /** At least one of `files` is a Part. */
  constructor(private readonly files: readonly (Part | Unreadable)[]) {
    this.parts = files.filter((file) => file instanceof Part);
  }

  /**
   * Puts each run after the one before, even if the wall clock was set back between them. With `byLastClock`, each run
   * goes by the wall clock as it was at its end: a machine that starts in 1970 and is then set belongs beside the others.
   */
  place(byLastClock: boolean): void {
    const runs = groupBy(this.parts, ({ head }) => head.run);
    let end = 0;
    for (const parts of runs.values()) {
      const filled = parts.filter(({ span }) => span);
      if (filled.length === 0) continue;
      const shift = Math.max(byLastClock ? filled.at(-1)!.clockStep : 0, end - filled[0]!.span!.start);
      for (const part of parts) part.shift = shift;
      end = filled.at(-1)!.span!.end + 1;
    }
  }

  async *read(reading: Reading): AsyncGenerator<Recorded[]> {
    const { from, to, onProgress } = reading;
    let at = this.parts.find(({ span }) => span)?.span!.start ?? 0;
    let before: Part | undefined;
    let passed = 0;
    for (const [index, file] of this.files.entries()) {
      const gap = file instanceof Part ? missingBetween(before, file) : gapOf('damaged', file.reason);
      const next = this.files.slice(index).find((later) => later instanceof Part) ?? before!;
      const { start = at, end = at } = next.span ?? {};
      if (gap && Math.max(at, start) >= from && at <= to)
        yield [{ at: Math.max(at, from), record: gap, description: next.head.description }];
      if (!(file instanceof Part)) continue;
      if (end >= from && at <= to) {
        const progress = (bytes: number): void => onProgress(passed + bytes);
        yield* file.read({ ...reading, onProgress: progress }, Math.max(at, Math.min(start, to)));
      }
      at = Math.max(at, end);
      before = file;
      passed += file.size;
      onProgress(passed);
    }
  }
}
