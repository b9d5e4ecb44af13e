import { Sched, U32, bytes, defineComponent, definePort, input, output } from 'tprime';
import { Timer } from 'tprime/components';
import { testTopology } from 'tprime/testing';
import { expect, test } from 'vitest';
import { topologyOf } from '../support/deploy.js';
import { seeded } from '../support/fault-proxy.js';
import { ends, on } from '../support/links.js';
import { sweepSeeds } from '../support/sweeps.js';

const Numbered = definePort('Test.Numbered', { life: U32, n: U32, padding: bytes(5000) });
const TRANSPORTS = { tcp: { port: 50100 }, udp: { port: 50100 }, uart: { device: '/dev/ttyS0', baud: 921_600 } };

/** Two nodes that send each other numbered calls of many sizes, over a link as bad as the seed makes it. */
async function exchange(kind, seed) {
  const pick = seeded(seed * 7919);
  const state = { sending: true, lives: 0, sent: {}, received: { a: [], b: [] } };
  const Talker = defineComponent({
    name: 'Test.Talker',
    kind: 'active',
    inputs: { tick: input.async(Sched), take: input.async(Numbered, { depth: 2 }) },
    outputs: { give: output(Numbered) },
  }).implement(({ name, out, random, clock }) => {
    const life = state.lives++;
    state.sent[life] = 0;
    const tick = () =>
      state.sending &&
      out.give.writable &&
      out.give({ life, n: state.sent[life]++, padding: new Uint8Array(random() ** 6 * 5000) });
    return {
      inputs: {
        tick,
        take: ({ life, n }) => {
          state.received[name].push([life, n]);
          return random() < 0.02 ? clock.sleep(60) : undefined;
        },
      },
    };
  });
  const instances = Object.fromEntries(
    ['a', 'b'].flatMap((node) => [
      [node, { type: Talker, node }],
      [`${node}Timer`, { type: Timer, node, config: { hz: 25 } }],
    ]),
  );
  const connections = ['aTimer.tick -> a.tick', 'bTimer.tick -> b.tick', 'a.give -> b.take', 'b.give -> a.take'];
  const links = {
    latencyMs: 80 * pick(),
    jitterMs: 40 * pick(),
    loss: 0.1 * pick(),
    corruption: 0.1 * pick(),
    duplication: 0.1 * pick(),
    bytesPerSecond: 5e4 + 1e6 * pick(),
  };
  const t = await testTopology(
    { name: 'Sweep', instances, connections, links: [{ between: ['a', 'b'], [kind]: TRANSPORTS[kind] }] },
    { seed, links },
  );
  async function drain() {
    state.sending = false;
    await t.advance('1s');
    for (const hub of ['a_to_b', 'b_to_a']) await t.waitForValue(`${hub}.hub.Unacknowledged`, 0, { within: '10m' });
    await t.advance('10s');
  }
  return { t, pick, state, drain };
}

const SEEDS = sweepSeeds(12);
const CASES = Object.keys(TRANSPORTS).flatMap((kind) => SEEDS.map((seed) => [kind, seed]));

test.each(CASES)('LINK-20 no call is lost or repeated over %s with seed %i', async (kind, seed) => {
  const { t, pick, state, drain } = await exchange(kind, seed);
  for (let round = 0; round < 4; round++) {
    await t.advance(4000 * pick());
    t.partition('a', 'b');
    await t.advance(8000 * pick());
    t.heal('a', 'b');
  }
  await drain();
  for (const calls of Object.values(state.received))
    expect(calls.map(([, n]) => n)).toEqual([...Array(state.sent[calls[0][0]]).keys()]);
  expect(t).not.toHaveLogged('a_to_b.hub.PeerRestarted');
});

test.each(CASES)(
  'LINK-20 through restarts over %s with seed %i, none is repeated and each loss is counted',
  async (kind, seed) => {
    const { t, pick, state, drain } = await exchange(kind, seed);
    const [survivor, victim] = seed % 2 ? ['a', 'b'] : ['b', 'a'];
    for (let round = 0; round < 4; round++) {
      await t.advance(3000 * pick());
      await t.kill(victim);
      await t.advance(4000 * pick() ** 3);
      await t.start(victim);
    }
    await drain();
    const numbers = state.received[victim].map(([, n]) => n);
    const counted = t
      .eventsOf(`${survivor}_to_${victim}.hub.PeerRestarted`)
      .reduce((sum, { args }) => sum + Number(args.calls), 0);
    const inItsQueueAtEachKill = 4 * 2;
    expect(numbers).toEqual([...new Set(numbers)].sort((x, y) => x - y));
    expect(numbers.length + counted + inItsQueueAtEachKill).toBeGreaterThanOrEqual(
      state.sent[state.received[victim][0][0]],
    );
  },
);

test.each([
  [1200, 30],
  [300, 3],
])(
  'LINK-21 a TCP link of %d bytes a second stays up and delivers, even if a packet outlasts the timeout',
  async (bytesPerSecond, calls) => {
    const [a, b] = ends(input.async(Numbered));
    const links = [{ between: ['left', 'right'], tcp: { port: 50100 } }];
    const topology = topologyOf({ a: on('left', a), b: on('right', b) }, ['a.send -> b.take'], { links });
    const t = await testTopology(topology, { links: { bytesPerSecond } });
    for (let n = 0; n < calls; n++) a.out.send({ life: 0, n, padding: new Uint8Array(5000) });
    await t.waitFor(() => b.calls.take.length === calls, { within: '3m' });
    expect(t.log.filter(({ severity }) => severity.startsWith('WARNING'))).toEqual([]);
  },
);
