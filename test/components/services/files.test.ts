import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { BufferSend, FwBuffer, input, output } from 'tprime';
import { CmdSequencer, FileDownlink, FileManager, FileUplink, PrmDb } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { describe, expect, test } from 'vitest';
import { addToChecksum, readFilePacket, writeFilePacket } from '../../../components/services/files/file-packets.js';
import { deploy, probe } from '../../support/deploy.js';
import { numbered } from '../../support/drivers.js';
import { filePackets } from '../../support/file-packets.js';
import { folderWith } from '../../support/files.js';
import { until } from '../../support/wait.js';

const wire = { descriptorBytes: 2 };
const config = { root: 'root' };

describe('FileUplink', () => {
  const content = numbered(1001);
  async function uplink(change, more = {}) {
    const t = await testComponent(FileUplink, { config: { ...config, ...more }, files: { 'root/a/f': 'good' } });
    for (const packet of change(filePackets('/a/f', content)))
      t.in.bufferSendIn({ buffer: t.buffer(writeFilePacket(wire, packet)) });
    await t.advance('15m');
    return { t, stored: Buffer.from(t.files.read('root/a/f')) };
  }

  test.each([
    ['in order', (packets) => packets],
    ['out of order and repeated', ([start, a, b, c, d, end]) => [start, c, a, a, d, b, c, end]],
    ['after an uplink that was left unfinished', (packets) => [...packets.slice(0, 2), ...packets]],
  ])('FILE-1 a file whose packets come %s is stored', async (_, change) => {
    const { t, stored } = await uplink(change);
    expect([stored.equals(content), t.out.fileAnnounce.length]).toEqual([true, 1]);
  });

  test.each([
    ['a wrong checksum', (packets) => packets.with(5, { ...packets[5], checksum: 1 }), 'its checksum is'],
    ['a missing packet', (packets) => packets.toSpliced(2, 1), '256 of its bytes did not arrive'],
    ['a packet beyond its end', (packets) => packets.with(4, { ...packets[4], offset: 900 }), 'beyond its end'],
    ['packets that overlap', (packets) => packets.with(2, { ...packets[2], offset: 100 }), 'overlap'],
    ['a cancel', (packets) => packets.with(3, { kind: 'CANCEL', index: 3 }), 'was canceled'],
    ['no end', (packets) => packets.slice(0, -1), 'nothing came for'],
    ['too many bytes', (packets) => packets, 'over maxFileBytes', { maxFileBytes: 1000 }],
  ])('FILE-2 an uplink with %s leaves the good file, and no other', async (_, change, said, more) => {
    const { t, stored } = await uplink(change, more);
    expect([stored.toString(), t.files.read('root/a/.unit.part')]).toEqual(['good', undefined]);
    expect(t.log.map(({ text }) => text)).toContainEqual(expect.stringContaining(said));
  });
});

describe('FileDownlink', () => {
  const content = numbered(200_000);
  const names = { sourceFileName: 'f', destFileName: 'g' };
  const start = () => testComponent(FileDownlink, { config, files: { 'root/f': content, 'root/empty': '' } });
  const sent = (t) => t.out.bufferSendOut.map(({ args }) => readFilePacket(wire, args.buffer.data));

  test.each([
    ['SendFile', names, 0, 200_000],
    ['SendFile', { ...names, sourceFileName: 'empty' }, 0, 0],
    ['SendPartial', { ...names, startOffset: 3, length: 1000 }, 3, 1003],
    ['SendPartial', { ...names, startOffset: 199_999, length: 1000 }, 199_999, 200_000],
  ])('FILE-3 %s %j sends those bytes, numbered, with their checksum', async (name, args, from, to) => {
    const t = await start();
    expect(await t.command[name](args)).toBe('OK');
    const packets = sent(t);
    const part = content.subarray(from, to);
    expect(Buffer.concat(packets.flatMap(({ data }) => data ?? [])).equals(part)).toBe(true);
    expect(packets.at(-1)).toEqual({ kind: 'END', index: packets.length - 1, checksum: addToChecksum(0, from, part) });
  });

  test('FILE-4 it waits for the link, a cancel reaches the ground, and the next request follows', async () => {
    const t = await start();
    t.stubs.bufferSendOut = () => t.out.bufferSendOut.length === 3 && t.setWritable('bufferSendOut', false);
    t.send.SendFile(names);
    t.send.SendFile({ ...names, sourceFileName: 'empty' });
    await t.advance('1m');
    await t.command.Cancel();
    t.setWritable('bufferSendOut', true);
    await t.drain();
    expect(sent(t).map(({ kind, index }) => `${kind} ${index}`)).toEqual([
      'START 0',
      'DATA 1',
      'DATA 2',
      'CANCEL 3',
      'START 0',
      'END 1',
    ]);
    expect(t.responses.map(({ status }) => status)).toEqual(['OK', 'EXECUTION_ERROR', 'OK']);
  });
});

describe('on a real disk', () => {
  async function services() {
    const top = folderWith({ 'root/a.txt': 'abc', 'root/sub/b.txt': 'de', 'root-other/secret': 'secret' });
    const root = join(top, 'root');
    for (const [name, target] of Object.entries({
      out: '../root-other',
      leak: '../root-other/secret',
      dangling: '../root-other/new',
      near: 'sub',
    })) {
      symlinkSync(target, join(root, name));
    }
    execFileSync('mkfifo', [join(root, 'pipe')]);
    const ground = probe({ inputs: { down: input.sync(BufferSend) }, outputs: { up: output(BufferSend) } });
    const types = { up: FileUplink, down: FileDownlink, files: FileManager, prm: PrmDb };
    const instances = Object.entries(types).map(([name, type]) => [
      name,
      { type, config: { root, ...(name === 'prm' && { file: join(top, 'p') }) } },
    ]);
    const running = await deploy(
      { ground, ...Object.fromEntries(instances), seq: { type: CmdSequencer, config: { root } } },
      ['ground.up -> up.bufferSendIn', 'down.bufferSendOut -> ground.down', 'seq.comCmdOut -> cmdDisp.seqCmdBuff[0]'],
      { include: ['tprime:core'] },
    );
    const uplink = (name) =>
      filePackets(name, Buffer.from('new')).forEach((packet) =>
        ground.out.up({ buffer: new FwBuffer(writeFilePacket(wire, packet)) }),
      );
    return { ...running, top, root, ground, uplink, run: (name, args) => running.deployment.command(name, args) };
  }

  test.each([
    '../root-other/secret',
    'sub/../../root-other/secret',
    'out/secret',
    'out/new/deep',
    'leak',
    'dangling',
    'pipe',
    'a\0b',
  ])('FILE-5 no service reads or writes through %j', async (path) => {
    const { top, run, uplink, logged, ground } = await services();
    const attempts = [
      ['down.SendFile', { sourceFileName: path, destFileName: 'x' }],
      ['files.AppendFile', { source: path, target: 'a.txt' }],
      ['files.AppendFile', { source: 'a.txt', target: path }],
      ['files.FileSize', { fileName: path }],
      ['files.CalculateCrc', { filename: path }],
      ['files.CreateDirectory', { dirName: path }],
      ['files.ListDirectory', { dirName: path }],
      ['prm.PRM_LOAD_FILE', { fileName: path, merge: 'MERGE' }],
      ['seq.CS_VALIDATE', { fileName: path }],
    ];
    for (const [name, args] of attempts) expect([name, await run(name, args)]).toEqual([name, 'EXECUTION_ERROR']);
    uplink(path);
    await until(() => logged('up.UplinkFailed').length);
    await run('files.MoveFile', { sourceFileName: 'a.txt', destFileName: path });
    await run('files.RemoveFile', { fileName: path, ignoreErrors: true });
    expect([
      readdirSync(join(top, 'root-other')),
      readFileSync(join(top, 'root-other/secret'), 'utf8'),
      ground.calls.down,
    ]).toEqual([['secret'], 'secret', []]);
  });

  test('FILE-6 each file command does its work, with / as the folder and links inside it followed', async () => {
    const { root, run, uplink, logged } = await services();
    uplink('/near/new/c.txt');
    await until(() => logged('up.FileReceived').length);
    const steps = [
      ['CreateDirectory', { dirName: '/d' }],
      ['AppendFile', { source: 'sub/new/c.txt', target: 'a.txt' }],
      ['AppendFile', { source: 'a.txt', target: 'a.txt' }],
      ['MoveFile', { sourceFileName: 'a.txt', destFileName: 'd/e.txt' }],
      ['FileSize', { fileName: 'd/e.txt' }],
      ['CalculateCrc', { filename: 'd/e.txt' }],
      ['RemoveFile', { fileName: 'sub/new/c.txt', ignoreErrors: false }],
      ['RemoveFile', { fileName: 'absent', ignoreErrors: true }],
      ['RemoveDirectory', { dirName: 'sub/new' }],
      ['ListDirectory', { dirName: 'near' }],
    ];
    for (const [name, args] of steps) expect([name, await run(`files.${name}`, args)]).toEqual([name, 'OK']);
    for (const dirName of ['/', './', 'd'])
      expect(await run('files.RemoveDirectory', { dirName })).toBe('EXECUTION_ERROR');
    expect([readFileSync(join(root, 'd/e.txt'), 'utf8'), existsSync(join(root, 'a.txt'))]).toEqual([
      'abcnewabcnew',
      false,
    ]);
    expect([logged('files.FileSizeSucceeded')[0].size, logged('files.CalculateCrcSucceeded')[0].crc]).toEqual([
      12n,
      crc32('abcnewabcnew'),
    ]);
    expect(logged('files.DirectoryListing')).toEqual([{ dirName: 'near', fileName: 'b.txt', fileSize: 2n }]);
  });
});
