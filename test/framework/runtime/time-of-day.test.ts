import { afterEach, expect, test, vi } from 'vitest';
import { TimeOfDay } from '../../../framework/runtime/time-of-day.js';

const BOOT = 1_800_000_000_000_000;
afterEach(() => vi.restoreAllMocks());

/** A machine whose two clocks the test moves, in microseconds. */
function machine() {
  const clocks = { steady: 0, correction: 0 };
  const truth = () => BOOT + clocks.steady + clocks.correction;
  vi.spyOn(performance, 'now').mockImplementation(() => clocks.steady / 1000);
  vi.spyOn(Date, 'now').mockImplementation(() => Math.floor(truth() / 1000));
  const time = new TimeOfDay();
  function readAfter(passed) {
    clocks.steady += passed;
    const { seconds, microseconds } = time.read();
    return seconds * 1e6 + microseconds;
  }
  return { clocks, truth, readAfter };
}

test('readings within one millisecond are as far apart as they were taken', () => {
  const { readAfter } = machine();
  for (let settling = 0; settling < 300; settling++) readAfter(10);
  const first = readAfter(100);
  expect([readAfter(7) - first, readAfter(250) - first]).toEqual([7, 257]);
});

test.each([3e6, -3e6, 4e14, -4e14, 5000, -5000])('a correction of %d µs shows in the next reading', (correction) => {
  const { clocks, truth, readAfter } = machine();
  readAfter(123);
  clocks.correction = correction;
  expect(Math.abs(readAfter(10) - truth())).toBeLessThan(1000);
});

test.each([0.05, 0, -0.05])(
  'while the clock is slewed by %d, each reading is later than the last, and true',
  (slew) => {
    const { clocks, truth, readAfter } = machine();
    let latest = readAfter(0);
    for (let reading = 0; reading < 2000; reading++) {
      const passed = (reading % 3) * 20;
      clocks.correction += passed * slew;
      const now = readAfter(passed);
      expect([now > latest, Math.abs(now - truth()) < 1100]).toEqual([true, true]);
      latest = now;
    }
  },
);
