import type { Cancellable } from '../component/clock.js';
import type { Time } from '../types/time.js';
import { preciselyAfter } from './precise-timers.js';
import { TimeOfDay } from './time-of-day.js';

/** The little that a node needs from time. Everything else is built on this, so it can be replaced. */
export interface TimeSource {
  now(): number;
  time(): Time;
  /** Never calls back before `ms` have passed by `now()`. */
  after(ms: number, callback: () => void): Cancellable;
  /** As `after`, to well within a millisecond, for more CPU and memory. */
  preciselyAfter?(ms: number, callback: () => void): Cancellable;
  defer(callback: () => void): Cancellable;
}

const STAND_IN_MS = 2;
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

const timeOfDay = new TimeOfDay();

export const systemTime: TimeSource = {
  now: () => performance.now(),

  time: () => timeOfDay.read(),

  after(ms, callback) {
    const due = performance.now() + ms;
    const arm = (delay: number): NodeJS.Timeout => setTimeout(check, Math.min(Math.ceil(delay), LONGEST_TIMEOUT_MS));
    // Node's timers can fire a little early, and cannot span more than 24 days.
    const check = (): void => {
      const left = due - performance.now();
      if (left > 0) timeout = arm(left);
      else callback();
    };
    let timeout = arm(ms);
    return { cancel: () => clearTimeout(timeout) };
  },

  preciselyAfter(ms, callback) {
    const cancel = (): void => {
      precise.cancel();
      ordinary.cancel();
    };
    const fire = (): void => {
      cancel();
      callback();
    };
    // The ordinary one keeps the process alive, and stands in while the other's thread is starting.
    const precise = preciselyAfter(ms, fire);
    const ordinary = systemTime.after(ms + STAND_IN_MS, fire);
    return { cancel };
  },

  defer(callback) {
    const immediate = setImmediate(callback);
    return { cancel: () => clearImmediate(immediate) };
  },
};
