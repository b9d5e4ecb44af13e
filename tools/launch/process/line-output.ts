import { StringDecoder } from 'node:string_decoder';
import { StreamOutput, TaggedOutput } from '../../../framework/io/index.js';
import { complain } from './complain.js';
import { unblockOutput } from './unblocked-output.js';

export const errorOutput = new StreamOutput(process.stderr);

export const nodeTag = (node: string): string => `[${node}] `;

/** While trouble comes and goes, its count is told at most this often. */
const REPORT_MS = 60_000;

/** Standard output, as the command line uses it. A reader that stalls costs bounded memory, and one that leaves is noticed. */
export class LineOutput extends StreamOutput {
  readonly #causes = new Set<string>();
  #droppedElsewhere = 0;
  #reported = 0;
  #reportedAt = -Infinity;

  /** What else the process writes there goes to standard error if `exclusive`, and otherwise gets `tag` on each line. */
  constructor(exclusive: boolean, onClosed: () => void, tag?: string) {
    super(process.stdout);
    if (exclusive) divertToStandardError();
    else if (tag !== undefined) divertStandardOutput(new TaggedOutput(this, tag));
    process.stdout.on('error', onClosed);
    process.stdout.on('drain', () => this.#reportIfDue());
  }

  /** For nodes that run in real time. From now on a full disk or a paused terminal costs lines, and nothing else. */
  neverBlock(): void {
    unblockOutput({
      dropped: (lines, why) => {
        this.#droppedElsewhere += lines;
        if (this.#causes.has(why)) return;
        this.#causes.add(why);
        complain(`output is being dropped: ${why}`);
      },
      caughtUp: () => this.#reportIfDue(),
    });
  }

  reportDropped(): void {
    const total = (this.failed ? 0 : this.droppedLines) + errorOutput.droppedLines + this.#droppedElsewhere;
    const count = total - this.#reported;
    if (count === 0) return;
    this.#reported = total;
    this.#reportedAt = performance.now();
    const why = this.#causes.size > 0 ? 'could not be written' : 'was not being read';
    complain(`dropped ${count} line(s) of output, which ${why}`);
  }

  #reportIfDue(): void {
    if (performance.now() - this.#reportedAt >= REPORT_MS) this.reportDropped();
  }
}

function divertToStandardError(): void {
  process.stdout.write = (...args: unknown[]): boolean => process.stderr.write(...(args as [string]));
}

function divertStandardOutput(output: TaggedOutput): void {
  const decoder = new StringDecoder();
  process.stdout.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    output.write(typeof chunk === 'string' ? chunk : decoder.write(chunk));
    const done = rest.at(-1);
    if (typeof done === 'function') process.nextTick(done);
    return true;
  };
  process.once('exit', () => output.flush());
}
