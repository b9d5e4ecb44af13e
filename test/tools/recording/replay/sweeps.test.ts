// A simulated run replays exactly. SWEEP=1-300 tries more seeds.

import { U32, channel, defineComponent, defineRequest, input, output } from 'tprime';
import { describe, expect, it } from 'vitest';
import { readBatch } from '../../../../framework/runtime/journal/batch-reader.js';
import { reportText } from '../../../../tools/recording/replay/report.js';
import { generateApplication, placeApplication } from '../../../support/generated-application.js';
import { journaledRun, replayOf } from '../../../support/journaled.js';
import { dice, sweepSeeds } from '../../../support/sweeps.js';

async function expectExactReplay(batches, source) {
  const report = await replayOf(batches, source);
  expect([...report.differences, ...report.gaps], reportText(report)).toEqual([]);
  return report.instances;
}

describe('a simulated run replays exactly', () => {
  it.each(sweepSeeds(2))('the demo, through commands, outages and restarts (seed %i)', async (seed) => {
    const { int, pick } = dice(seed, 'demo');
    const { t, batches } = await journaledRun('topologies/demo.yaml', { seed, links: { latencyMs: int(0, 40) } });
    const lives = { flight: 1, payload: 1 };
    const restart = (node) => {
      lives[node]++;
      return t.restart(node);
    };
    const mishaps = [
      () => restart('flight'),
      () => restart('payload'),
      () => t.command('thermostat.LOW_PRM_SET', { val: int(100, 210) / 10 }),
      () => t.command('camera.SET_HEATER', { on: pick([true, false]) }),
      () => t.partition('flight', 'payload'),
      () => t.heal('flight', 'payload'),
    ];
    for (let left = 6; left > 0; left--) {
      await t.advance(int(200, 4000));
      await pick(mishaps)();
    }
    await t.finish();
    const { camera, thermostat } = await expectExactReplay(batches(), 'topologies/demo.yaml');
    expect({ flight: thermostat.lives, payload: camera.lives }).toEqual(lives);
    expect(thermostat.compared).toBeGreaterThanOrEqual(t.valuesOf('thermostat.Readings').length);
  });

  it.each(sweepSeeds(2))('a generated application, with its services (seed %i)', async (seed) => {
    const { topology, options, results } = placeApplication(generateApplication(seed), true);
    const { t, batches } = await journaledRun(topology, {
      ...options,
      patterns: ['cmdDisp', 'tlm', 'health', 'prmDb'],
    });
    for (const start of results.starters) start();
    await t.waitFor(() => results.sending === 0 && results.expected === 0, { within: '5m' });
    await t.finish();
    const instances = await expectExactReplay(batches(), topology);
    const compared = Object.values(instances).reduce((sum, totals) => sum + totals.compared, 0);
    expect(compared).toBeGreaterThan(t.log.filter(({ name }) => /^w\d/.test(name)).length);
  });

  it('the reference vehicle', async () => {
    const { t, batches } = await journaledRun('topologies/ref.yaml', { patterns: ['*'] });
    await t.command('SG1.Settings', { type: 'NOISE', periodTicks: 5 });
    await t.command('SG2.AMPLITUDE_PRM_SET', { val: 3 });
    await t.advance('3s');
    await t.finish();
    const { SG1 } = await expectExactReplay(batches(), 'topologies/ref.yaml');
    expect(SG1.compared).toBeGreaterThan(90);
  });

  it('the board, through a press and a fault of its sensor', async () => {
    const { t, batches } = await journaledRun('topologies/board.yaml');
    await t.advance('1s');
    await t.command('bench.PRESS_BUTTON');
    await t.command('bench.CUT_SENSOR_POWER', { seconds: 1 });
    await t.advance('3s');
    await t.finish();
    expect(t.eventsOf('imu.Ready')).toHaveLength(2);
    const { imu } = await expectExactReplay(batches(), 'topologies/board.yaml');
    expect(imu.compared).toBeGreaterThan(50);
  });
});

const Ask = defineRequest('T.Ask', { depth: U32 }, { returns: U32 });

/** Each chain of promises stirs one number unseen, so that a callback out of its place changes all that follows. */
function tangle(seed, name) {
  return defineComponent({
    name: `T.${name}`,
    kind: dice(seed, name).pick(['passive', 'active']),
    inputs: { ask: input.sync(Ask) },
    outputs: { ask: output(Ask) },
    telemetry: { State: channel(U32) },
  }).implement(({ out, tlm, clock, random }) => {
    let state = 1;
    const below = (limit) => Math.floor(random() * limit);

    async function chain(depth) {
      for (let steps = below(5); steps > 0; steps--) {
        state = (state * 31 + steps + depth) % 1_000_003;
        const choice = below(10);
        if (choice < 4) await undefined;
        else if (choice < 7 && depth < 2) state += await out.ask({ depth: depth + 1 }).catch(() => 0);
        else if (choice < 8) await clock.sleep(below(2));
        else if (choice < 9) await out.ask.ready();
        else tlm.State(state);
      }
      return state;
    }

    return {
      inputs: { ask: ({ depth }) => chain(depth) },
      start: () => void clock.every(5, () => Promise.all([chain(0), chain(0), chain(0)])),
    };
  });
}

it.each(sweepSeeds(4))('promise callbacks run in their recorded order among the inputs (seed %i)', async (seed) => {
  const isSplit = seed % 2 === 0;
  const topology = {
    name: 'Tangle',
    instances: {
      a: { type: tangle(seed, 'A'), node: 'one' },
      b: { type: tangle(seed, 'B'), node: isSplit ? 'two' : 'one' },
    },
    connections: ['a.ask -> b.ask', 'b.ask -> a.ask'],
    links: isSplit ? [{ between: ['one', 'two'], local: {} }] : [],
  };
  const { t, batches } = await journaledRun(topology, { seed });
  await t.advance('100ms');
  await t.finish();
  const { a } = await expectExactReplay(batches(), topology);
  expect(a.compared).toBeGreaterThan(20);

  // A kill can end a journal after any entry.
  const [{ bytes, ...first }] = batches();
  const last = dice(seed, 'cut').pick(readBatch(bytes).entries).bytes;
  await expectExactReplay([{ ...first, bytes: bytes.subarray(0, last.byteOffset + last.length) }], topology);
});
