import type { TimeSource } from './time-source.js';

/** Whether `work` settles within `ms`. Rejects if `work` does in that time. */
export async function settlesWithin(work: PromiseLike<unknown>, ms: number, time: TimeSource): Promise<boolean> {
  let expire!: (inTime: boolean) => void;
  const expired = new Promise<boolean>((resolve) => (expire = resolve));
  const timer = time.after(ms, () => expire(false));
  try {
    return await Promise.race([work.then(() => true), expired]);
  } finally {
    timer.cancel();
  }
}

/** Waits, for at most `ms`, until `idle` has held across a whole turn of the event loop and its I/O. */
export async function untilIdle(idle: () => boolean, ms: number, time: TimeSource): Promise<void> {
  const deadline = time.now() + ms;
  for (let turns = 0; turns < 3 && time.now() < deadline;) {
    const wasIdle = idle();
    await new Promise<void>((resolve) => (wasIdle ? time.defer(resolve) : time.after(1, resolve)));
    turns = wasIdle && idle() ? turns + 1 : 0;
  }
}
