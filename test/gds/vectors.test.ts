import { SpacePacketDeframer, SpacePacketFramer, TcDeframer, TmFramer } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { describe, expect, test } from 'vitest';
import { readSequence } from '../../components/services/cmd-sequencer/sequence-file.js';
import { addToChecksum, readFilePacket, writeFilePacket } from '../../components/services/files/file-packets.js';
import { vehicle } from '../support/ground.js';
import { fromHex, hex } from '../support/network.js';
import { readVectors } from '../support/vectors.js';

const v3 = readVectors('gds-3.5');
const v4 = readVectors('gds-4.1');
const withBigints = (values) => values.map((value) => (/^-?\d{16,}$/.test(value) ? BigInt(value) : value));
const local = (name) => name.split('.').at(-1);

describe.each([
  ['3.5', v3, { descriptorBytes: 4 }],
  ['4.1', v4, { descriptorBytes: 2 }],
])('GDS %s', (version, vectors, wire) => {
  test.each(vectors.commands)('GND-1 $name reaches its handler', async ({ hex: packet, args, opcode }) => {
    const { t, up, demo } = await vehicle(version);
    await up(packet);
    expect(t).toHaveLogged('cmdDisp.OpCodeCompleted', { Opcode: opcode });
    expect(demo.received.flat()).toEqual(withBigints(args));
  });

  test.each(vectors.filePackets)(
    'GND-1 $name is read and written',
    ({ hex: packet, kind, sequenceIndex, ...vector }) => {
      const { fileSize: size, sourcePath: source, destinationPath: destination, offset, dataHex, checksum } = vector;
      const fields = {
        kind,
        index: sequenceIndex,
        size,
        source,
        destination,
        offset,
        checksum,
        data: dataHex && fromHex(dataHex),
      };
      expect([readFilePacket(wire, fromHex(packet)), hex(writeFilePacket(wire, fields))]).toEqual([fields, packet]);
    },
  );
});

test.each(v3.events)(
  'GND-1 $name is sent, and reads as the GDS shows it',
  async ({ event, args, time, text, severity, hex: packet }) => {
    const { t, demo, down } = await vehicle('3.5', { fixedTime: time, set: ['events.hide=[]'] });
    const names = Object.keys(demo.type.definition.spec.events[local(event)].args.fields);
    demo.log[local(event)](Object.fromEntries(withBigints(args).map((value, i) => [names[i], value])));
    if (severity === 'FATAL') t.expectFailure(text);
    await t.advance(20);
    expect([down(2), t.eventsOf(event)[0].text]).toEqual([[packet], text]);
  },
);

test.each(v3.telemetry.filter(({ entries }) => entries.length > 0))(
  'GND-1 $name is sent',
  async ({ entries, hex: packet }) => {
    const fixedTime = {};
    const { t, demo, down, frames } = await vehicle('3.5', {
      fixedTime: Object.assign(fixedTime, entries[0].time),
      set: ['comQueue.telemetryMs=0'],
    });
    await t.advance(1500);
    frames.length = 0;
    for (const { channel, time, value } of entries) {
      Object.assign(fixedTime, time);
      demo.tlm[local(channel)](withBigints([value])[0]);
    }
    await t.advance('1s');
    // Text travels in a packet of its own, so one of the GDS's can be several here.
    expect(
      down(1)
        .map((sent) => sent.slice(8))
        .join(''),
    ).toBe(packet.slice(8));
  },
);

test.each(v3.cfdpChecksums)('GND-1 $name is summed', ({ chunks, checksum }) => {
  expect(chunks.reduce((sum, { offset, dataHex }) => addToChecksum(sum, offset, fromHex(dataHex)), 0)).toBe(checksum);
});

test.each([...v3.sequences, ...v3.gdsDefects.filter(({ records }) => records)])('GND-1 $name is read', (vector) => {
  const { records, ...header } = readSequence({ descriptorBytes: 4 }, fromHex(vector.hex));
  expect(vector).toMatchObject(header);
  const asVectors = records.map(({ absolute, seconds, microseconds, packet }) => ({
    kind: absolute ? 'ABSOLUTE' : 'RELATIVE',
    seconds,
    microseconds,
    commandHex: hex(packet),
  }));
  expect(asVectors).toEqual(vector.records);
});

test.each(v4.tcFrames)(
  'GND-1 $name is found, a byte at a time',
  async ({ spacecraftId, virtualChannelId, spacePacketHex, ...vector }) => {
    const t = await testComponent(TcDeframer, { config: { spacecraftId, virtualChannel: virtualChannelId } });
    for (const byte of fromHex(vector.hex)) t.in.framedIn({ buffer: t.buffer([byte]), status: 'RECV_OK' });
    expect(t.out.comOut.map(({ args }) => hex(args.data))).toEqual([spacePacketHex]);
  },
);

test('GND-1 space packets are unwrapped, and only a gap in their count is an event', async () => {
  const t = await testComponent(SpacePacketDeframer);
  for (const vector of v4.spacePackets) t.in.comIn({ data: fromHex(vector.hex), context: 0 });
  expect(t.out.comOut.map(({ args }) => hex(args.data))).toEqual(v4.spacePackets.map(({ payloadHex }) => payloadHex));
  expect(t.events.UnexpectedSequenceCount).toEqual([{ apid: 0, transmitted: 16_383, expected: 1 }]);
});

test.each(v4.tmFrames)(
  'GND-1 $name is made',
  async ({ packets, spacecraftId, virtualChannelId, frameSize, ...vector }) => {
    const wrapper = await testComponent(SpacePacketFramer);
    for (const { payloadHex } of packets) wrapper.in.comIn({ data: fromHex(payloadHex), context: 0 });
    expect(wrapper.out.comOut.map(({ args }) => hex(args.data))).toEqual(
      packets.map(({ spacePacketHex }) => spacePacketHex),
    );

    const config = { spacecraftId, virtualChannel: virtualChannelId, frameSize };
    const t = await testComponent(TmFramer, { config, stubs: { framedOut: () => 'SEND_OK' } });
    for (let count = 0; count <= vector.masterFrameCount; count++) {
      for (const { args } of wrapper.out.comOut) t.in.comIn(args);
      await t.advance(10);
    }
    expect(hex(t.out.framedOut.at(-1).args.buffer.data)).toBe(vector.hex);
  },
);

test.each(v3.gdsDefects.filter(({ correctHex }) => correctHex))(
  "GND-2 the GDS's defect $name is refused, and the link goes on",
  async (vector) => {
    const { t, up, demo } = await vehicle('3.5');
    for (const text of [vector.hex, vector.correctHex]) await up(`0000000000000102${text}`);
    expect([t.eventsOf('cmdDisp.OpCodeError')[0].args.error, demo.received]).toEqual([
      'FORMAT_ERROR',
      [[vector.value]],
    ]);
  },
);

test('GND-2 text that the GDS cannot decode costs no other channel', async () => {
  const { t, demo, down } = await vehicle('3.5');
  demo.tlm.Count(1);
  demo.tlm.Label('héllo');
  demo.tlm.Temperature(1);
  await t.advance('1s');
  expect(down(1).filter((packet) => packet.includes('68c3a96c6c6f'))).toEqual([
    expect.stringMatching(/^0000000100000103.{22}000668c3a96c6c6f$/),
  ]);
});
