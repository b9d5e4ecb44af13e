import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { PrmDb } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { expect, test } from 'vitest';
import { readParameterFile } from '../../../components/services/prm-db/parameter-file.js';
import { bundled } from '../../support/bundled.js';
import { launch } from '../../support/cli.js';
import { folderWith } from '../../support/files.js';
import { vehicle, word } from '../../support/ground.js';
import { fromHex, hex } from '../../support/network.js';
import { install } from '../../support/typecheck.js';
import { until } from '../../support/wait.js';

const RECORDS = 'a5000000080000010040200000a50000000500000007ab';
const CRC = word(~crc32(fromHex(RECORDS)) >>> 0);
const start = (content, config = {}, more = {}) =>
  testComponent(PrmDb, {
    config: { file: 'p.dat', root: 'root', ...config },
    files: { 'p.dat': fromHex(content), ...more },
  });
const stored = (t, id) => hex(t.in.getPrm({ id }).value);

test.each([
  ['without a CRC', RECORDS],
  ['with a CRC', CRC + RECORDS],
  ['with a CRC in little-endian order', hex(fromHex(CRC).reverse()) + RECORDS],
])('PRM-1 it reads a file %s', async (_, content) => {
  const t = await start(content);
  expect([stored(t, 0x100), stored(t, 7), t.in.getPrm({ id: 8 }).found]).toEqual(['40200000', 'ab', false]);
});

test.each([
  [true, CRC + RECORDS],
  [false, RECORDS],
])("PRM-1 with crc %s it writes F´'s file", async (crc, expected) => {
  const t = await start('', { crc });
  t.in.setPrm({ id: 0x100, value: fromHex('40200000') });
  t.in.setPrm({ id: 7, value: fromHex('ab') });
  expect([await t.command.PRM_SAVE_FILE(), hex(t.files.read('p.dat'))]).toEqual(['OK', expected]);
});

test.each([
  RECORDS.slice(0, -2),
  `${RECORDS}00`,
  `${CRC}${RECORDS.slice(0, -2)}ff`,
  'a5000000030000000000',
  '68656c6c6f',
])('PRM-2 the corrupt file %s gives an event and no values, and is kept even through a save', async (content) => {
  const t = await start(content, {}, { 'p.dat.corrupt': 'earlier' });
  expect([t.events.PrmFileReadError.length, t.in.getPrm({ id: 0x100 }).found, hex(t.files.read('p.dat'))]).toEqual([
    1,
    false,
    content,
  ]);
  await t.command.PRM_SAVE_FILE();
  expect([hex(t.files.read('p.dat.corrupt-2')), t.files.read('p.dat.corrupt').length]).toEqual([content, 7]);
});

test.each([
  ['MERGE', 'ab'],
  ['RESET', ''],
])('PRM-3 a file loaded with %s takes effect at the commit', async (merge, other) => {
  const t = await start(RECORDS, {}, { 'root/new': fromHex('a5000000050000010001') });
  expect(await t.command.PRM_COMMIT_STAGED()).toBe('VALIDATION_ERROR');
  await t.command.PRM_LOAD_FILE({ fileName: 'new', merge });
  expect(stored(t, 0x100)).toBe('40200000');
  await t.command.PRM_COMMIT_STAGED();
  expect([stored(t, 0x100), stored(t, 7)]).toEqual(['01', other]);
});

test.each([undefined, 'payload'])(
  'PRM-4 a parameter that is set and saved outlives a restart, with its component on the node %s',
  async (node) => {
    const { t, demo } = await vehicle('4.1', { node });
    await t.command('Demo.probe.GAIN_PRM_SET', { val: 2.5 });
    await t.command('Demo.probe.GAIN_PRM_SAVE');
    await t.waitForEvent('prmDb.PrmIdAdded');
    await t.command('prmDb.PRM_SAVE_FILE');
    await t.command('Demo.probe.GAIN_PRM_SET', { val: 9 });
    for (const name of node ? ['flight', node] : ['main']) await t.restart(name);
    expect(demo.params.Gain).toBe(2.5);
  },
);

test('PRM-5 with its database away a component starts on defaults, cannot save them, and is updated later', async () => {
  const files = { 'tprime-data/PrmDb.dat': fromHex(RECORDS) };
  const { t, demo } = await vehicle('4.1', { node: 'payload', nodes: ['payload'], files });
  expect(t).toHaveLogged('tprime.ParametersLate', { instance: 'Demo.probe' });
  expect([demo.params.Gain, await t.command('Demo.probe.GAIN_PRM_SAVE')]).toEqual([1.5, 'BUSY']);
  await t.start('flight');
  await t.waitFor(() => demo.received.length > 0);
  expect(demo.received).toEqual([[2.5]]);
});

test('PRM-6 after a kill at any moment, the old file or the new one is whole', async () => {
  const cwd = folderWith({
    'saver.js': `import { PrmSet, createDeployment, defineComponent, output } from 'tprime';
      import { PrmDb } from 'tprime/components';
      let set;
      const type = defineComponent({ name: 'T.Setter', kind: 'passive', outputs: { set: output(PrmSet) } }).implement(({ out }) => ((set = out.set), {}));
      const db = await createDeployment({ name: 'T', instances: { s: { type }, db: { type: PrmDb, config: { file: 'p.dat' } } }, connections: ['s.set -> db.setPrm'] });
      await db.start();
      for (let round = 0; ; round++) {
        for (let id = 0; id < 40; id++) set({ id, value: new Uint8Array(60000).fill(round) });
        await db.command('db.PRM_SAVE_FILE');
        console.log(round);
      }`,
  });
  install(cwd);
  const program = await bundled(join(cwd, 'saver.js'));
  for (let rounds = 1; rounds <= 6; rounds++) {
    const saver = launch(process.execPath, [program], { cwd });
    await until(() => saver.stdout.split('\n').length > rounds);
    // Spinning for different lengths puts the kill at different points of a save.
    for (const end = performance.now() + 1.7 * rounds; performance.now() < end;);
    saver.child.kill('SIGKILL');
    await saver.ended;
    const values = [...readParameterFile(readFileSync(join(cwd, 'p.dat'))).values()];
    expect([values.length, new Set(values.map((value) => value[59_999])).size]).toEqual([40, 1]);
  }
});

test('a load, a commit and a save that are sent together act in that order', async () => {
  const t = await start(RECORDS, { crc: false }, { 'root/new': fromHex('a5000000050000010001') });
  t.send.PRM_LOAD_FILE({ fileName: 'new', merge: 'RESET' });
  t.send.PRM_COMMIT_STAGED();
  t.send.PRM_SAVE_FILE();
  await t.drain();
  expect(hex(t.files.read('p.dat'))).toBe('a5000000050000010001');
});
