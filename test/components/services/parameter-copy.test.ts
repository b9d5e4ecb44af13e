import { PrmDb } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { expect, test } from 'vitest';
import { writeParameterFile } from '../../../components/services/prm-db/parameter-file.js';
import { hex } from '../../support/network.js';

const FILE = 'tprime-data/PrmDb.dat';
const COPY = 'tprime-data/files/PrmDb.dat';
const NOTE = 'tprime-data/.PrmDb.dat.copied';
const KEPT = `${COPY}.unused`;
const holding = (value, id = 7) => writeParameterFile(new Map([[id, Uint8Array.of(value)]]), true);

const start = (files, config) => testComponent(PrmDb, { files, config });
const valueOf = (t) => t.in.getPrm({ id: 7 }).value[0];
const warningsOf = (t) => t.log.filter(({ severity }) => severity.startsWith('WARNING')).map(({ text }) => text);

/** Starts again on the same files, but for `changes`. An undefined one is removed. */
function restart(t, changes = {}) {
  const files = { ...Object.fromEntries([FILE, COPY, NOTE].map((path) => [path, t.files.read(path)])), ...changes };
  return start(Object.fromEntries(Object.entries(files).filter(([, content]) => content)));
}

async function save(t, value) {
  t.in.setPrm({ id: 7, value: Uint8Array.of(value) });
  expect(await t.command.PRM_SAVE_FILE()).toBe('OK');
  return t;
}

test('a file in the usual place loads, and the ground can fetch it at once and after each save', async () => {
  const t = await start({ [FILE]: holding(1) });
  expect([valueOf(t), hex(t.files.read(COPY))]).toEqual([1, hex(holding(1))]);
  await save(t, 2);
  expect([FILE, COPY].map((path) => hex(t.files.read(path)))).toEqual([hex(holding(2)), hex(holding(2))]);
  expect([valueOf(await restart(t)), warningsOf(t), t.files.read(KEPT)]).toEqual([2, [], undefined]);
});

test.each([
  ['the ground has replaced the copy', { [COPY]: holding(3) }, 3],
  ["the ground's file lacks the parameter", { [COPY]: holding(3, 8) }, undefined],
  ['the ground has removed the copy', { [COPY]: undefined }, 2],
  ['the file was replaced on board', { [FILE]: holding(4) }, 4],
  ['the file was removed on board', { [FILE]: undefined }, undefined],
  ['the ground has replaced the copy of a corrupt file', { [FILE]: 'junk', [COPY]: holding(3) }, 3],
])('after a start at which %s, the file and its copy agree', async (_, changes, value) => {
  const t = await restart(await save(await start({}), 2), changes);
  expect([valueOf(t), t.files.read(COPY), t.files.read(KEPT)]).toEqual([value, t.files.read(FILE), undefined]);
  expect(valueOf(await restart(t, { [COPY]: undefined }))).toBe(value);
});

test("a vehicle that has never saved takes the ground's file", async () => {
  expect(valueOf(await start({ [COPY]: holding(3) }))).toBe(3);
});

test('a corrupt file from the ground is reported and costs no value, and a save keeps it', async () => {
  const t = await restart(await start({ [FILE]: holding(1) }), { [COPY]: 'junk' });
  expect([valueOf(t), warningsOf(t)]).toEqual([1, [expect.stringContaining('Cannot use PrmDb.dat')]]);
  await save(t, 2);
  expect([Buffer.from(t.files.read(KEPT)).toString(), valueOf(await restart(t))]).toEqual(['junk', 2]);
});

test('the copy stands in for a corrupt file', async () => {
  const t = await restart(await start({ [FILE]: holding(1) }), { [FILE]: 'junk' });
  expect([valueOf(t), t.events.PrmFileReadError.length]).toEqual([1, 1]);
});

test('a file of that name from before there were copies is kept, and not loaded', async () => {
  const t = await start({ [FILE]: holding(1), [COPY]: holding(9) });
  expect([valueOf(t), hex(t.files.read(COPY)), hex(t.files.read(KEPT))]).toEqual([1, hex(holding(1)), hex(holding(9))]);
});

test('a save works although the copy cannot be written', async () => {
  const t = await save(await start({ 'tprime-data/files': 'not a folder' }), 2);
  expect([hex(t.files.read(FILE)), t.events.PrmFileWriteError.length]).toEqual([hex(holding(2)), 1]);
});

test.each([{ groundCopy: false }, { file: 'own.dat' }])('with %j the ground has no copy', async (config) => {
  const t = await start({ [COPY]: holding(9) }, config);
  expect(valueOf(t)).toBeUndefined();
  await save(t, 2);
  expect(hex(t.files.read(COPY))).toBe(hex(holding(9)));
});
