import fc from 'fast-check';
import { ComLogger, ComQueue, ComSplitter, TmFramer } from 'tprime/components';
import { testComponent, testTopology } from 'tprime/testing';
import { describe, expect, test } from 'vitest';
import { vehicle, word } from '../../../support/ground.js';
import { fromHex, hex } from '../../../support/network.js';

describe.each(['3.5', '4.1'])('GDS %s', (version) => {
  const BAD = {
    'an unknown opcode': [({ up, descriptor }) => up(`${descriptor(0)}00000999`), 'cmdDisp.InvalidCommand'],
    'short arguments': [({ up, descriptor }) => up(`${descriptor(0)}000001010000`), 'cmdDisp.OpCodeError'],
    'extra arguments': [({ up, descriptor }) => up(`${descriptor(0)}0000010000`), 'cmdDisp.OpCodeError'],
    'an invalid enum': [
      ({ up, descriptor }) => up(`${descriptor(0)}00000104${'00'.repeat(13)}0700000000`),
      'cmdDisp.OpCodeError',
    ],
    'half an opcode': [({ up, descriptor }) => up(`${descriptor(0)}0000`), 'cmdDisp.MalformedCommand'],
    'half a descriptor': [({ up }) => up('00'), 'tprime.Dropped'],
    'an unknown descriptor': [({ up, descriptor }) => up(`${descriptor(9)}00`), 'router.Unroutable'],
    'a broken file packet': [({ up, descriptor }) => up(`${descriptor(3)}0900`), 'fileUplink.DecodeError'],
    'a bad CRC': [
      ({ raw, wrap, descriptor }) => raw(Uint8Array.from(wrap(fromHex(`${descriptor(0)}00000100`))).fill(0, -1)),
      'tprime.Dropped',
    ],
    'a frame cut short': [({ raw, wrap }) => raw(wrap(new Uint8Array(900)).subarray(0, 20)), 'tprime.Dropped'],
    junk: [({ raw }) => raw(Buffer.from('hello')), 'tprime.Dropped'],
  };

  test.each(Object.keys(BAD))('GND-3 %s is an event, and the next command works', async (name) => {
    const [send, event] = BAD[name];
    const link = await vehicle(version);
    await send(link);
    await link.up(`${link.descriptor(0)}0000010100000007`);
    await link.t.waitForEvent(event, { args: event.endsWith('OpCodeError') ? { error: 'FORMAT_ERROR' } : {} });
    await link.t.waitForEvent('cmdDisp.OpCodeCompleted');
    expect(link.demo.received).toEqual([[7]]);
  });

  test('GND-3 no packet makes a service fail', async () => {
    const { t, up, demo, descriptor } = await vehicle(version);
    const opcodes = demo.topology.instances
      .filter(({ name }) => name !== 'health')
      .flatMap(({ commands }) => commands.map(({ id }) => `${descriptor(0)}${word(id)}`));
    const rest = fc.array(fc.constantFrom('00', '01', '02', 'ff', '0000', '00012f', '00022e2e', '000161', '00000001'), {
      maxLength: 5,
    });
    const heads = fc.oneof(
      fc.constantFrom(...opcodes),
      fc.nat(4).map((kind) => `${descriptor(3)}0${kind}00000001`),
    );
    for (const [head, parts] of fc.sample(fc.tuple(heads, rest), 3000)) await up(head + parts.join(''));
    expect(t.eventsOf('cmdDisp.OpCodeCompleted').length).toBeGreaterThan(30);
  });

  test('GND-4 the keepalive text is passed over in silence', async () => {
    const { t, raw } = await vehicle(version);
    for (let i = 0; i < 10; i++) await raw(Buffer.from('sitting well'));
    await t.advance('5s');
    expect(t.log).toEqual([]);
  });

  test('GND-5 a burst of commands is answered in full, also on another node and after it restarts', async () => {
    const { t, raw, wrap, descriptor, demo } = await vehicle(version, { node: 'payload' });
    await t.restart('payload');
    await raw(
      Buffer.concat(Array.from({ length: 900 }, (_, n) => wrap(fromHex(`${descriptor(0)}00000101${word(n)}`)))),
    );
    await t.waitFor(() => t.eventsOf('cmdDisp.OpCodeCompleted').length === 900);
    expect(demo.received.flat()).toEqual([...Array(900).keys()]);
  });

  test('GND-6 with the link down, events fill their queue in bounded memory, and the newest are sent when it returns', async () => {
    const { t, demo, down, frames, setLink, descriptor } = await vehicle(version);
    setLink(false);
    for (let count = 0; count < 5000; count++) demo.log.CountSet({ count });
    await t.advance('1h');
    expect(t.log.filter(({ name }) => !name.endsWith('CountSet')).map(({ name }) => name)).toEqual([
      'comQueue.QueueOverflow',
    ]);
    setLink(true);
    await t.advance('2s');
    const counts = down(2)
      .filter((packet) => packet.startsWith(`${descriptor(2)}00000101`))
      .map((packet) => parseInt(packet.slice(-8), 16));
    expect([counts.length, counts.at(-1), down(1).length > 0]).toEqual([1024, 4999, true]);
    expect(t).toHaveLogged('tprime.Dropped', { instance: 'comQueue', count: 5001n - 1024n });
    expect(hex(frames[0])).toContain(`${descriptor(2)}00000101`);
  });
});

test('GND-7 commands that are never answered are refused beyond a limit, until tracking is cleared', async () => {
  const { t, raw, up, wrap, demo } = await vehicle('4.1');
  demo.answer = new Promise(() => {});
  await raw(Buffer.concat(Array(1025).fill(wrap(fromHex('000000000100')))));
  expect(t.eventsOf('cmdDisp.TooManyCommands').length).toBe(1);
  await up('000001000003');
  demo.answer = 'OK';
  await up('000000000100');
  expect(t.eventsOf('cmdDisp.OpCodeCompleted').map(({ args }) => args.Opcode)).toEqual([0x1000003, 0x100]);
});

test('GND-8 queues are served by priority, equals in turn, and can be flushed', async () => {
  const config = { comQueues: [{ depth: 9 }, { depth: 9 }, { depth: 9, priority: 1 }], bufferQueues: [{ depth: 1 }] };
  const t = await testComponent(ComQueue, { config });
  t.setWritable('dataOut', false);
  for (const port of [0, 0, 1, 1, 2, 2]) t.in.comPacketQueueIn({ data: Uint8Array.of(port), context: 0 }, port);
  t.in.bufferQueueIn({ buffer: t.buffer([9]) });
  expect(t.in.bufferQueueIn.writable()).toBe(false);
  expect(await t.command.FLUSH_QUEUE({ queueType: 'BUFFER_QUEUE', indexType: 1 })).toBe('VALIDATION_ERROR');
  await t.command.FLUSH_QUEUE({ queueType: 'BUFFER_QUEUE', indexType: 0 });
  t.setWritable('dataOut', true);
  await t.drain();
  expect([t.out.dataOut.map(({ args }) => args.data[0]), t.events.Discarded]).toEqual([
    [2, 2, 0, 1, 0, 1],
    [{ count: 1 }],
  ]);
});

test('GND-9 a packet is never split across TM frames, and one that cannot fit is counted', async () => {
  const t = await testComponent(TmFramer, { config: { frameSize: 32 }, stubs: { framedOut: () => 'SEND_OK' } });
  for (const size of [10, 10, 18, 24, 25]) t.in.comIn({ data: new Uint8Array(size).fill(size), context: 0 });
  await t.advance(10);
  expect([t.out.framedOut.map(({ args }) => args.buffer.data[6]), t.dropped()]).toEqual([[10, 10, 24], 2]);
});

test('GND-10 any byte stream driver can carry the link', async () => {
  const uart = { type: 'Drv.LinuxUartDriver', config: { device: '/dev/cable' } };
  const t = await testTopology({
    name: 'T',
    include: ['tprime:ground/ccsds'],
    instances: { comDriver: uart, ground: uart },
  });
  expect((await t.waitForValue('ground.BytesRecv', (bytes) => bytes > 0n)) % 1024n).toBe(0n);
});

test('GND-11 a splitter copies to every output, and passes backpressure on', async () => {
  const t = await testComponent(ComSplitter, { sizes: { comOut: 3 } });
  t.in.comIn({ data: fromHex('ab'), context: 5 });
  expect(t).toHaveSent('comOut', { data: fromHex('ab'), context: 5 }, 2);
  t.setWritable('comOut', false);
  expect([t.out.comOut.length, t.in.comIn.writable()]).toEqual([3, false]);
});

test('GND-12 the packet log has lengths, and keeps a bounded number of files', async () => {
  const t = await testComponent(ComLogger, {
    config: { folder: 'com', maxFileBytes: 8, maxFiles: 2 },
    files: { 'com/other.com': 'x' },
  });
  for (const text of ['0101', '0202', '0303', '0404', '05']) t.in.comIn({ data: fromHex(text), context: 0 });
  await t.command.CloseFile();
  const contents = t.events.FileClosed.map(({ file }) => t.files.read(`com/${file}`)).map(
    (bytes) => bytes && hex(bytes),
  );
  expect([contents, t.files.read('com/other.com').length]).toEqual([[undefined, '0002030300020404', '000105'], 1]);
});
