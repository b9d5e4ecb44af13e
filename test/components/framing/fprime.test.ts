import fc from 'fast-check';
import { FwBuffer } from 'tprime';
import { Deframer, Framer } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { describe, expect, test, vi } from 'vitest';
import { frame, fromHex, hex } from '../../support/network.js';
import { readVectors } from '../../support/vectors.js';

const summed = vi.hoisted(() => ({ bytes: 0 }));
vi.mock('../../../components/framing/fprime/crc32.js', async (importOriginal) => {
  const original = await importOriginal();
  const crc32 = (bytes, start, end, before) => {
    summed.bytes += end - start;
    return original.crc32(bytes, start, end, before);
  };
  return { ...original, crc32 };
});

const vectors = readVectors('gds-3.5');

describe('Framer', () => {
  async function framing(config = {}, wire = 'fprime-4.1') {
    const link = { status: 'SEND_OK', sent: [] };
    const framedOut = ({ buffer }) => {
      const status = buffer.size > (link.limit ?? Infinity) ? 'SEND_ERROR' : link.status;
      if (status === 'SEND_OK') link.sent.push(hex(buffer.data));
      return status;
    };
    const t = await testComponent(Framer, { config, wire, stubs: { framedOut } });
    const setStatus = (status) => t.setWritable('framedOut', (link.status = status) === 'SEND_OK');
    return { t, link, setStatus, com: (text) => t.in.comIn({ data: fromHex(text), context: 0 }) };
  }

  test.each(vectors.frames)('makes the same frame as the ground system: $name', async (vector) => {
    const { com, link } = await framing();
    com(vector.payloadHex);
    expect(link.sent).toEqual([vector.hex]);
  });

  test.each([
    ['fprime-3.5', '00000003'],
    ['fprime-4.1', '0003'],
  ])('in %s puts the descriptor %s before a buffer, and releases it', async (wire, descriptor) => {
    const { t, link } = await framing({}, wire);
    const buffer = new FwBuffer(fromHex('abcd'));
    t.in.bufferIn({ buffer });
    expect([link.sent, buffer.released]).toEqual([[hex(frame(fromHex(`${descriptor}abcd`)))], true]);
  });

  test.each(['SEND_ERROR', 'SEND_RETRY'])(
    'holds frames through %s, pushes back, and counts what does not fit',
    async (status) => {
      const { t, com, link, setStatus } = await framing({ maxPayload: 4, backlogBytes: 53 });
      setStatus(status);
      const writable = ['01', '02', '03', '04', '05'].map((text) => [t.in.comIn.writable(), com(text)][0]);
      expect(writable).toEqual([true, true, true, false, false]);
      setStatus('SEND_OK');
      await t.drain();
      expect([link.sent, t.dropped('comIn')]).toEqual([['01', '02', '03'].map((text) => hex(frame(fromHex(text)))), 2]);
    },
  );

  test('drops and counts an oversized packet, and a frame that the driver can never take', async () => {
    const { t, com, link } = await framing({ maxPayload: 4 });
    link.limit = 14;
    for (const text of ['0102030405', '010203', '01']) com(text);
    await t.finish();
    expect([link.sent, t.dropped('comIn'), t.dropped('framedOut')]).toEqual([[hex(frame([1]))], 1, 1]);
  });

  test('counts what is unsent at stop', async () => {
    const { t, com, setStatus } = await framing();
    setStatus('SEND_ERROR');
    com('01');
    com('02');
    await t.finish();
    expect(t.dropped('framedOut')).toBe(2);
  });
});

describe('Deframer', () => {
  async function deframing(config = {}, options = {}) {
    const t = await testComponent(Deframer, { config, wire: 'fprime-3.5', ...options });
    return {
      t,
      feed: (data, status = 'RECV_OK') => t.in.framedIn({ buffer: t.buffer(data), status }),
      packets: () => t.out.comOut.splice(0).map(({ args }) => hex(args.data)),
      drops: () => t.log.filter(({ name }) => name === 'tprime.Dropped').map(({ args }) => args),
    };
  }
  const packet = (text) => frame(fromHex(`00000000${text}`));

  test.each(vectors.deframing)('finds what the ground system finds, a byte at a time: $name', async (vector) => {
    const { t, feed, packets, drops } = await deframing({ maxPayload: 4095 });
    for (const byte of fromHex(vector.hex)) feed([byte]);
    expect(packets()).toEqual(vector.packetsHex);
    await t.finish();
    const bytesFor = (reason) => drops().findLast((drop) => drop.reason.includes(reason))?.total ?? 0n;
    expect([bytesFor('not part of a valid frame'), bytesFor('unfinished')].map(Number)).toEqual([
      vector.discardedHex.length / 2,
      vector.leftoverHex.length / 2,
    ]);
  });

  test('delivers exactly the good frames, whatever noise lies between them and however it is cut up', async () => {
    const { feed, packets } = await deframing({ maxPayload: 40 });
    const noise = fc.array(fc.constantFrom('de', 'deadbeef', 'deadbeef00000020', 'deadbeefffffffff', '00', '7a'), {
      maxLength: 4,
    });
    const parts = fc.array(fc.tuple(noise, fc.uint8Array({ maxLength: 36 }).map(hex)), { maxLength: 20 });
    fc.assert(
      fc.property(parts, fc.integer({ min: 1, max: 300 }), (pairs, step) => {
        const stream = Buffer.concat(pairs.flatMap(([junk, text]) => [fromHex(junk.join('')), packet(text)]));
        for (let at = 0; at < stream.length; at += step) feed(stream.subarray(at, at + step));
        feed([], 'RECV_ERROR');
        expect(packets()).toEqual(pairs.map(([, text]) => `00000000${text}`));
      }),
    );
  });

  test('finds only the good frame after an oversized one or noise, a byte at a time', async () => {
    const { feed, packets } = await deframing({ maxPayload: 8 });
    for (const byte of Buffer.concat([packet('0102030405'), Buffer.from('sitting well'), packet('01')])) feed([byte]);
    expect(packets()).toEqual(['0000000001']);
  });

  test.each([1, 1000, 1e6])('sums each byte a few times at most among false starts, in pieces of %i', async (step) => {
    const { feed, packets } = await deframing();
    const falseStarts = Buffer.alloc(240_000, fromHex('deadbeef0000ff00'));
    const good = packet('ab'.repeat(5000));
    const stream = Buffer.concat([falseStarts, good, falseStarts]);
    summed.bytes = 0;
    for (let at = 0; at < stream.length; at += step) feed(stream.subarray(at, at + step));
    expect(packets()).toEqual([hex(good.subarray(8, -4))]);
    // Summing each candidate whole would take 8,000 times the input.
    expect(summed.bytes / stream.length).toBeLessThan(10);
  });

  test.each([{ gapMs: 5 }, { datagrams: true }, { eager: true }])(
    'with %j a corrupted length does not hold up the next frame',
    async (config) => {
      const { t, feed, packets } = await deframing(config);
      feed(fromHex('deadbeef00000fff00'));
      feed(packet('01'));
      await t.advance(10);
      expect(packets()).toEqual(['0000000001']);
    },
  );

  test('does not join bytes from two connections', async () => {
    const { feed, packets } = await deframing();
    feed(packet('01').subarray(0, 10));
    feed([], 'RECV_ERROR');
    feed(Buffer.concat([packet('01').subarray(10), packet('02')]));
    expect(packets()).toEqual(['0000000002']);
  });

  test('waits for a receiver without room, and pushes back on the driver meanwhile', async () => {
    const { t, feed, packets } = await deframing();
    t.setWritable('comOut', false);
    feed(Buffer.concat([packet('01'), packet('02')]));
    await t.drain();
    expect([packets(), t.in.framedIn.writable()]).toEqual([[], false]);
    t.setWritable('comOut', true);
    await t.drain();
    expect([packets(), t.in.framedIn.writable()]).toEqual([['0000000001', '0000000002'], true]);
  });

  test('sends file packets as buffers, waits for the pool, and drops what the pool can never hold', async () => {
    let free = true;
    const bufferAllocate = ({ size }) => (free && size <= 16 ? new FwBuffer(new Uint8Array(size)) : FwBuffer.empty());
    const bufferOut = () => t.setWritable('bufferAllocate', (free = false));
    const { t, feed } = await deframing({}, { stubs: { bufferAllocate, bufferOut } });
    const sent = () => t.out.bufferOut.map(({ args }) => hex(args.buffer.data));
    feed(Buffer.concat(['00'.repeat(17), 'aa', 'bb'].map((text) => frame(fromHex(`00000003${text}`)))));
    await t.drain();
    expect([sent(), t.dropped('bufferOut')]).toEqual([['aa'], 1]);
    t.setWritable('bufferAllocate', (free = true));
    await t.drain();
    expect(sent()).toEqual(['aa', 'bb']);
  });

  test('passes over the keepalive text without a count, in whatever pieces it comes', async () => {
    const { t, feed, packets } = await deframing({ keepalive: 'sitting well' });
    for (const byte of Buffer.concat([Buffer.from('sitting wellsitsitting well'), packet('01')])) feed([byte]);
    expect([packets(), t.dropped()]).toEqual([['0000000001'], 'sit'.length]);
  });

  test('counts a frame too short for its descriptor', async () => {
    const { t, feed, packets, drops } = await deframing();
    feed(Buffer.concat([frame([]), packet('01')]));
    await t.drain();
    expect([packets(), drops()[0].reason]).toEqual([['0000000001'], 'it is too short for a packet descriptor']);
  });
});
