import { describe, expect, test } from 'vitest';
import { splitVehicle } from '../support/split-vehicle.js';
import { dice, sweepSeeds } from '../support/sweeps.js';

const NODES = ['n0', 'n1', 'n2'];

/** A few partitions and crashes, which overlap as they happen to, while the vehicle is kept busy. */
async function throughFaults(vehicle, { int, pick, chance }) {
  const { t, links } = vehicle;
  const undo = new Map();
  for (let faults = int(2, 5); faults > 0; faults--) {
    const subject = chance(0.5) ? pick(NODES) : pick(links).between;
    if (undo.has(subject)) {
      await undo.get(subject)();
      undo.delete(subject);
    } else if (NODES.includes(subject)) {
      await t.kill(subject);
      undo.set(subject, () => t.start(subject));
    } else {
      t.partition(...subject);
      undo.set(subject, () => t.heal(...subject));
    }
    await t.advance(pick([int(0, 50), int(0, 1000), int(0, 6000)]));
  }
  for (const mend of undo.values()) {
    await mend();
    await t.advance(int(0, 500));
  }
}

describe.each(sweepSeeds(24))('seed %d', (seed) => {
  test('SPLT-2 the reference vehicle on three nodes converges after partitions and restarts', async () => {
    const vehicle = await splitVehicle(seed, NODES);
    const { t, commands, requests, ground } = vehicle;
    const rolls = dice(seed, 'faults');
    await t.advance(rolls.int(0, 2500));
    await throughFaults(vehicle, rolls);
    await t.waitFor(
      () => commands.at(-1)?.life === vehicle.operatorLife && requests.at(-1)?.life === vehicle.operatorLife,
    );
    vehicle.busy = false;

    // What an operator sent before it crashed has nobody left to answer to.
    const awaited = () => [...commands, ...requests].filter(({ life }) => life === vehicle.operatorLife);
    await t.waitFor(() => awaited().every(({ answers }) => answers.length > 0), { within: '2m' });
    await t.waitFor(() => vehicle.allInReach(), { within: '2m' });
    await t.advance('6s');

    expect(vehicle.strayAnswers).toEqual([]);
    for (const { answers, runs, ownAnswer, failures } of [...commands, ...requests]) {
      expect([answers.length <= 1, runs <= 1]).toEqual([true, true]);
      if (answers.length > 0 && !failures.includes(answers[0])) expect([answers[0], runs]).toEqual([ownAnswer, 1]);
    }

    // SG2's amplitude is never commanded, so it must be the stored one.
    expect(ground.get('SG2.Amplitude')).toBe(7);
    for (const channel of ['SG1.Amplitude', 'SG1.Setup', 'SG2.Setup', 'unit.Latest'])
      expect([channel, ground.get(channel)]).toEqual([channel, t.valuesOf(channel).at(-1)]);
    expect(await t.command('SG1.AMPLITUDE_PRM_SAVE')).toBe('OK');
    await t.command('prmDb.PRM_SAVE_FILE');
    expect(vehicle.storedAmplitude()).toBe(t.valuesOf('SG1.Amplitude').at(-1));
    expect(vehicle.lateInAnswering()).toEqual([]);
    // It fails for a buffer that a pool never got back.
    await t.finish();
  });
});
