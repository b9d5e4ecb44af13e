import type { TimeSource } from './time-source.js';

/** A timer that is this late shows that the process was held up. */
const PAUSE_MS = 100;
const LONGEST_GRACE_MS = 1000;
const IDLE_TURNS = 3;

/**
 * Timers for giving up on others. One that was held up waits once more, as long again or for `graceMs`, since what it
 * waits for had no turn either.
 */
export function forgivingPauses(time: TimeSource, graceMs?: number): Pick<TimeSource, 'after'> {
  return {
    after(ms, callback) {
      const due = time.now() + ms;
      let timer = time.after(ms, () => {
        if (time.now() - due < PAUSE_MS) callback();
        else timer = time.after(Math.min(graceMs ?? ms, LONGEST_GRACE_MS), callback);
      });
      return { cancel: () => timer.cancel() };
    },
  };
}

/** Whether `work` settles within `ms`. Rejects if `work` does in that time. */
export async function settlesWithin(
  work: PromiseLike<unknown>,
  ms: number,
  time: Pick<TimeSource, 'after'>,
): Promise<boolean> {
  let expire!: (inTime: boolean) => void;
  const expired = new Promise<boolean>((resolve) => (expire = resolve));
  const timer = time.after(ms, () => expire(false));
  try {
    return await Promise.race([work.then(() => true), expired]);
  } finally {
    timer.cancel();
  }
}

/** Waits, for at most `ms`, until `idle` has held across a few turns of the event loop and their I/O. */
export async function untilIdle(idle: () => boolean, ms: number, time: TimeSource): Promise<void> {
  const deadline = time.now() + ms;
  for (let turns = 0; turns < IDLE_TURNS && time.now() < deadline;) {
    const wasIdle = idle();
    await new Promise<void>((resolve) => (wasIdle ? time.defer(resolve) : time.after(1, resolve)));
    turns = wasIdle && idle() ? turns + 1 : 0;
  }
}
