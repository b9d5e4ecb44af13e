import { cutText, type TextOutput } from './text-outputs.js';

/** One writer's share of an output. It passes on only whole lines, each after its tag, so writers never mix in a line. */
export class TaggedOutput implements TextOutput {
  readonly colour: boolean;
  readonly #shared: TextOutput;
  readonly #tag: string;
  readonly #maxLine: number;
  #partial = '';

  /** An unfinished line is ended for it once it is longer than `maxLine`. */
  constructor(shared: TextOutput, tag: string, maxLine = 65_536) {
    if (!(maxLine >= 2)) throw new RangeError(`maxLine must be at least 2, not ${maxLine}`);
    this.colour = shared.colour ?? false;
    this.#shared = shared;
    this.#tag = tag;
    this.#maxLine = maxLine;
  }

  write(text: string): void {
    const end = text.lastIndexOf('\n');
    if (end >= 0) this.#pass(this.#partial + text.slice(0, end));
    this.#partial = (end >= 0 ? '' : this.#partial) + text.slice(end + 1);
    while (this.#partial.length > this.#maxLine) {
      const line = cutText(this.#partial, this.#maxLine);
      this.#partial = this.#partial.slice(line.length);
      this.#pass(line);
    }
  }

  /** Ends an unfinished line. */
  flush(): void {
    if (this.#partial !== '') this.write('\n');
  }

  #pass(lines: string): void {
    const tag = this.#tag;
    this.#shared.write(`${tag}${tag === '' ? lines : lines.replaceAll('\n', () => `\n${tag}`)}\n`);
  }
}
