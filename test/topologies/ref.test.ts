// A topology test to copy.

import { testTopology } from 'tprime/testing';
import 'tprime/testing/vitest';
import { describe, expect, test } from 'vitest';
import { SignalGen } from '../../deployments/ref/signal-gen.js';

describe.each(['topologies/ref.yaml', 'topologies/ref-3.5.yaml'])('%s', (file) => {
  test('it runs quietly for an hour while the ground system is away', async () => {
    const t = await testTopology(file);
    await t.advance('1h');
    expect(t.log.map(({ name }) => name)).toEqual(['comDriver.ConnectFailed']);
    expect([t.valuesOf('SG1.Output').length, t.valuesOf('SG2.Output').length]).toEqual([36_000, 3600]);
  });

  test('a saved amplitude outlives a restart', async () => {
    const t = await testTopology(file, { set: ['SG1.type=SQUARE'] });
    await t.command('SG1.AMPLITUDE_PRM_SET', { val: 3 });
    await t.command('SG1.AMPLITUDE_PRM_SAVE');
    await t.command('prmDb.PRM_SAVE_FILE');
    await t.restart('main');
    await t.advance('1s');
    expect(t).toHaveTelemetry('SG1.Output', 3);
  });

  test('a capture is stored as a data product', async () => {
    const t = await testTopology(file, { set: ['SG1.type=SQUARE', 'SG1.periodTicks=4'] });
    await t.command('SG1.Capture', { samples: 4 });
    await t.waitForEvent('dpWriter.FileWritten');
    expect(t.productsOf('SG1.Waveform')[0].records[1]).toEqual({ name: 'Samples', value: [1, 1, -1, -1] });
  });
});

test('with a generator on a second node, a clean stop drops nothing', async () => {
  const t = await testTopology({
    name: 'Split',
    include: ['tprime:ref'],
    instances: { SG3: { type: SignalGen, node: 'payload' } },
    connections: ['fastGroup.RateGroupMemberOut -> SG3.schedIn'],
    links: [{ between: ['flight', 'payload'], udp: { port: 50100 } }],
  });
  await t.advance('10s');
  await t.finish();
  expect(t).not.toHaveLogged('tprime.Dropped');
  expect(t.valuesOf('SG3.Output').length).toBe(t.valuesOf('SG1.Output').length);
});
