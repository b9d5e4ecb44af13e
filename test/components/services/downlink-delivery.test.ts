import { FwBuffer, output } from 'tprime';
import { FileDownlink, SendFileRequest } from 'tprime/components';
import { testComponent, testTopology } from 'tprime/testing';
import { describe, expect, test } from 'vitest';
import { probe, topologyOf } from '../../support/deploy.js';
import { vehicle } from '../../support/ground.js';

const files = { 'tprime-data/files/large': Buffer.alloc(100_000, 'large'), 'tprime-data/files/small': 'small' };
const named = (name) => ({ sourceFileName: name, destFileName: name });
const KINDS = ['START', 'DATA', 'END', 'CANCEL'];

async function station(version, options) {
  const link = await vehicle(version, { files, ...options });
  const { t, down, descriptor, driver, setLink } = link;
  const kindAt = descriptor(3).length;
  const answers = [];
  return {
    ...link,
    answers,
    request: (name) => void t.feed.command('fileDownlink.SendFile', named(name)).then((status) => answers.push(status)),
    marks: () =>
      down(3)
        .map((packet) => KINDS[Number(packet.slice(kindAt, kindAt + 2))])
        .filter((kind) => kind !== 'DATA'),
    breakLink() {
      setLink(false);
      driver.out.recv({ buffer: FwBuffer.empty(), status: 'RECV_ERROR' });
    },
  };
}

describe.each(['3.5', '4.1'])('GDS %s', (version) => {
  test('a downlink keeps to its rate, and a command in the middle of it is answered at once', async () => {
    const { t, up, down, descriptor, request, answers } = await station(version);
    request('large');
    await t.advance('3s');
    expect(down(3).join('').length / 2).toBeCloseTo(3.25 * 16_000, -3.5);
    await up(`${descriptor(0)}01000000`);
    await t.advance(100);
    expect([down(2).at(-1).endsWith('01000000'), answers]).toEqual([true, []]);
    await t.advance('5s');
    expect(answers).toEqual(['OK']);
  });

  test.each([
    ['in the middle', 'large', ['START', 'CANCEL']],
    ['just after its end', 'small', ['START', 'END']],
  ])('a downlink whose link breaks %s fails at once, and works when tried again', async (_, name, failed) => {
    const { t, request, answers, breakLink, setLink, marks } = await station(version);
    request(name);
    await t.advance(500);
    breakLink();
    await t.advance(10);
    expect([answers, t.eventsOf('fileDownlink.FileSent')]).toEqual([['EXECUTION_ERROR'], []]);
    expect(t.eventsOf('fileDownlink.DownlinkFailed')[0].text).toContain('the link broke');
    request(name);
    await t.advance('1m');
    setLink(true);
    await t.advance('10s');
    expect([answers[1], marks()]).toEqual(['OK', [...failed, 'START', 'END']]);
  });
});

test('a file that waits for the ground is not called sent, and fails if its queue is flushed', async () => {
  const { t, request, answers, setLink } = await station('4.1');
  setLink(false);
  request('small');
  await t.advance('1m');
  expect(answers).toEqual([]);
  await t.command('comQueue.FLUSH_ALL_QUEUES');
  await t.advance(10);
  expect(answers).toEqual(['EXECUTION_ERROR']);
});

test('a downlink whose packets do not fit a frame fails', async () => {
  const { t, request, answers } = await station('4.1', { set: ['tmFramer.frameSize=248'] });
  request('large');
  await t.advance('10s');
  expect(answers).toEqual(['EXECUTION_ERROR']);
});

test('a file that has left the queue is a success at a stop', async () => {
  const { t, request, answers, marks } = await station('4.1');
  request('small');
  await t.advance(100);
  await t.finish();
  expect([answers, marks()]).toEqual([['OK'], ['START', 'END']]);
});

test('an idle vehicle sends about a frame a second, however often it has events', async () => {
  const { t, demo, frames } = await station('4.1');
  await t.advance('3s');
  frames.length = 0;
  for (let count = 0; count < 100; count++) {
    demo.log.CountSet({ count });
    await t.advance(100);
  }
  expect(frames.length).toBeOneOf([9, 10, 11]);
});

test("a command's answer reaches the ground before the telemetry of the next tick", async () => {
  const { t, up, frames } = await station('4.1');
  await t.advance(3300);
  frames.length = 0;
  await up('000001000000');
  await t.advance(800);
  const [answer, ...later] = frames.map((frame) => frame.toString('hex'));
  const COMPLETED = '000201000001';
  const COMMANDS_DISPATCHED = '000101000000';
  expect([answer.includes(COMPLETED), answer.includes(COMMANDS_DISPATCHED), later]).toEqual([true, false, []]);
});

test('a longer flushMs still holds', async () => {
  const { t, demo, frames } = await station('4.1', { set: ['tmFramer.flushMs=5000'] });
  await t.advance('10s');
  frames.length = 0;
  demo.log.CountSet({ count: 1 });
  await t.advance('3s');
  expect(frames).toEqual([]);
});

test('a real driver that loses its connection fails a downlink on another node', async () => {
  const asker = probe({ outputs: { send: output(SendFileRequest) } });
  const instances = {
    asker: { type: asker.type, node: 'storage' },
    down: { type: FileDownlink, node: 'storage', config: { settleMs: 1200 } },
    ground: { type: 'Drv.TcpServer', node: 'earth', config: { port: 50_000 } },
  };
  const connections = [
    'asker.send -> down.sendFileIn',
    'down.bufferSendOut -> comQueue.bufferQueueIn[0]',
    'comQueue.receiptOut[0] -> down.receiptIn',
  ];
  const links = ['storage', 'earth'].map((node, at) => ({ between: ['flight', node], tcp: { port: 50_100 + at } }));
  const include = ['tprime:ground/ccsds', 'tprime:ground/tcp'];
  const t = await testTopology(topologyOf(instances, connections, { include, links }), { files });
  await t.waitForEvent('comDriver.Connected');
  const answers = ['large', 'absent', 'small'].map((name) => asker.out.send({ ...named(name), offset: 0, length: 0 }));
  await t.advance('2s');
  await t.restart('earth');
  await t.advance('1m');
  expect(await Promise.all(answers)).toEqual([
    { status: 'STATUS_ERROR', context: 0 },
    { status: 'STATUS_INVALID', context: 1 },
    { status: 'STATUS_OK', context: 2 },
  ]);
});

test('with no limit a file leaves in no time, and its end is announced', async () => {
  const t = await testComponent(FileDownlink, { files, config: { bytesPerSecond: 0 }, sizes: { FileComplete: 2 } });
  void t.in.sendFileIn({ ...named('large'), offset: 0, length: 0 });
  await t.drain();
  expect(t.out.FileComplete.map(({ args }) => args.resp.status)).toEqual(['STATUS_OK', 'STATUS_OK']);
});

test('waiting for receipts that cannot come is refused', async () => {
  const instances = {
    down: { type: FileDownlink, config: { settleMs: 10 } },
    comDriver: { type: 'Drv.TcpClient', config: { port: 1 } },
  };
  const connections = ['down.bufferSendOut -> comQueue.bufferQueueIn[0]'];
  await expect(testTopology(topologyOf(instances, connections, { include: ['tprime:ground/ccsds'] }))).rejects.toThrow(
    'down.receiptIn',
  );
});
