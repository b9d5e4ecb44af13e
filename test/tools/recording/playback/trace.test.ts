import { expect, test } from 'vitest';
import { F64, channel } from '../../../../index.js';
import { displayOf } from '../../../../tools/launch/channel-display.js';
import { Trace } from '../../../../tools/recording/playback/trace.js';

test('a trace of any number of values stays small, and keeps each peak and each hole', () => {
  const played = { display: displayOf(channel(F64)), fitsPage: true };
  const odd = new Map([
    [95_001, 9],
    [95_002, -9],
    [97_003, NaN],
  ]);
  const trace = new Trace(10_000, -1, undefined);
  for (let at = 0; at <= 100_000; at++) trace.add({ at, value: odd.get(at) ?? Math.sin(at), channel: played });

  const points = trace.pointsUpTo(100_000);
  expect(points.length).toBeLessThan(1000);
  expect(points.filter(([at]) => odd.has(at))).toEqual([
    [95_001, 9],
    [95_002, -9],
    [97_003, null],
  ]);
  expect(points.filter(([at]) => at < 90_000)).toHaveLength(1);
  expect([trace.reachesBackTo(70_000), trace.reachesBackTo(85_000)]).toEqual([false, true]);
});
