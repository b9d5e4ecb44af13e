export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

const linesIn = (text: string): number => text.split('\n').length;

/** Applies edits that do not overlap. What follows each stays on its line, so that stack traces are still right. */
export function applyEdits(text: string, edits: readonly Edit[]): string {
  let edited = text;
  for (const { start, end, text: replacement } of edits.toSorted((a, b) => b.start - a.start)) {
    const lineEnds = '\n'.repeat(Math.max(0, linesIn(text.slice(start, end)) - linesIn(replacement)));
    const padded = lineEnds === '' ? replacement : `(${replacement}${lineEnds})`;
    edited = edited.slice(0, start) + padded + edited.slice(end);
  }
  return edited;
}
