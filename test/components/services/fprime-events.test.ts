// The events and channels that ground scripts for F´ look for.

import {
  CmdDispatcher,
  CmdSequencer,
  ComLogger,
  ComQueue,
  FileDownlink,
  FileManager,
  FileUplink,
  PrmDb,
  SpacePacketDeframer,
  SpacePacketFramer,
  TcDeframer,
  Version,
} from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { expect, test } from 'vitest';
import { writeFilePacket } from '../../../components/services/files/file-packets.js';
import { filePackets } from '../../support/file-packets.js';
import { GROUND, sequenceFile } from '../../support/ground.js';
import { fromHex, hex } from '../../support/network.js';

const config = { root: 'root' };
const files = { 'root/a': 'abc', 'root/full/b': '' };
const namesOf = (t) => t.log.map(({ name }) => name.split('.').at(-1));

test.each([
  ['CreateDirectory', { dirName: 'full' }, 'DirectoryCreateError', 1],
  ['RemoveDirectory', { dirName: 'full' }, 'DirectoryRemoveError', 6],
  ['MoveFile', { sourceFileName: 'x', destFileName: 'y' }, 'FileMoveError', 8],
  ['RemoveFile', { fileName: '../x', ignoreErrors: false }, 'FileRemoveError', 16],
  ['AppendFile', { source: 'x', target: 'a' }, 'AppendFileFailed', 8],
  ['FileSize', { fileName: 'x' }, 'FileSizeError', 8],
  ['ListDirectory', { dirName: 'a' }, 'ListDirectoryError', 4],
  ['CalculateCrc', { filename: 'x' }, 'CalculateCrcFailed', 1],
])('%s %j starts, and fails with %s and the status %d', async (command, args, event, status) => {
  const t = await testComponent(FileManager, { config, files });
  await t.command[command](args);
  expect([namesOf(t), t.events[event][0].status]).toEqual([[`${command}Started`, event, 'OperationFailed'], status]);
});

test.each([
  ['x', 0, 0, ['FileOpenError', 'DownlinkFailed']],
  ['a', 3, 0, ['DownlinkPartialFail', 'DownlinkFailed']],
  ['a', 1, 3, ['DownlinkPartialWarning', 'SendStarted', 'FileSent']],
  ['a', 1, 2, ['SendStarted', 'FileSent']],
])('a downlink of %s from %d for %d logs %j', async (sourceFileName, startOffset, length, events) => {
  const t = await testComponent(FileDownlink, { config, files });
  await t.command.SendPartial({ sourceFileName, destFileName: 'd', startOffset, length });
  expect(namesOf(t)).toEqual(events);
});

const [start, data, end] = filePackets('new', Buffer.from('abc'));
test.each([
  [[{ ...start, destination: 'full' }], ['FileOpenError', 'UplinkFailed']],
  [
    [start, { ...data, offset: 1 }],
    ['PacketOutOfBounds', 'UplinkFailed'],
  ],
  [
    [start, data, data, end],
    ['PacketDuplicate', 'PacketOutOfOrder', 'FileReceived'],
  ],
  [[data], ['InvalidReceiveMode']],
  [
    [{ ...start, destination: 'other' }, start, data, end],
    ['InvalidReceiveMode', 'UplinkFailed', 'FileReceived'],
  ],
  [[fromHex('000200')], ['InvalidPacketReceived', 'DecodeError']],
  [[fromHex('000300000000000000000302' + '61c3' + '036e6577'), data, end], ['FileReceived']],
])('uplink %# logs its events', async (packets, events) => {
  const t = await testComponent(FileUplink, { config, files });
  for (const packet of packets) {
    t.in.bufferSendIn({ buffer: t.buffer(packet.kind ? writeFilePacket({ descriptorBytes: 2 }, packet) : packet) });
  }
  await t.advance('10s');
  expect(namesOf(t).filter((name) => name !== 'Dropped')).toEqual(events);
});

const COMMAND = [1, 0, 0, '000000000101'];
test.each([
  ['CS_FileNotFound', undefined, {}],
  ['CS_FileSizeError', new Uint8Array(101), { size: 101 }],
  ['CS_FileCrcFailure', Uint8Array.from(sequenceFile([COMMAND])).fill(0, -4), { storedCRC: 0 }],
  ['CS_RecordInvalid', sequenceFile([COMMAND, [7, 0, 0, '00']]), { recordNumber: 1, error: 4 }],
  ['CS_RecordMismatch', sequenceFile([[2, 0, 0, '00']]), { header_records: 1, extra_bytes: 13 }],
  ['CS_TimeBaseMismatch', sequenceFile([COMMAND], '0001ff'), { time_base: 2, seq_time_base: 1 }],
  ['CS_TimeContextMismatch', sequenceFile([COMMAND], 'ffff05'), { currTimeBase: 0, seqTimeBase: 5 }],
])('a sequence is refused with %s', async (event, file, args) => {
  const t = await testComponent(CmdSequencer, {
    config: { ...config, maxFileBytes: 100 },
    files: file ? { 'root/s': file } : files,
    stubs: { timeGet: () => ({ base: 2, context: 0, seconds: 0, microseconds: 0 }) },
  });
  await t.command.CS_VALIDATE({ fileName: 's' });
  expect([namesOf(t), t.events[event]]).toMatchObject([[event, 'CS_FileInvalid'], [args]]);
});

test('a sequence that is stepped and waited for says so', async () => {
  const t = await testComponent(CmdSequencer, {
    config,
    files: { 'root/s': sequenceFile([COMMAND, COMMAND]) },
    stubs: { timeGet: () => ({ base: 2, context: 0, seconds: 0, microseconds: 0 }) },
  });
  await t.command.CS_MANUAL();
  await t.command.CS_RUN({ fileName: 's', block: 'NO_BLOCK' });
  await t.command.CS_START();
  await t.drain();
  t.in.cmdResponseIn({ opcode: 0x101, sequence: 1, status: 'OK' });
  await t.drain();
  await t.command.CS_STEP();
  t.send.CS_JOIN_WAIT();
  await t.command.CS_RUN({ fileName: 's', block: 'NO_BLOCK' });
  const { CS_CmdStarted, CS_CmdStepped, CS_JoinWaiting, CS_JoinWaitingNotComplete } = t.events;
  expect([CS_CmdStarted, CS_CmdStepped, CS_JoinWaiting, CS_JoinWaitingNotComplete]).toEqual([
    [{ filename: 's' }],
    [{ filename: 's', command: 1 }],
    [{ filename: 's', recordNumber: 1, opCode: 0x101 }],
    [{}],
  ]);
});

test('the database tells of a failed load, a commit of nothing, and the first ids that it lacks', async () => {
  const t = await testComponent(PrmDb, { config, files });
  t.in.getPrm({ id: 1 });
  await t.command.PRM_LOAD_FILE({ fileName: 'a', merge: 'MERGE' });
  await t.command.PRM_COMMIT_STAGED();
  expect(namesOf(t)).toEqual(['PrmDbFileLoadFailed', 'PrmFileReadError', 'PrmDbFileLoadInvalidAction']);
  t.in.setPrm({ id: 0, value: Uint8Array.of(1) });
  for (const id of [0, 1, 1, 2, 3, 4, 5, 6]) t.in.getPrm({ id });
  expect(t.events.PrmIdNotFound.map(({ Id }) => Id)).toEqual([1, 2, 3, 4, 5]);
});

test("a command that finds the dispatcher's queue full is counted and answered", async () => {
  const t = await testComponent(CmdDispatcher, { queueDepth: 1 });
  for (const context of [1, 2]) t.in.seqCmdBuff({ data: fromHex('000000000999'), context });
  expect([t.events.CommandDroppedQueueOverflow, t.tlm.CommandsDropped, t.dropped()]).toEqual([
    [{ OpCode: 0x999, Context: 2 }],
    [1],
    1,
  ]);
  expect(t.out.seqCmdStatus[0].args).toEqual({ opcode: 0x999, sequence: 2, status: 'BUSY' });
});

test('opcodes from outside the topology are announced as they register', async () => {
  const t = await testComponent(CmdDispatcher);
  for (const opcode of [0x999, 0x999]) t.in.compCmdReg({ opcode });
  expect(namesOf(t)).toEqual(['OpCodeRegistered', 'OpCodeReregistered']);
});

test('the queues report the most that they have held', async () => {
  const t = await testComponent(ComQueue);
  t.setWritable('dataOut', false);
  for (const port of [0, 1, 1]) t.in.comPacketQueueIn({ data: Uint8Array.of(0), context: 0 }, port);
  t.setWritable('dataOut', true);
  await t.advance('1s');
  expect(t.tlm).toMatchObject({ Waiting: [0], comQueueDepth: [[1, 2]], buffQueueDepth: [[0]] });
});

test('the first ten library and custom versions have channels', async () => {
  const libraries = [...'abcdefghijk'];
  const { tlm } = await testComponent(Version, { config: { libraries, custom: ['fpga 2'] } });
  expect([tlm.LibraryVersion10, tlm.CustomVersion01, tlm.CustomVersion02]).toEqual([['j'], ['fpga 2'], []]);
});

test('a packet log that cannot be begun says so', async () => {
  const t = await testComponent(ComLogger, { config: { folder: 'root/a' }, files });
  t.in.comIn({ data: fromHex('00'), context: 0 });
  await t.command.CloseFile();
  expect(namesOf(t).slice(0, 2)).toEqual(['FileOpenError', 'FileWriteError']);
});

test('the CCSDS deframers name a wrong CRC, channel and length', async () => {
  const frames = await testComponent(TcDeframer, { config: { virtualChannel: 2 } });
  const frame = GROUND['4.1'].wrap(fromHex('00'));
  for (const bytes of [frame, Uint8Array.from(frame).fill(0, -2)]) {
    frames.in.framedIn({ buffer: frames.buffer(bytes), status: 'RECV_OK' });
  }
  expect(frames.events).toMatchObject({
    InvalidVcId: [{ transmitted: 1, configured: 2 }],
    InvalidCrc: [{ transmitted: 0, computed: Buffer.from(frame).readUInt16BE(frame.length - 2) }],
  });
  const packets = await testComponent(SpacePacketDeframer);
  packets.in.comIn({ data: fromHex('1000c0000004abcd'), context: 0 });
  expect(packets.events.InvalidLength).toEqual([{ transmitted: 5, actual: 2 }]);
});

test('a space packet can be marked as a telecommand', async () => {
  const t = await testComponent(SpacePacketFramer, { config: { packetType: 'telecommand' } });
  t.in.comIn({ data: fromHex('0003ab'), context: 0 });
  expect(hex(t.out.comOut[0].args.data)).toBe('1003c00000020003ab');
});
