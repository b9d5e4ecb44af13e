import type { Cancellable, Clock } from '../component/clock.js';
import { IntrusiveList, ListNode } from '../containers/intrusive-list.js';
import { show } from '../types/errors.js';
import type { TimeSource } from './time-source.js';

/** After a stall, periods older than this are skipped instead of run in a burst. */
const CATCH_UP_MS = 50;

const NOT_PENDING: Cancellable = { cancel() {} };

type Contain = <A extends unknown[]>(label: string, callback: (...args: A) => unknown) => (...args: A) => void;

function requireDelay(ms: number, method: string): void {
  const valid = typeof ms === 'number' && (method === 'every' ? ms > 0 && ms < Infinity : !Number.isNaN(ms));
  if (!valid) throw new RangeError(`clock.${method} needs a time in milliseconds, not ${show(ms)}`);
}

/** A timer of the source, in the list of those that a stop has to cancel. A Set would cost more than the timer does. */
class Pending extends ListNode {
  timer: Cancellable | undefined;
}

/** One instance's clock, and a function that cancels its timers for good. */
export function createClock(source: TimeSource, contain: Contain): [clock: Clock, close: () => void] {
  const pending = new IntrusiveList<Pending>();
  let closed = false;

  function track(arm: (fire: () => void) => Cancellable, callback: () => void): Cancellable {
    if (closed) return NOT_PENDING;
    const entry = new Pending();
    const timer = arm(() => {
      pending.delete(entry);
      callback();
    });
    entry.timer = timer;
    pending.push(entry);
    return {
      cancel() {
        pending.delete(entry);
        timer.cancel();
      },
    };
  }

  const runDeferred = contain('clock.defer', (callback: () => unknown) => (closed ? undefined : callback()));
  const after = (ms: number, callback: () => void): Cancellable =>
    track((fire) => source.after(Math.max(ms, 0), fire), callback);

  const clock: Clock = {
    now: () => source.now(),
    time: () => source.time(),
    // It is over within a turn, so a stop need not cancel it. A busy sender defers in every turn.
    defer: (callback) => (closed ? NOT_PENDING : source.defer(() => runDeferred(callback))),

    after(ms, callback) {
      requireDelay(ms, 'after');
      return after(ms, contain('clock.after', callback));
    },

    every(ms, callback, { precise = false } = {}) {
      requireDelay(ms, 'every');
      const run = contain('clock.every', callback);
      const origin = source.now();
      const wait = (delay: number): Cancellable =>
        precise && source.preciselyAfter
          ? track((fire) => source.preciselyAfter!(Math.max(delay, 0), fire), tick)
          : after(delay, tick);
      let done = 0;
      let cancelled = false;
      const tick = (): void => {
        const due = Math.max(done + 1, Math.floor((source.now() - origin) / ms));
        let missed = Math.max(0, due - done - 1 - Math.floor(CATCH_UP_MS / ms));
        for (done += missed; done < due && !cancelled && !closed; done++) {
          run(missed);
          missed = 0;
        }
        if (!cancelled) timer = wait(origin + (done + 1) * ms - source.now());
      };
      let timer = wait(ms);
      return {
        cancel() {
          cancelled = true;
          timer.cancel();
        },
      };
    },

    sleep(ms, signal) {
      requireDelay(ms, 'sleep');
      return new Promise((resolve) => {
        const wake = (): void => {
          timer.cancel();
          signal?.removeEventListener('abort', wake);
          resolve();
        };
        // Even when aborted it takes a turn, so that a loop around it cannot starve the process.
        const timer = after(signal?.aborted ? 0 : ms, wake);
        signal?.addEventListener('abort', wake);
      });
    },
  };

  const close = (): void => {
    closed = true;
    for (const { timer } of pending) timer?.cancel();
    pending.clear();
  };
  return [clock, close];
}
