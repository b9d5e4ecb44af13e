import { expect, test } from 'vitest';
import { ReceiptPace } from '../../../../components/hubs/link-hub/receipt-pace.js';

/** A pace on a clock that the test moves. `sent` has the time of each receipt. */
function paced(config = { windowBytes: 1000, flightPackets: 64 }) {
  const sent = [];
  let now = 0;
  let timers = [];
  const clock = { now: () => now, after: (ms, callback) => timers.push({ due: now + ms, callback }) };
  const pace = new ReceiptPace(config, clock, () => sent.push(now));
  function moveTo(time) {
    now = time;
    const due = timers.filter((timer) => timer.due <= now);
    timers = timers.filter((timer) => timer.due > now);
    for (const { callback } of due) callback();
  }
  return { pace, sent, moveTo, timers: () => timers };
}

test('a lone packet is acknowledged at once, and leaves no timer to wake the node', () => {
  const { pace, sent, moveTo, timers } = paced();
  for (const time of [0, 1, 50]) {
    moveTo(time);
    pace.request();
  }
  expect([sent, timers()]).toEqual([[0, 1, 50], []]);
});

test('packets that follow closely share one receipt, a millisecond after the first of them', () => {
  const { pace, sent, moveTo } = paced();
  for (const time of [0, 0.25, 0.5, 0.75]) {
    moveTo(time);
    pace.request();
  }
  moveTo(1.25);
  moveTo(10);
  expect(sent).toEqual([0, 1.25]);
});

test.each([
  ['a window', { windowBytes: 400, flightPackets: 64 }],
  ['the packets that can be in flight', { windowBytes: 1_000_000, flightPackets: 8 }],
])('a quarter of %s makes it urgent, until a receipt leaves', (_, config) => {
  const { pace } = paced(config);
  pace.count(50);
  expect(pace.isUrgent).toBe(false);
  pace.count(50);
  expect(pace.isUrgent).toBe(true);
  pace.restart();
  expect(pace.isUrgent).toBe(false);
});
