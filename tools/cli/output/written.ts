import { shorten } from './faults.js';
import { asLines } from './text.js';

/** Names the files that a command wrote, and says what to do next. */
export function printWritten(written: readonly string[], ...advice: string[]): void {
  const lines = [...written.map((path) => `Wrote ${shorten(path)}`), ...advice];
  process.stdout.write(asLines(lines));
}
