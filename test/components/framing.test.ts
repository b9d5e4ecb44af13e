import fc from 'fast-check';
import { BufferSend, Com, FwBuffer, input, output } from 'tprime';
import { BufferManager, ByteStreamRecv, ByteStreamSend, Deframer, Framer } from 'tprime/components';
import { describe, expect, test, vi } from 'vitest';
import { deploy, probe } from '../support/deploy.js';
import { frame, fromHex, hex } from '../support/network.js';
import { readVectors } from '../support/vectors.js';
import { turns, until } from '../support/wait.js';

const summed = vi.hoisted(() => ({ bytes: 0 }));
vi.mock('../../components/framing/crc32.js', async (importOriginal) => {
  const original = await importOriginal();
  const crc32 = (bytes, start, end, before) => (
    (summed.bytes += end - start),
    original.crc32(bytes, start, end, before)
  );
  return { ...original, crc32 };
});

const vectors = readVectors('gds-3.5');

describe('Framer', () => {
  async function framing(config = {}, wire = 'fprime-4.1') {
    const link = { status: 'SEND_OK', sent: [] };
    const send = ({ buffer }) => {
      const status = buffer.size > (link.limit ?? Infinity) ? 'SEND_ERROR' : link.status;
      if (status === 'SEND_OK') link.sent.push(hex(buffer.data));
      return status;
    };
    const driver = probe(
      { runLevel: -20, inputs: { send: input.sync(ByteStreamSend) } },
      { inputs: { send }, hasRoom: { send: () => link.status === 'SEND_OK' } },
    );
    const a = probe({ outputs: { com: output(Com), buffer: output(BufferSend) } });
    const connections = ['a.com -> framer.comIn', 'a.buffer -> framer.bufferIn', 'framer.framedOut -> driver.send'];
    const running = await deploy({ a, driver, framer: { type: Framer, config } }, connections, { wire });
    const setStatus = (status) => ((link.status = status), driver.signalRoom());
    return { ...running, link, setStatus, out: a.out, com: (text) => a.out.com({ data: fromHex(text), context: 0 }) };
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
    const { out, link } = await framing({}, wire);
    const buffer = new FwBuffer(fromHex('abcd'));
    out.buffer({ buffer });
    expect([link.sent, buffer.released]).toEqual([[hex(frame(fromHex(`${descriptor}abcd`)))], true]);
  });

  test.each(['SEND_ERROR', 'SEND_RETRY'])(
    'holds frames through %s, pushes back, and counts what does not fit',
    async (status) => {
      const { com, out, link, setStatus, dropped } = await framing({ maxPayload: 4, backlogBytes: 45 });
      setStatus(status);
      const writable = ['01', '02', '03', '04', '05'].map((text) => [out.com.writable, com(text)][0]);
      expect(writable).toEqual([true, true, true, false, false]);
      setStatus('SEND_OK');
      await until(() => link.sent.length === 3 && dropped());
      expect([link.sent, dropped('framer.comIn')]).toEqual([
        ['01', '02', '03'].map((text) => hex(frame(fromHex(text)))),
        2,
      ]);
    },
  );

  test('drops and counts an oversized packet, and a frame that the driver can never take', async () => {
    const { com, link, deployment, dropped } = await framing({ maxPayload: 4 });
    link.limit = 14;
    for (const text of ['0102030405', '010203', '01']) com(text);
    await deployment.stop();
    expect([link.sent, dropped('framer.comIn'), dropped('framer.framedOut')]).toEqual([[hex(frame([1]))], 1, 1]);
  });

  test('counts what is unsent at stop', async () => {
    const { com, setStatus, deployment, dropped } = await framing();
    setStatus('SEND_ERROR');
    com('01');
    com('02');
    expect(await deployment.stop()).toEqual({ ok: true });
    expect(dropped('framer.framedOut')).toBe(2);
  });
});

describe('Deframer', () => {
  async function deframing(config = {}) {
    const state = { room: true };
    const driver = probe({ outputs: { recv: output(ByteStreamRecv) } });
    const sink = probe(
      { inputs: { com: input.sync(Com), buffer: input.sync(BufferSend) } },
      { hasRoom: { com: () => state.room } },
    );
    const pool = { type: BufferManager, config: { bins: [{ size: 16, count: 1 }] } };
    const running = await deploy(
      { driver, sink, pool, deframer: { type: Deframer, config } },
      [
        'driver.recv -> deframer.framedIn',
        'deframer.comOut -> sink.com',
        'deframer.bufferOut -> sink.buffer',
        'deframer.bufferAllocate -> pool.bufferGetCallee',
      ],
      { wire: 'fprime-3.5' },
    );
    return {
      ...running,
      ...{ state, sink, recv: driver.out.recv },
      feed: (data, status = 'RECV_OK') => driver.out.recv({ buffer: new FwBuffer(Uint8Array.from(data)), status }),
      packets: () => sink.calls.com.splice(0).map(({ data }) => hex(data)),
    };
  }
  const packet = (text) => frame(fromHex(`00000000${text}`));

  test.each(vectors.deframing)('finds what the ground system finds, a byte at a time: $name', async (vector) => {
    const { feed, packets, logged, deployment } = await deframing({ maxPayload: 4095 });
    for (const byte of fromHex(vector.hex)) feed([byte]);
    expect(packets()).toEqual(vector.packetsHex);
    await deployment.stop();
    const bytesFor = (reason) => logged('tprime.Dropped').findLast((drop) => drop.reason.includes(reason))?.total ?? 0n;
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

  test.each([{ gapMs: 5 }, { datagrams: true }])(
    'with %j a corrupted length does not hold up the next frame',
    async (config) => {
      const { feed, sink, packets } = await deframing(config);
      feed(fromHex('deadbeef00000fff00'));
      feed(packet('01'));
      await until(() => sink.calls.com.length);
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
    const { feed, packets, state, sink, recv } = await deframing();
    state.room = false;
    feed(Buffer.concat([packet('01'), packet('02')]));
    await turns();
    expect([packets(), recv.writable]).toEqual([[], false]);
    state.room = true;
    sink.signalRoom();
    await recv.ready();
    expect(packets()).toEqual(['0000000001', '0000000002']);
  });

  test('sends file packets as buffers, waits for the pool, and drops what the pool can never hold', async () => {
    const { feed, sink, dropped } = await deframing();
    feed(Buffer.concat(['00'.repeat(17), 'aa', 'bb'].map((text) => frame(fromHex(`00000003${text}`)))));
    await turns();
    const [{ buffer }, ...others] = sink.calls.buffer;
    expect([hex(buffer.data), others, dropped('deframer.bufferOut')]).toEqual(['aa', [], 1]);
    buffer.release();
    await until(() => sink.calls.buffer.length === 2);
    expect(hex(sink.calls.buffer[1].buffer.data)).toBe('bb');
  });

  test('counts a frame too short for its descriptor', async () => {
    const { feed, packets, logged } = await deframing();
    feed(Buffer.concat([frame([]), packet('01')]));
    await turns();
    expect([packets(), logged('tprime.Dropped')[0].reason]).toEqual([
      ['0000000001'],
      'it is too short for a packet descriptor',
    ]);
  });
});
