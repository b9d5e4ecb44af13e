import type { Cancellable, Clock } from '../../component/clock.js';
import type { Boundary, Subscription } from './boundary.js';

const ignore = (): void => undefined;

/** A clock like `clock`, whose readings and timers cross `boundary`. */
export function tapClock(clock: Clock, boundary: Boundary): Clock {
  const now = boundary.read('clock.now');
  const time = boundary.read('clock.time');
  const after = boundary.subscribe('clock.after');
  const every = boundary.subscribe('clock.every');
  const defer = boundary.subscribe('clock.defer');
  const sleep = boundary.request('clock.sleep');
  const cancel = boundary.call('clock.cancel');
  const readNow = (): number => clock.now();

  /** `finish` is for a timer that will not fire again, whose cancelling then does nothing. */
  function timer(
    subscribe: (finish: () => void) => Subscription,
    arm: (fire: Subscription['fire']) => Cancellable,
  ): Cancellable {
    let isPending = true;
    const finish = (): void => {
      isPending = false;
      subscription.end();
      // Also after it has fired, since in a replay the clock did not fire it and still holds it.
      armed.cancel();
    };
    const subscription = subscribe(finish);
    const armed = arm(subscription.fire);
    return {
      cancel(): void {
        if (!isPending) return;
        finish();
        cancel(undefined, subscription.ticket, ignore);
      },
    };
  }

  const once = (finish: () => void, callback: () => unknown) => (): unknown => {
    finish();
    return callback();
  };

  return {
    now: () => now(0, readNow),
    time: () => time(0, () => clock.time()),
    after: (ms, callback) =>
      timer(
        (finish) => after(ms, once(finish, callback)),
        (fire) => clock.after(ms, fire),
      ),
    defer: (callback) =>
      timer(
        (finish) => defer(undefined, once(finish, callback)),
        (fire) => clock.defer(fire),
      ),
    every: (ms, callback, options) =>
      timer(
        () => every(ms, callback),
        (fire) => clock.every(ms, fire, options),
      ),
    sleep: (ms, signal) => sleep(ms, 0, () => clock.sleep(ms, signal)) as Promise<void>,
  };
}
