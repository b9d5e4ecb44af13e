import { Ping, input, output } from 'tprime';
import { testTopology } from 'tprime/testing';
import { expect, test } from 'vitest';
import { DiskPing } from '../../../components/services/files/disk-ping.js';
import { probe, topologyOf } from '../../support/deploy.js';
import { deferred } from '../../support/wait.js';

const SERVICES = ['events', 'tlmSend', 'fileUplink', 'fileDownlink', 'fileManager', 'prmDb', 'com.log'];
const manager = { files: { type: 'Svc.FileManager', node: 'storage' } };
const links = [{ between: ['flight', 'storage'], tcp: { port: 50100 } }];

test("health knows each service, also by F´'s spelling, and each answers within a cycle", async () => {
  const t = await testTopology(topologyOf({ 'com.log': { type: 'Svc.ComLogger' } }, [], { include: ['tprime:gds'] }));
  for (const entry of [...SERVICES, 'com_log']) {
    expect(await t.command('health.HLTH_CHNG_PING', { entry, warningValue: 1, fatalValue: 1 })).toBe('OK');
  }
  await t.advance('5s');
  expect(t).not.toHaveLogged('health.HLTH_PING_WARN');
});

test.each([
  [{ remoteFatalCycles: 5 }, false],
  [{ entries: { files: { fatalCycles: 5 } } }, true],
])('with %j, a service that does not answer is fatal: %s', async (health, isFatal) => {
  const t = await testTopology(
    topologyOf(manager, [], { include: [{ file: 'tprime:core', config: { health } }], links }),
  );
  await t.advance('2s');
  await t.kill('storage');
  if (isFatal) t.expectFailure('files has not answered');
  await t.advance('20s');
  expect(['WARN', 'LATE'].map((kind) => t.eventsOf(`health.HLTH_PING_${kind}`).length)).toEqual([1, Number(isFatal)]);
});

test('a service that no link reaches, or that a health of fixed size has no port for, is left out', async () => {
  const fixed = probe({
    inputs: { back: input.sync(Ping, { size: 1 }) },
    outputs: { ping: output(Ping, { size: 1 }) },
  });
  const topologies = [
    { health: { type: 'Svc.Health', node: 'flight' }, ...manager },
    { health: fixed, group: { type: 'Svc.ActiveRateGroup' }, files: { type: 'Svc.FileManager' } },
  ];
  for (const instances of topologies) {
    const t = await testTopology(topologyOf(instances, [], { patterns: { health: 'health' } }));
    expect(t.log).toEqual([]);
  }
  expect(fixed.out.ping[0].target).toBe('group');
});

test('a ping waits for work on the disk to advance, and for nothing else', async () => {
  const keys = [];
  const ping = new DiskPing(({ key }) => keys.push(key));
  ping.ping(1);
  const work = deferred();
  const done = ping.during(work.promise);
  ping.ping(2);
  expect(keys).toEqual([1]);
  ping.advanced();
  ping.advanced();
  ping.ping(3);
  expect(keys).toEqual([1, 2]);
  work.resolve();
  await done;
  expect(keys).toEqual([1, 2, 3]);
});
