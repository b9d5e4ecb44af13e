import fc from 'fast-check';
import { FwBuffer } from 'tprime';
import { testComponent } from 'tprime/testing';
import { describe, expect, test } from 'vitest';
import { TcFramer } from '../../../components/framing/ccsds/tc-framer.js';
import { TmDeframer } from '../../../components/framing/ccsds/tm-deframer.js';
import { fromHex, hex } from '../../support/network.js';
import { idlePacket, spacePacket, tmFrame, tmFrames } from '../../support/tm-frames.js';
import { readVectors } from '../../support/vectors.js';

const vectors = readVectors('gds-4.1');

describe('TcFramer', () => {
  async function framing(config = {}) {
    const link = { status: 'SEND_OK', sent: [] };
    const framedOut = ({ buffer }) => {
      if (link.status === 'SEND_OK') link.sent.push(hex(buffer.data));
      return link.status;
    };
    const t = await testComponent(TcFramer, { config, stubs: { framedOut } });
    return { t, link, send: (data) => t.in.comIn({ data, context: 0 }) };
  }

  test.each(vectors.tcFrames)('makes the same frame as the ground system: $name', async (vector) => {
    const { link, send } = await framing({
      spacecraftId: vector.spacecraftId,
      virtualChannel: vector.virtualChannelId,
    });
    send(fromHex(vector.spacePacketHex));
    expect(link.sent).toEqual([vector.hex]);
  });

  test('takes 1,017 bytes, and counts a packet of one more', async () => {
    const { t, link, send } = await framing();
    send(new Uint8Array(1018));
    send(new Uint8Array(1017));
    expect([link.sent.map((frame) => frame.slice(0, 10)), t.dropped()]).toEqual([['204407ff00'], 1]);
  });

  test('pushes back while the driver has no room, and then sends in order', async () => {
    const { t, link, send } = await framing();
    link.status = 'SEND_RETRY';
    send(fromHex('01'));
    send(fromHex('02'));
    expect(t.in.comIn.writable()).toBe(false);
    link.status = 'SEND_OK';
    await t.advance('1s');
    expect([link.sent.map((frame) => frame.slice(10, 12)), t.in.comIn.writable()]).toEqual([['01', '02'], true]);
  });
});

describe('TmDeframer', () => {
  const SIZE = 32;
  const ROOM = SIZE - 8;
  const packet = (bytes, fill = 1) => spacePacket(2, Buffer.alloc(bytes - 6, fill));

  async function deframing(config = { frameSize: SIZE }) {
    const t = await testComponent(TmDeframer, { config });
    const feed = (...pieces) => {
      for (const piece of pieces) t.in.framedIn({ buffer: new FwBuffer(new Uint8Array(piece)), status: 'RECV_OK' });
    };
    const hangUp = () => t.in.framedIn({ buffer: FwBuffer.empty(), status: 'RECV_ERROR' });
    return { t, feed, hangUp, packets: () => t.out.comOut.map(({ args }) => hex(args.data)) };
  }

  test.each(vectors.tmFrames)('finds the packets that the ground system found: $name', async (vector) => {
    const { t, feed, packets } = await deframing({ spacecraftId: vector.spacecraftId, frameSize: vector.frameSize });
    feed(fromHex(vector.hex));
    const wanted = vector.packets.filter(({ apid }) => apid !== 0x7ff).map(({ spacePacketHex }) => spacePacketHex);
    expect([packets(), t.dropped()]).toEqual([wanted, 0]);
  });

  test('joins packets of any size, however frames and reads divide them', async () => {
    const sizes = fc.array(fc.integer({ min: 7, max: 90 }), { minLength: 1, maxLength: 12 });
    await fc.assert(
      fc.asyncProperty(sizes, fc.integer({ min: 1, max: 70 }), async (lengths, step) => {
        const { t, feed, packets } = await deframing();
        const sent = lengths.map((length, index) => (length % 5 === 0 ? idlePacket(length) : packet(length, index)));
        const stream = Buffer.concat(tmFrames(sent, SIZE));
        for (let at = 0; at < stream.length; at += step) feed(stream.subarray(at, at + step));
        await t.finish();
        expect([packets(), t.dropped()]).toEqual([sent.filter((one) => one.length % 5 !== 0).map(hex), 0]);
      }),
      { seed: 1, numRuns: 30 },
    );
  });

  test.each(['lost', 'corrupted'])('a %s frame costs only the packets that it has a part of', async (fate) => {
    const { t, feed, packets } = await deframing();
    const sent = [packet(10), packet(50, 2), packet(12, 3), packet(24, 4)];
    const frames = tmFrames(sent, SIZE);
    frames[1] = fate === 'lost' ? Buffer.alloc(0) : frames[1].fill(9, 10, 11);
    feed(...frames);
    await t.drain();
    expect(packets()).toEqual([sent[0], sent[2], sent[3]].map(hex));
    expect(t.events.UnexpectedFrameCount).toEqual([{ virtualChannel: 1, transmitted: 2, expected: 1 }]);
    expect(t.dropped()).toBeGreaterThan(0);
  });

  test('sees no gap where the count wraps, or where a new connection begins at 0', async () => {
    const { t, feed, hangUp, packets } = await deframing();
    const counted = (count) => tmFrame(packet(ROOM), { count });
    feed(counted(255), counted(0), counted(1));
    hangUp();
    feed(counted(0));
    hangUp();
    feed(counted(7));
    expect(packets()).toHaveLength(5);
    expect(t.events.UnexpectedFrameCount).toEqual([{ virtualChannel: 1, transmitted: 7, expected: 1 }]);
  });

  test('keeps virtual channels apart, or takes only the one that is named', async () => {
    const a = packet(2 * ROOM, 1);
    const b = packet(2 * ROOM, 2);
    const first = tmFrames([a], SIZE, { channel: 1 });
    const second = tmFrames([b], SIZE, { channel: 5 });
    const mixed = [first[0], second[0], second[1], first[1]];
    const all = await deframing();
    all.feed(...mixed);
    expect([all.packets(), all.t.log]).toEqual([[hex(b), hex(a)], []]);
    const one = await deframing({ frameSize: SIZE, virtualChannel: 5 });
    one.feed(...mixed);
    expect([one.packets(), one.t.dropped()]).toEqual([[hex(b)], 2]);
  });

  test('passes over an idle frame, a secondary header and a control field', async () => {
    const { t, feed, packets } = await deframing();
    const split = packet(ROOM + 17);
    feed(
      tmFrame(split.subarray(0, ROOM)),
      tmFrame(Buffer.alloc(ROOM, 0x55), { count: 1, status: 0x1ffe }),
      tmFrame(Buffer.concat([fromHex('02aaaa'), split.subarray(ROOM), fromHex('bbbbbbbb')]), {
        count: 2,
        status: 0x9fff,
        hasControlField: true,
      }),
    );
    expect([packets(), t.dropped()]).toEqual([[hex(split)], 0]);
  });

  test.each([
    ['a pointer beyond the frame', tmFrame(packet(ROOM), { status: 0x1800 | ROOM })],
    ['data that is not packets', tmFrame(packet(ROOM), { status: 0x5800 })],
    ['a packet of another version', tmFrame(packet(ROOM).fill(0xe0, 0, 1))],
    ['a length that overruns the next pointer', tmFrame(packet(ROOM + 1).subarray(0, ROOM))],
    ['the end of a packet that never began', tmFrame(Buffer.alloc(ROOM), { status: 0x1fff })],
    ['another spacecraft', tmFrame(packet(ROOM), { spacecraftId: 0x45 })],
  ])('counts %s, and reads the next frame', async (_, bad) => {
    const { t, feed, packets } = await deframing();
    feed(bad, tmFrame(packet(ROOM, 7), { count: 1 }));
    expect(packets()).toEqual([hex(packet(ROOM, 7))]);
    expect(t.dropped()).toBeGreaterThan(0);
  });

  test('gives up a packet that is larger than a port can carry', async () => {
    const { t, feed, packets } = await deframing({});
    const sent = [packet(65_535), packet(65_542), packet(9)];
    feed(...tmFrames(sent, 1024));
    expect([packets(), t.dropped()]).toEqual([[hex(sent[0]), hex(sent[2])], 1]);
  });

  test('waits in the middle of a frame for a receiver that has no room', async () => {
    const { t, feed, packets } = await deframing();
    const sent = [packet(8, 1), packet(8, 2), packet(8, 3)];
    t.stubs.comOut = () => t.setWritable('comOut', false);
    feed(...tmFrames(sent, SIZE));
    for (const count of [1, 2, 3]) {
      expect([packets().length, t.in.framedIn.writable()]).toEqual([count, count === 3]);
      t.setWritable('comOut', true);
      await t.drain();
    }
    expect([packets(), t.log]).toEqual([sent.map(hex), []]);
  });
});
