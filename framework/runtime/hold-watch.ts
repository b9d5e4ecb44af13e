import { LIMITS } from '../../config/limits.js';
import type { Cancellable } from '../component/clock.js';
import type { TimeSource } from './time-source.js';

/** Notices a handler that keeps the calls behind it waiting for long. Handlers that end in time share one timer. */
export class HoldWatch {
  #handler: string | undefined;
  #since = 0;
  #timer: Cancellable | undefined;

  constructor(
    private readonly time: TimeSource,
    private readonly report: (handler: string) => void,
  ) {}

  /** A call is waiting behind `handler`. Only the first counts. */
  begin(handler: string): void {
    if (this.#handler !== undefined) return;
    this.#handler = handler;
    this.#since = this.time.now();
    this.#timer ??= this.time.after(LIMITS.handlerHoldMs, this.#check);
  }

  end(): void {
    this.#handler = undefined;
  }

  close(): void {
    this.#timer?.cancel();
  }

  readonly #check = (): void => {
    this.#timer = undefined;
    if (this.#handler === undefined) return;
    const left = this.#since + LIMITS.handlerHoldMs - this.time.now();
    if (left > 0.001) this.#timer = this.time.after(left, this.#check);
    else this.report(this.#handler);
  };
}
