import { StringDecoder } from 'node:string_decoder';
import { StreamOutput, TaggedOutput } from '../../../framework/io/index.js';
import { complain } from './complain.js';

export const errorOutput = new StreamOutput(process.stderr);

export const nodeTag = (node: string): string => `[${node}] `;

/** Standard output, as the command line uses it. A reader that stalls costs bounded memory, and one that leaves is noticed. */
export class LineOutput extends StreamOutput {
  #reported = 0;

  /** What else the process writes there goes to standard error if `exclusive`, and otherwise gets `tag` on each line. */
  constructor(exclusive: boolean, onClosed: () => void, tag?: string) {
    super(process.stdout);
    if (exclusive) process.stdout.write = process.stderr.write.bind(process.stderr);
    else if (tag !== undefined) divertStandardOutput(new TaggedOutput(this, tag));
    process.stdout.on('error', onClosed);
    process.stdout.on('drain', () => this.reportDropped());
  }

  reportDropped(): void {
    const total = (this.failed ? 0 : this.droppedLines) + errorOutput.droppedLines;
    if (total > this.#reported)
      complain(`dropped ${total - this.#reported} line(s) of output, which was not being read`);
    this.#reported = total;
  }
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
