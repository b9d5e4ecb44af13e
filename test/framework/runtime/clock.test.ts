import { expect, test, vi } from 'vitest';
import { createClock } from '../../../framework/runtime/instance-clock.js';
import { preciselyAfter } from '../../../framework/runtime/precise-timers.js';
import { systemTime } from '../../../framework/runtime/time-source.js';
import { deploy, probe } from '../../support/deploy.js';
import { until } from '../../support/wait.js';

/** A clock whose one pending timer the test fires, as late as it likes. */
function manualClock() {
  let now = 0;
  let pending;
  const source = {
    now: () => now,
    after: (ms, callback) => {
      pending = { due: now + ms, callback };
      return { cancel: () => (pending = undefined) };
    },
  };
  const [clock] = createClock(source, (_, callback) => callback);
  const fire = (lateBy) => {
    const { due, callback } = pending;
    now = due + lateBy;
    pending = undefined;
    callback();
  };
  return { clock, fire, nextDue: () => pending?.due };
}

test('a period does not drift, however late each timer fires', () => {
  const { clock, fire, nextDue } = manualClock();
  const tick = vi.fn();
  clock.every(100, tick);
  for (let i = 0; i < 1000; i++) fire(7);
  expect([tick.mock.calls.length, nextDue()]).toEqual([1000, 100_100]);
});

test('a short delay is caught up, and a long stall is skipped and counted', () => {
  const { clock, fire } = manualClock();
  const missed = [];
  clock.every(10, (count) => missed.push(count));
  fire(25);
  expect(missed.splice(0)).toEqual([0, 0, 0]);
  fire(3000);
  expect(missed).toEqual([295, 0, 0, 0, 0, 0]);
});

test('a period can be cancelled from its own callback', () => {
  const { clock, fire, nextDue } = manualClock();
  const tick = vi.fn(() => timer.cancel());
  const timer = clock.every(10, tick);
  fire(25);
  expect([tick.mock.calls.length, nextDue()]).toEqual([1, undefined]);
});

test.each([0, -1, NaN, '5'])('a period of %j is refused', (ms) => {
  expect(() => manualClock().clock.every(ms, () => {})).toThrow(RangeError);
});

test("a delay beyond Node's longest timeout does not fire at once", async () => {
  const distant = vi.fn();
  const timer = systemTime.after(2 ** 32, distant);
  await new Promise((resolve) => systemTime.after(3, resolve));
  timer.cancel();
  expect(distant).not.toHaveBeenCalled();
});

test('timer callbacks, and callbacks wrapped by contain, are contained', async () => {
  const a = probe({});
  const { logged } = await deploy({ a });
  a.clock.after(0, () => JSON.parse('{'));
  a.contain('socket', () => Promise.reject(new Error('boom')))();
  await until(() => logged('tprime.HandlerFailed').length === 2);
  expect(
    logged('tprime.HandlerFailed')
      .map(({ port }) => port)
      .sort(),
  ).toEqual(['clock.after', 'socket']);
});

test('precise timers fire by themselves, never early, and not once cancelled', async () => {
  const began = performance.now();
  const fired = new Map();
  const arm = (ms) => preciselyAfter(ms, () => fired.set(ms, performance.now() - began));
  arm(1).cancel();
  for (const ms of [150.5, 0, 2.25]) arm(ms);
  await until(() => fired.has(150.5));
  expect([[...fired.keys()].sort((a, b) => a - b), [...fired].filter(([ms, at]) => at < ms)]).toEqual([
    [0, 2.25, 150.5],
    [],
  ]);
});
