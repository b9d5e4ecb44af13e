import type { Cancellable, Clock, EventRecord } from '../../framework/index.js';
import type { GroundError } from './ground-error.js';

interface Failure {
  readonly reason: GroundError['reason'];
  readonly text: string;
}

/** One try at a file transfer. The first result stands, and one comes at the latest when nothing happens for too long. */
export class Attempt {
  /** Undefined for success. */
  readonly outcome: Promise<Failure | undefined>;
  readonly #clock: Clock;
  readonly #withinMs: number;
  readonly #ended = new AbortController();
  #failure: Failure | undefined;
  #awaited: { readonly what: string; readonly since: number } | undefined;
  #timer: Cancellable | undefined;

  constructor({ clock, stopping }: { readonly clock: Clock; readonly stopping: AbortSignal }, withinMs: number) {
    this.#clock = clock;
    this.#withinMs = withinMs;
    this.outcome = new Promise<void>((resolve) => this.ended.addEventListener('abort', () => resolve())).then(() => {
      this.#timer?.cancel();
      return this.#failure;
    });
    const stop = (): void => this.fail('stopped', 'the ground stopped');
    if (stopping.aborted) stop();
    else stopping.addEventListener('abort', stop, { signal: this.ended });
  }

  get ended(): AbortSignal {
    return this.#ended.signal;
  }

  /** Starts the wait anew. `what` is the failure if nothing more happens. */
  expect(what: string): void {
    if (this.ended.aborted) return;
    this.#awaited = { what, since: this.#clock.now() };
    this.#timer ??= this.#clock.after(this.#withinMs, () => this.#checkWait());
  }

  /** Stops the clock until the next `expect`, for a wait that has a limit of its own. */
  pause(): void {
    this.#awaited = undefined;
  }

  succeed(): void {
    this.#ended.abort();
  }

  fail(reason: Failure['reason'], text: string): void {
    if (this.ended.aborted) return;
    this.#failure = { reason, text };
    this.#ended.abort();
  }

  /** Fails with the vehicle's own words. */
  refuse({ name, text }: EventRecord): void {
    this.fail('failed', `${name}: ${text}`);
  }

  #checkWait(): void {
    this.#timer = undefined;
    if (!this.#awaited) return;
    const { what, since } = this.#awaited;
    const leftMs = since + this.#withinMs - this.#clock.now();
    if (leftMs > 0) this.#timer = this.#clock.after(leftMs, () => this.#checkWait());
    else this.fail('timeout', `${what} (waited ${this.#withinMs} ms)`);
  }
}
