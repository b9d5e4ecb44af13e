import { expect, onTestFinished, test, vi } from 'vitest';
import { Picture } from '../../../tools/console/picture.js';

test('ages and plots take no notice of a step in the time of day', () => {
  vi.useFakeTimers({ toFake: ['Date', 'performance'] });
  onTestFinished(() => vi.useRealTimers());
  const picture = new Picture(['main'], ['main'], []);
  const channels = [['a.X', { at: -0.5, text: '1' }, [[-0.5, 1]]]];
  picture.add({ node: 'main', running: true, elapsedMs: 200, lines: [], skipped: 0, calls: [], loads: [], channels });
  vi.advanceTimersByTime(1000);
  vi.setSystemTime(0);

  const { now, values, plots } = picture.update(0, ['a.X'], new Set());
  expect(now - values[0][1].at).toBeCloseTo(1.5);
  expect(now - plots[0][1][0][0]).toBeCloseTo(1.5);
});
