import type { Time } from '../types/time.js';

/** A timer or a deferred callback that can be called off. */
export interface Cancellable {
  cancel(): void;
}

/**
 * A component's only source of time and timers. Callbacks are contained like handlers, and whatever is
 * pending when the component stops is cancelled.
 */
export interface Clock {
  /** Milliseconds from an arbitrary origin. Never goes back. */
  now(): number;
  /** The time of day. */
  time(): Time;
  /** Runs `callback` once, after `ms`. */
  after(ms: number, callback: () => unknown): Cancellable;
  /**
   * Repeats without drift. `missed` counts the periods skipped just before this one, after a stall. With `precise`, a
   * helper thread wakes the node, to well within a millisecond.
   */
  every(ms: number, callback: (missed: number) => unknown, options?: { readonly precise?: boolean }): Cancellable;
  /** Runs once the current turn of the event loop has done its I/O. */
  defer(callback: () => unknown): Cancellable;
  /** Resolves after `ms`, or as soon as `signal` aborts. */
  sleep(ms: number, signal?: AbortSignal): Promise<void>;
}
