import type { Stretch } from './survey.js';

/** The moment that is being played, in microseconds. It has no timer: it is worked out when asked for. */
export class Playhead {
  #at: number;
  /** When it was at `#at`, in real milliseconds. */
  #setAt = performance.now();
  #isRunning = false;
  #speed = 1;

  constructor(private readonly stretch: Stretch) {
    this.#at = stretch.start;
  }

  get at(): number {
    const elapsedMs = this.#isRunning ? performance.now() - this.#setAt : 0;
    return Math.min(this.stretch.end, this.#at + Math.round(1000 * elapsedMs * this.#speed));
  }

  get isPlaying(): boolean {
    return this.#isRunning && this.at < this.stretch.end;
  }

  get speed(): number {
    return this.#speed;
  }

  seek(at: number): void {
    // One that has stopped at the end stays stopped.
    this.#isRunning = this.isPlaying;
    this.#at = Math.min(this.stretch.end, Math.max(this.stretch.start, Math.round(at)));
    this.#setAt = performance.now();
  }

  /** Goes back to a moment that it ran past while that was being read, and plays on from there. */
  waitAt(at: number): void {
    this.#at = at;
    this.#setAt = performance.now();
  }

  setSpeed(speed: number): void {
    this.seek(this.at);
    this.#speed = speed;
  }

  /** At the end, it starts over. */
  play(): void {
    const { at } = this;
    this.seek(at < this.stretch.end ? at : this.stretch.start);
    this.#isRunning = true;
  }

  pause(): void {
    this.seek(this.at);
    this.#isRunning = false;
  }
}
