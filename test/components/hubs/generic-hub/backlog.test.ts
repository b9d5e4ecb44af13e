import { Sched } from 'tprime';
import { expect, test } from 'vitest';
import { hubAndPeer } from '../../../support/hub-peer.js';
import { range } from '../../../support/lists.js';

/** A port call on index 0 with four bytes, in a frame or not. */
const TICK = /0{16}0004(\w{8})/g;

async function ticking(options) {
  const made = await hubAndPeer({
    transport: 'stream',
    ports: { tick: Sched },
    connections: ['a.tick -> hub.serialIn[0]'],
    ...options,
  });
  const ticks = () =>
    made.reads.flatMap(({ at, hex }) => [...hex.matchAll(TICK)].map(([, n]) => ({ at, n: parseInt(n, 16) })));
  return {
    ...made,
    send: (numbers) => numbers.forEach((context) => made.a.out.tick({ context })),
    received: () => ticks().map(({ n }) => n),
    mostWithin: (ms) =>
      Math.max(...ticks().map((first) => ticks().filter(({ at }) => at >= first.at && at < first.at + ms).length)),
  };
}

test.each(['stream', 'unframed'])(
  'on %s, a hub that drops while its peer is away gives a late or returning peer only what is new',
  async (transport) => {
    const { t, a, send, received, dropped } = await ticking({ transport, hub: { whileAway: 'drop' }, nodes: ['own'] });
    send(range(0, 30));
    expect(a.out.tick.writable).toBe(true);
    await t.start('cpp');
    await t.waitForEvent('driver.Connected');
    send([30]);
    await t.advance(100);

    await t.kill('cpp');
    await t.waitForEvent('driver.Disconnected');
    await t.advance(1);
    send(range(31, 40));
    await t.start('cpp');
    await t.waitForEvent('driver.Connected');
    send([40]);
    await t.advance('15s');
    expect([received(), dropped('the peer is away')]).toEqual([[30, 40], 39]);
  },
);

test('what still waits for its turn when the peer leaves is dropped too', async () => {
  const hub = { whileAway: 'drop', pace: { messages: 1, everyMs: 60_000 } };
  const { t, send, received, dropped } = await ticking({ hub });
  send(range(0, 5));
  await t.advance(100);
  await t.restart('cpp');
  await t.advance('3m');
  expect([received(), dropped('the peer is away')]).toEqual([[0], 4]);
});

test('a peer that comes late gets what was held at the pace, in order', async () => {
  const hub = { pace: { messages: 4, everyMs: 100 } };
  const { t, send, received, mostWithin } = await ticking({ hub, nodes: ['own'] });
  send(range(0, 30));
  await t.advance('30s');
  await t.start('cpp');
  await t.advance('30s');
  expect([received(), mostWithin(99)]).toEqual([range(0, 30), 4]);
});

test.each(['hold', 'drop'])('with %s, a sender that waits for room loses nothing', async (whileAway) => {
  const hub = { whileAway, pace: { messages: 10, everyMs: 10 }, backlogBytes: 1024 };
  const { t, a, received, mostWithin } = await ticking({ hub });
  void (async () => {
    for (const context of range(0, 100)) {
      await a.out.tick.ready();
      a.out.tick({ context });
    }
  })();
  await t.advance(200);
  expect([received(), mostWithin(9)]).toEqual([range(0, 100), 10]);
});

test('a stop goes on at the pace for a second, and counts the rest, as it does what overflowed', async () => {
  const hub = { pace: { messages: 1, everyMs: 300 }, backlogBytes: 1024 };
  const { t, send, dropped } = await ticking({ transport: 'datagram', hub });
  send(range(0, 100));
  await t.finish();
  const held = Math.floor(1024 / 18);
  expect(t.valuesOf('driver.BytesSent').at(-1)).toBe(4n * 14n);
  expect([dropped('does not fit the backlog'), dropped('still unsent at stop')]).toEqual([99 - held, held - 3]);
});
