import { LIMITS } from '../../config/limits.js';
import { complain } from './terminal.js';

/** Standard output, in whole lines. A reader that stalls costs bounded memory, and one that leaves is noticed. */
export class LineOutput {
  readonly #write = process.stdout.write.bind(process.stdout);
  #droppedLines = 0;

  /** With `exclusive`, anything else that the process writes there goes to standard error instead. */
  constructor(exclusive: boolean, onClosed: () => void) {
    if (exclusive) process.stdout.write = process.stderr.write.bind(process.stderr);
    process.stdout.on('error', onClosed);
    process.stdout.on('drain', () => this.reportDropped());
  }

  /** `lines` ends with a newline. */
  write(lines: string): void {
    if (process.stdout.writableLength < LIMITS.terminalBacklogBytes) this.#write(lines);
    else this.#droppedLines += lines.split('\n').length - 1;
  }

  /** Never drops. Resolves once the lines have left, or the reader has. */
  writeAndWait(lines: string): Promise<unknown> {
    return new Promise((resolve) => (lines === '' ? resolve(undefined) : this.#write(lines, resolve)));
  }

  reportDropped(): void {
    if (this.#droppedLines > 0) complain(`dropped ${this.#droppedLines} line(s) of output, which was not being read`);
    this.#droppedLines = 0;
  }
}
