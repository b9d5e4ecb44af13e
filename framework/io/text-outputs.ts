import type { Writable } from 'node:stream';
import { LIMITS } from '../../config/limits.js';
import { wantsColour } from './colour.js';
import { requireSize } from './messages.js';

/** Takes text, and never blocks. */
export interface TextOutput {
  /** Whether it is read on a terminal that wants colour. */
  readonly colour?: boolean;
  write(text: string): void;
}

/** A text output that discards everything. */
export const nullOutput: TextOutput = Object.freeze({ write() {} });

/** An unfinished last line counts too. */
function countLines(text: string): number {
  const lines = text.split('\n');
  return lines.at(-1) === '' ? lines.length - 1 : lines.length;
}

/** Writes to a stream. While that is `maxBacklog` behind, or after it has failed, text is dropped and counted. */
export class StreamOutput implements TextOutput {
  readonly colour: boolean;
  readonly #stream: Writable;
  readonly #write: Writable['write'];
  readonly #maxBacklog: number;
  #droppedLines = 0;
  #failed = false;

  constructor(stream: Writable, maxBacklog: number = LIMITS.terminalBacklogBytes) {
    this.colour = wantsColour(stream);
    this.#stream = stream.on('error', () => (this.#failed = true));
    this.#write = stream.write.bind(stream);
    this.#maxBacklog = maxBacklog;
  }

  get droppedLines(): number {
    return this.#droppedLines;
  }

  /** The stream has reported an error, as it does when its reader leaves. */
  get failed(): boolean {
    return this.#failed;
  }

  write(text: string): void {
    if (!this.#failed && this.#stream.writable && this.#stream.writableLength < this.#maxBacklog) this.#write(text);
    else this.#droppedLines += countLines(text);
  }

  /** Never drops. Resolves once the text has left, or the reader has. */
  writeAndWait(text: string): Promise<void> {
    return new Promise((resolve) => (text === '' ? resolve() : this.#write(text, () => resolve())));
  }
}

let standard: StreamOutput | undefined;

/** The one output that writes to the process's standard output. */
export function standardOutput(): StreamOutput {
  return (standard ??= new StreamOutput(process.stdout));
}

const endsInHalfAPair = (text: string): boolean => /[\ud800-\udbff]/.test(text.slice(-1));

/** As much of the start of `text` as fits, in whole characters. */
export function cutText(text: string, length: number): string {
  const start = text.slice(0, length);
  return text.length > length && endsInHalfAPair(start) ? start.slice(0, -1) : start;
}

/** Keeps the first `capacity` UTF-16 units that are written, and counts the rest. */
export class StringOutput implements TextOutput {
  readonly capacity: number;
  #text = '';
  #dropped = 0;

  constructor(capacity: number) {
    requireSize(capacity);
    this.capacity = capacity;
  }

  get text(): string {
    return this.#text;
  }

  get dropped(): number {
    return this.#dropped;
  }

  write(text: string): void {
    const kept = this.#dropped > 0 ? '' : cutText(text, this.capacity - this.#text.length);
    this.#text += kept;
    this.#dropped += text.length - kept.length;
  }

  clear(): void {
    this.#text = '';
    this.#dropped = 0;
  }
}

/** Turns each LF, CRLF and CR into `ending`, even a CRLF that is split between writes. */
export class LineEndingOutput implements TextOutput {
  readonly colour: boolean;
  readonly #next: TextOutput;
  readonly #ending: string;
  #afterReturn = false;

  constructor(next: TextOutput, ending: '\r\n' | '\n' | '\r' = '\r\n') {
    this.colour = next.colour ?? false;
    this.#next = next;
    this.#ending = ending;
  }

  write(text: string): void {
    if (text === '') return;
    const rest = this.#afterReturn && text.startsWith('\n') ? text.slice(1) : text;
    this.#next.write(rest.replace(/\r\n?|\n/g, this.#ending));
    this.#afterReturn = text.endsWith('\r');
  }
}
