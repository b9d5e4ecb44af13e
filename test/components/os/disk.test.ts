import { chmodSync, mkdtempSync, readFileSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { testComponent } from 'tprime/testing';
import { describe, expect, onTestFinished, test } from 'vitest';
import { deploy, probe } from '../../support/deploy.js';
import { folderWith } from '../../support/files.js';

/** Each gives a component's `disk`, a folder, and another folder on a second file system. */
const PLACES = {
  async real() {
    const user = probe({});
    await deploy({ user });
    const card = mkdtempSync('/dev/shm/tprime-');
    onTestFinished(() => rmSync(card, { recursive: true }));
    return { disk: user.disk, home: folderWith({}), card };
  },
  async simulated() {
    const user = probe({});
    const { files } = await testComponent(user.type);
    files.mount('/card');
    await user.disk.makeFolders('/home');
    return { disk: user.disk, home: '/home', card: '/card', files };
  },
};
const textOf = async (disk, path) => Buffer.from(await disk.readFile(path)).toString();

async function* failingBlocks() {
  yield Buffer.from('half');
  throw new Error('the camera failed');
}

describe.each(Object.keys(PLACES))('the %s disk', (place) => {
  test('calls on one path take effect in order, without being awaited', async () => {
    const { disk, home } = await PLACES[place]();
    const path = join(home, 'new/deep/f');
    const reused = Buffer.from('b');
    const calls = [disk.writeFile(path, 'a'), disk.appendFile(path, reused), disk.appendFile(path, 'ç')];
    reused.fill('x');
    expect(await textOf(disk, path)).toBe('abç');
    await Promise.all(calls);
    expect([await disk.list(join(home, 'new/deep')), await disk.entry(path)]).toMatchObject([
      ['f'],
      { kind: 'file', size: 4 },
    ]);
  });

  test.each(['writeFile', 'appendFile'])('%s changes nothing when its content fails', async (method) => {
    const { disk, home } = await PLACES[place]();
    await disk.writeFile(join(home, 'f'), 'old');
    for (const name of ['f', 'new'])
      await expect(disk[method](join(home, name), failingBlocks())).rejects.toThrow('the camera failed');
    expect([await disk.list(home), await textOf(disk, join(home, 'f'))]).toEqual([['f'], 'old']);
  });

  test('a file and a folder move to another file system, with their permissions', async () => {
    const { disk, home, card } = await PLACES[place]();
    await disk.writeFile(join(home, 'tree/deep/a'), 'a');
    await disk.writeFile(join(card, 'b'), 'old');
    const file = await disk.open(join(home, 'b'), 'create', { permissions: 0o770 });
    await file.write(0, Buffer.from('new!'));
    await file.truncate(3);
    await file.close();
    for (const name of ['tree', 'b']) await disk.move(join(home, name), join(card, name));
    expect([await disk.list(home), await disk.list(card)]).toEqual([[], ['b', 'tree']]);
    expect([await textOf(disk, join(card, 'tree/deep/a')), await textOf(disk, join(card, 'b'))]).toEqual(['a', 'new']);
    expect((await disk.entry(join(card, 'b'))).permissions).toBe(0o770);
  });

  test('what is appended while a file moves to another file system is not lost', async () => {
    const { disk, home, card } = await PLACES[place]();
    const log = join(home, 'log');
    await Promise.all([disk.appendFile(log, 'a'), disk.move(log, join(card, 'log')), disk.appendFile(log, 'b')]);
    expect([await textOf(disk, join(card, 'log')), await textOf(disk, log)]).toEqual(['a', 'b']);
  });

  test('each refusal has its code, and its cause in words', async () => {
    const { disk, home, card } = await PLACES[place]();
    const at = (name) => join(home, name);
    await disk.writeFile(at('folder/f'), 'abc');
    await disk.writeFile(join(card, 'full/g'), '');
    const refusals = [
      [() => disk.readFile(at('missing')), 'ENOENT', 'it does not exist'],
      [() => disk.appendFile(at('missing'), 'x', { create: false }), 'ENOENT', 'it does not exist'],
      [() => disk.readFile(at('folder')), 'EISDIR', 'it is a folder'],
      [() => disk.writeFile(at('folder'), 'x'), 'EISDIR', 'it is a folder'],
      [() => disk.writeFile(at('folder/f/x'), 'x'), 'ENOTDIR', 'a part of the path is not a folder'],
      [() => disk.open(at('folder/f'), 'create'), 'EEXIST', 'it exists already'],
      [() => disk.removeFolder(at('folder')), 'ENOTEMPTY', 'the folder is not empty'],
      [() => disk.move(at('folder'), join(card, 'full')), 'ENOTEMPTY', 'the folder is not empty'],
      [() => disk.move(at('folder/f'), join(card, 'full')), 'EISDIR', 'it is a folder'],
      [() => disk.move(at('missing'), join(card, 'x')), 'ENOENT', 'it does not exist'],
      [
        () => disk.move(at('folder'), join(card, 'x'), { signal: AbortSignal.abort() }),
        '',
        'it was stopped before its end',
      ],
      [() => disk.readFile(at('folder/f'), { maxBytes: 2 }), '', 'it has 3 bytes, over the limit of 2'],
    ];
    for (const [call, code, reason] of refusals)
      await expect(call(), String(call)).rejects.toMatchObject({ name: 'DiskError', code, reason });
    await expect(disk.remove(at('missing'))).rejects.toThrow(`Cannot remove ${at('missing')}: it does not exist`);
    expect([await disk.list(home), await disk.list(card)]).toEqual([['folder'], ['full']]);
  });
});

test('writeFile replaces the file behind a link, and keeps its permissions', async () => {
  const { disk } = await PLACES.real();
  const folder = folderWith({ key: 'old' });
  chmodSync(join(folder, 'key'), 0o600);
  symlinkSync('key', join(folder, 'link'));
  await disk.writeFile(join(folder, 'link'), 'new');
  expect([readFileSync(join(folder, 'key'), 'utf8'), statSync(join(folder, 'key')).mode & 0o777]).toEqual([
    'new',
    0o600,
  ]);
});

describe("a test's faults", () => {
  test('a mounted folder fills up, and has room again after a removal', async () => {
    const { disk, files } = await PLACES.simulated();
    files.mount('/card', { capacityBytes: 10 });
    await disk.writeFile('/card/a', '123456');
    await expect(disk.writeFile('/card/b', '12345')).rejects.toMatchObject({ code: 'ENOSPC' });
    expect(await disk.space('/card')).toEqual({ totalBytes: 10, freeBytes: 4 });
    await disk.remove('/card/a');
    await disk.writeFile('/card/b', '1234567890');
    expect(files.list('/card')).toEqual(['b']);
  });

  test('a fault keeps to its folder, begins after so many operations, and ends after so many more', async () => {
    const { disk, files } = await PLACES.simulated();
    files.fail('removed', { under: '/home', after: 1, times: 2 });
    const outcomes = [];
    for (const folder of ['/home', '/home', '/card', '/home', '/home'])
      outcomes.push(
        await disk.list(folder).then(
          () => 'ok',
          ({ code }) => code,
        ),
      );
    expect(outcomes).toEqual(['ok', 'ENODEV', 'ok', 'ENODEV', 'ok']);
  });

  test('a torn tail is not cut from a file that has been replaced since', async () => {
    const { disk, files } = await PLACES.simulated();
    files.write('/home/log', 'one ');
    files.fail('ioError', { after: 2 });
    await expect(disk.appendFile('/home/log', 'two ')).rejects.toThrow('what follows byte 4 could not be taken back');
    files.repair();
    files.write('/home/log', 'another');
    await disk.appendFile('/home/log', '!');
    expect(await textOf(disk, '/home/log')).toBe('another!');
  });

  test('a fault that does not exist, or a count that is none, is refused by name', async () => {
    const { files } = await PLACES.simulated();
    expect(() => files.fail('ful')).toThrow('The faults are full, readOnly, removed, ioError');
    expect(() => files.fail('full', { after: -1 })).toThrow('after must be a whole number');
  });
});
