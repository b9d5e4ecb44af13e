const REDRAW_MS = 100;
const QUIET_MS = 500;

function clockFace(ms: number): string {
  return `${Math.floor(ms / 3_600_000)}:${new Date(ms).toISOString().slice(14, 19)}`;
}

/** Names a step that takes a while, on standard error if that is a terminal. */
export function showStep(step: string): void {
  if (process.stderr.isTTY) process.stderr.write(`${step}...\n`);
}

/** One line of standard error that is written over and over, if that is a terminal. */
class StatusLine {
  #drawnAt = -Infinity;
  #visible = false;

  show(text: () => string): void {
    const now = performance.now();
    if (!process.stderr.isTTY || (this.#visible && now - this.#drawnAt < REDRAW_MS)) return;
    process.stderr.write(`\r\x1b[K${text()}`);
    this.#drawnAt = now;
    this.#visible = true;
  }

  clear(): void {
    if (this.#visible) process.stderr.write('\r\x1b[K');
    this.#visible = false;
  }
}

const percent = (done: number, total: number): string => `${Math.min(100, Math.floor((100 * done) / total))}%`;

/** How far a simulation has got. */
export class Progress {
  readonly #began = performance.now();
  readonly #line = new StatusLine();

  constructor(private readonly totalMs: number | undefined) {}

  show(virtualMs: number): void {
    this.#line.show(() => {
      const { totalMs } = this;
      const share = totalMs ? ` of ${clockFace(totalMs)} (${percent(virtualMs, totalMs)})` : '';
      const speed = Math.round(virtualMs / (performance.now() - this.#began));
      return `Simulated ${clockFace(virtualMs)}${share}, ${speed} times real time`;
    });
  }

  clear(): void {
    this.#line.clear();
  }
}

/** How much of a file has been read, once that has taken a while. */
export class ReadingProgress {
  readonly #began = performance.now();
  readonly #line = new StatusLine();

  constructor(private readonly totalBytes: number) {}

  show(bytes: number): void {
    if (performance.now() - this.#began < QUIET_MS) return;
    const megabytes = (count: number): number => Math.round(count / 1e6);
    const { totalBytes } = this;
    this.#line.show(() => `Read ${megabytes(bytes)} of ${megabytes(totalBytes)} MB (${percent(bytes, totalBytes)})`);
  }

  clear(): void {
    this.#line.clear();
  }
}
