import { BufferSend, FwBuffer, input, output } from 'tprime';
import { FileDownlink, FileUplink } from 'tprime/components';
import { testTopology } from 'tprime/testing';
import { expect, test } from 'vitest';
import { readFilePacket, writeFilePacket } from '../../../components/services/files/file-packets.js';
import { probe, topologyOf } from '../../support/deploy.js';
import { filePackets } from '../../support/file-packets.js';

const wire = { descriptorBytes: 2 };
const LARGE = Buffer.alloc(100_000, 'large');

/** The file services on one node, and the radio on another, behind a slow link. A third node stands by. */
async function vehicle() {
  const received = [];
  const radio = probe(
    { inputs: { down: input.sync(BufferSend) }, outputs: { up: output(BufferSend) } },
    {
      inputs: {
        down({ buffer }) {
          received.push(readFilePacket(wire, Uint8Array.from(buffer.data)));
          buffer.release();
        },
      },
    },
  );
  const instances = {
    down: { type: FileDownlink, node: 'storage', config: { root: 'root' } },
    up: { type: FileUplink, node: 'storage', config: { root: 'root' } },
    radio: { type: radio.type, node: 'comms' },
    idle: { type: probe({}).type, node: 'other' },
  };
  const links = [
    { between: ['storage', 'comms'], tcp: { port: 50100 }, windowBytes: 16_384 },
    { between: ['storage', 'other'], tcp: { port: 50101 } },
  ];
  const t = await testTopology(
    topologyOf(instances, ['down.bufferSendOut -> radio.down', 'radio.up -> up.bufferSendIn'], { links }),
    { files: { 'root/large': LARGE, 'root/small': 'small' }, links: { bytesPerSecond: 50_000 } },
  );
  await t.advance('2s');

  async function uplink(packets) {
    for (const packet of packets) {
      await t.waitFor(() => radio.out.up.writable);
      radio.out.up({ buffer: new FwBuffer(writeFilePacket(wire, packet)) });
    }
  }
  return {
    t,
    uplink,
    received,
    marks: () => received.map(({ kind }) => kind).filter((kind) => kind !== 'DATA'),
    isWhole: () => Buffer.concat(received.flatMap(({ data }) => data ?? [])).equals(LARGE),
    request: (name) => t.feed.command('down.SendFile', { sourceFileName: name, destFileName: name }),
  };
}

test("a downlink fails when its receiver's node restarts, the ground hears of it, and the next one follows", async () => {
  const { t, request, received, marks } = await vehicle();
  const answers = [request('large'), request('small')];
  await t.waitFor(() => received.length > 50);
  await t.restart('comms');
  await t.advance('1m');
  expect([await Promise.all(answers), marks()]).toEqual([
    ['EXECUTION_ERROR', 'OK'],
    ['START', 'CANCEL', 'START', 'END'],
  ]);
  expect(t.eventsOf('down.DownlinkFailed').map(({ text }) => text)).toEqual([
    'Cannot send large: the node comms restarted, and lost some of its packets',
  ]);
  expect([t.eventsOf('down.DownlinkCanceled'), t.valuesOf('down.Warnings')]).toEqual([[], [1]]);
});

test.each([
  ["another node's restart", (t) => t.restart('other')],
  [
    'an outage',
    async (t) => {
      t.partition('storage', 'comms');
      await t.advance('20s');
      t.heal('storage', 'comms');
    },
  ],
])('a downlink goes on through %s', async (_, disturb) => {
  const { t, request, received, marks, isWhole } = await vehicle();
  const answer = request('large');
  await t.waitFor(() => received.length > 50);
  await disturb(t);
  await t.advance('1m');
  expect([await answer, marks(), isWhole()]).toEqual(['OK', ['START', 'END'], true]);
});

test("a downlink that is asked for while its receiver's node is away is sent whole when that returns", async () => {
  const { t, request, marks, isWhole } = await vehicle();
  await t.kill('comms');
  await t.advance('20s');
  const answer = request('large');
  await t.advance('1s');
  await t.start('comms');
  await t.advance('1m');
  expect([await answer, marks(), isWhole()]).toEqual(['OK', ['START', 'END'], true]);
});

test("an uplink whose middle was lost with the radio's node is given up and counted, and the next is stored", async () => {
  const { t, uplink } = await vehicle();
  const content = LARGE.subarray(0, 5000);
  const packets = filePackets('new', content);
  await uplink(packets.slice(0, 5));
  await t.advance('1s');
  t.partition('storage', 'comms');
  await uplink(packets.slice(5, 10));
  await t.kill('comms');
  t.heal('storage', 'comms');
  await t.start('comms');
  await uplink(packets.slice(10));
  expect((await t.waitForEvent('up.UplinkFailed')).text).toBe('Discarded new: 1280 of its bytes did not arrive');
  expect([t.valuesOf('up.Warnings'), t.files.list('root')]).toEqual([[1], ['large', 'small']]);
  await uplink(packets);
  await t.waitForEvent('up.FileReceived');
  expect(content.equals(t.files.read('root/new'))).toBe(true);
});
