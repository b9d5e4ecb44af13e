// Every service that uses the disk, with each fault beginning at each of its operations.

import { basename } from 'node:path';
import { CmdSequencer, ComLogger, FileDownlink, FileManager, FileUplink, PrmDb, TextLogger } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { describe, expect, test } from 'vitest';
import { readFilePacket } from '../../../components/services/files/file-packets.js';
import { filePackets, sendPackets } from '../../support/file-packets.js';
import { sequenceFile } from '../../support/ground.js';
import { fromHex } from '../../support/network.js';

const CAUSES = {
  full: 'the disk is full',
  readOnly: 'the disk is read-only',
  removed: 'the disk has been removed',
  ioError: 'the disk gave an input/output error',
};
const FAULTS = [
  ['full', Infinity],
  ['readOnly', Infinity],
  ['ioError', Infinity],
  ['removed', 1],
];
const config = { root: 'root' };
const LARGE = 'x'.repeat(70_000);
const text = (bytes) => Buffer.from(bytes).toString('latin1');
const said = (t) => t.log.map((event) => event.text).join('\n');

/** Every file's content. A disk that goes on failing can keep a service from removing its temporary files. */
function contents(t, { temporary = true } = {}) {
  const isTemporary = (path) => path.split('/').some((name) => /^\.|\.part$/.test(name));
  const paths = t.files.list('.').filter((path) => temporary || !isTemporary(path));
  return Object.fromEntries(paths.map((path) => [path, text(t.files.read(path))]));
}

/** Calls `check` with a new test for each operation that `act` makes on a sound disk. */
async function atEachOperation({ start, act }, check) {
  const sound = await start();
  const first = sound.files.operations;
  await act(sound);
  const operations = sound.files.operations - first;
  expect(operations).toBeGreaterThan(0);
  for (let after = 0; after < operations; after++) {
    const t = await start();
    await check(t, after, sound);
    await t.finish();
  }
}

function manager(command, args) {
  const files = {
    'root/a': LARGE,
    'root/b': 'old',
    'root/tree/c': 'c',
    'root/tree/deep/d': 'd',
    'root/card/b': 'old',
    'root/empty/gone': '',
  };
  return {
    async start() {
      const t = await testComponent(FileManager, { config, files });
      t.files.remove('root/empty/gone');
      t.files.mount('root/card');
      return t;
    },
    act: (t) => t.command[command](args),
  };
}

function database(stored, act) {
  return {
    async start() {
      const files = { 'p.dat': fromHex(stored), 'root/new': fromHex('a5000000050000010001') };
      const t = await testComponent(PrmDb, { config: { ...config, file: 'p.dat' }, files });
      t.in.setPrm({ id: 9, value: fromHex('09') });
      return t;
    },
    act,
  };
}

const move = (sourceFileName, destFileName) => manager('MoveFile', { sourceFileName, destFileName });
const COMMANDS = {
  CreateDirectory: manager('CreateDirectory', { dirName: 'new/deep' }),
  RemoveDirectory: manager('RemoveDirectory', { dirName: 'empty' }),
  RemoveFile: manager('RemoveFile', { fileName: 'a', ignoreErrors: false }),
  MoveFile: move('a', 'b'),
  'MoveFile to a card': move('a', 'card/new'),
  'MoveFile of a folder to a card': move('tree', 'card/tree'),
  AppendFile: manager('AppendFile', { source: 'a', target: 'b' }),
  'AppendFile to a new file': manager('AppendFile', { source: 'a', target: 'new' }),
  FileSize: manager('FileSize', { fileName: 'a' }),
  ListDirectory: manager('ListDirectory', { dirName: 'tree' }),
  CalculateCrc: manager('CalculateCrc', { filename: 'a' }),
  PRM_SAVE_FILE: database('a50000000500000007ab', (t) => t.command.PRM_SAVE_FILE()),
  PRM_LOAD_FILE: database('', (t) => t.command.PRM_LOAD_FILE({ fileName: 'new', merge: 'MERGE' })),
  CS_RUN: {
    start: () =>
      testComponent(CmdSequencer, { config, files: { 'root/s': sequenceFile([]) }, unconnected: ['timeGet'] }),
    act: (t) => t.command.CS_RUN({ fileName: 's', block: 'BLOCK' }),
  },
  SendFile: {
    start: () => testComponent(FileDownlink, { config: { ...config, chunkBytes: 60_000 }, files: { 'root/a': LARGE } }),
    async act(t) {
      t.clear();
      const status = await t.command.SendFile({ sourceFileName: 'a', destFileName: 'b' });
      const last = t.out.bufferSendOut.at(-1)?.args.buffer.data;
      if (last) expect(readFilePacket({ descriptorBytes: 2 }, last).kind).toBe(status === 'OK' ? 'END' : 'CANCEL');
      return status;
    },
  },
  'an uplink': {
    start: () => testComponent(FileUplink, { config, files: { 'root/f': 'old' } }),
    async act(t) {
      t.clear();
      const packets = filePackets('f', Buffer.alloc(600, 'new'));
      await sendPackets(t, packets.toSpliced(2, 0, packets[0], packets[1]));
      await t.advance('10s');
      return t.out.fileAnnounce.length > 0 ? 'OK' : 'EXECUTION_ERROR';
    },
  },
};

describe.each(FAULTS)('with the fault %s lasting %d', (fault, times) => {
  const options = { temporary: times === 1 };

  test.each(Object.keys(COMMANDS))('%s does all or nothing, says why, and works afterwards', async (name) => {
    const { act } = COMMANDS[name];
    await atEachOperation(COMMANDS[name], async (t, after, sound) => {
      const before = contents(t);
      t.files.fail(fault, { after, times });
      const status = await act(t);
      t.files.repair();
      if (status !== 'OK') {
        expect(said(t), `at operation ${after}`).toContain(CAUSES[fault]);
        // A move whose last step fails, on a disk that then lets nothing be undone, leaves two whole copies.
        if (times > 1 && said(t).includes('it is now in both places'))
          return expect(contents(t, options)).toEqual({ ...before, ...contents(sound) });
        expect(contents(t, options), `at operation ${after}`).toEqual(before);
        expect(await act(t)).toBe('OK');
      }
      expect(contents(t, { temporary: status !== 'OK' }), `at operation ${after}`).toEqual(contents(sound));
    });
  });

  test('MoveFile over a file on a card keeps both files, or does the move', async () => {
    const scenario = move('a', 'card/b');
    await atEachOperation(scenario, async (t, after, sound) => {
      const before = contents(t);
      t.files.fail(fault, { after, times });
      if ((await scenario.act(t)) === 'OK') return expect(contents(t, { temporary: false })).toEqual(contents(sound));
      const now = contents(t);
      expect(said(t)).toContain(CAUSES[fault]);
      if (times === 1) expect(now).toEqual(before);
      else expect([now['root/a'], now['root/card/.b.replaced'] ?? now['root/card/b']]).toEqual([LARGE, 'old']);
    });
  });

  test('a corrupt parameter file is kept through a save', async () => {
    const scenario = database('68656c6c6f', (t) => t.command.PRM_SAVE_FILE());
    await atEachOperation(scenario, async (t, after, sound) => {
      t.files.fail(fault, { after, times });
      const status = await scenario.act(t);
      t.files.repair();
      if (status !== 'OK') {
        const wasSetAside = times > 1 && t.events.PrmFileSetAside.length > 0;
        expect(said(t)).toContain(CAUSES[fault]);
        expect(contents(t)[wasSetAside ? 'p.dat.corrupt' : 'p.dat']).toBe('hello');
        await scenario.act(t);
      }
      expect(contents(t)).toEqual(contents(sound));
    });
  });

  const time = { base: 2, context: 0, seconds: 1, microseconds: 0 };
  const LOGS = {
    TextLogger: {
      start: () => testComponent(TextLogger, { config: { file: 'log/events', maxFileBytes: 4096 } }),
      write: (t, number) => t.in.TextLogger({ id: 1, time, severity: 'COMMAND', text: String(number).repeat(1000) }),
      record: /1970\S+ COMMAND 0x1 (\d)\1{999}\n/g,
    },
    ComLogger: {
      start: () => testComponent(ComLogger, { config: { folder: 'log', maxFileBytes: 30 } }),
      write: (t, number) => t.in.comIn({ data: Buffer.from(String(number).repeat(8)), context: 0 }),
      record: /\0[\b](\d)\1{7}/g,
    },
  };

  test.each(Object.keys(LOGS))('%s keeps whole records, counts those it loses, and goes on', async (name) => {
    const { start, write, record } = LOGS[name];
    async function act(t, numbers = [0, 1, 2, 3, 4]) {
      for (const number of numbers) {
        write(t, number);
        await t.drain();
      }
    }
    await atEachOperation({ start, act }, async (t, after) => {
      t.files.fail(fault, { after, times });
      await act(t);
      t.files.repair();
      await act(t, [5]);
      const files = Object.entries(contents(t));
      const numbers = files.flatMap(([, content]) => [...content.matchAll(record)].map(([, number]) => number));
      const torn = files.filter(([, content]) => content.replace(record, '') !== '').map(([path]) => basename(path));
      expect([after, torn, new Set(numbers).size, numbers.length + t.dropped()]).toEqual([
        after,
        [],
        numbers.length,
        6,
      ]);
      expect(numbers).toContain('5');
      if (t.dropped() > 0) expect(said(t)).toContain(CAUSES[fault]);
    });
  });
});

test('AppendFile needs no room for a second copy, and takes back what did not fit', async () => {
  const t = await testComponent(FileManager, { config, files: { 'root/log': LARGE, 'root/part': 'y'.repeat(1000) } });
  t.files.mount('root', { capacityBytes: 72_500 });
  const append = () => t.command.AppendFile({ source: 'part', target: 'log' });
  expect([await append(), await append()]).toEqual(['OK', 'EXECUTION_ERROR']);
  expect(contents(t)).toEqual({ 'root/log': LARGE + 'y'.repeat(1000), 'root/part': 'y'.repeat(1000) });
  expect(t.events.OperationFailed[0].reason).toBe('the disk is full');
});

test('MoveFile from a read-only card leaves the destination as it was', async () => {
  const { start, act } = move('card/b', 'a');
  const t = await start();
  const before = contents(t);
  t.files.fail('readOnly', { under: 'root/card' });
  expect([await act(t), contents(t)]).toEqual(['EXECUTION_ERROR', before]);
});

test('a save keeps the parameters of a file that was not there at the start', async () => {
  const t = await testComponent(PrmDb, { config: { file: 'card/p.dat', crc: false } });
  t.in.setPrm({ id: 1, value: fromHex('02') });
  t.files.write('card/p.dat', fromHex('a5000000050000000101a50000000500000007ab'));
  await t.command.PRM_SAVE_FILE();
  expect(contents(t)).toEqual({ 'card/p.dat': text(fromHex('a5000000050000000102a50000000500000007ab')) });
});
