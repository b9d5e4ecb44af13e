const REDRAW_MS = 100;

function clockFace(ms: number): string {
  return `${Math.floor(ms / 3_600_000)}:${new Date(ms).toISOString().slice(14, 19)}`;
}

/** Names a step that takes a while, on standard error if that is a terminal. */
export function showStep(step: string): void {
  if (process.stderr.isTTY) process.stderr.write(`${step}...\n`);
}

/** How far a simulation has got, on one line of standard error if that is a terminal. */
export class Progress {
  readonly #began = performance.now();
  #drawnAt = -Infinity;
  #visible = false;

  constructor(private readonly totalMs: number | undefined) {}

  show(virtualMs: number): void {
    const now = performance.now();
    if (!process.stderr.isTTY || (this.#visible && now - this.#drawnAt < REDRAW_MS)) return;
    const { totalMs } = this;
    const share = totalMs
      ? ` of ${clockFace(totalMs)} (${Math.min(100, Math.floor((100 * virtualMs) / totalMs))}%)`
      : '';
    process.stderr.write(
      `\r\x1b[KSimulated ${clockFace(virtualMs)}${share}, ${Math.round(virtualMs / (now - this.#began))} times real time`,
    );
    this.#drawnAt = now;
    this.#visible = true;
  }

  clear(): void {
    if (this.#visible) process.stderr.write('\r\x1b[K');
    this.#visible = false;
  }
}
