import { StreamOutput, type TextOutput } from '../../../framework/io/index.js';
import type { Outputs } from './printer.js';

/** Collects text, and then waits until it has been read. So a slow reader loses no line, and costs no memory. */
export class PatientOutput implements Outputs {
  readonly #stdout = new StreamOutput(process.stdout);
  readonly #stderr = new StreamOutput(process.stderr);
  readonly out = this.#collectorFor(this.#stdout);
  readonly errors = this.#collectorFor(this.#stderr);
  /** How many characters are waiting. */
  size = 0;
  #runs: { readonly stream: StreamOutput; text: string }[] = [];

  /** The reader has left, as `head` does, or the disk is full. */
  get isClosed(): boolean {
    return this.#stdout.failed;
  }

  async flush(): Promise<void> {
    const runs = this.#runs;
    this.#runs = [];
    this.size = 0;
    for (const { stream, text } of runs) if (!this.isClosed) await stream.writeAndWait(text);
  }

  #collectorFor(stream: StreamOutput): TextOutput {
    return {
      write: (text) => {
        const last = this.#runs.at(-1);
        if (last?.stream === stream) last.text += text;
        else this.#runs.push({ stream, text });
        this.size += text.length;
      },
    };
  }
}
