import {
  BufferGet,
  BufferSend,
  F32,
  FwBuffer,
  Log,
  Ping,
  Tlm,
  U32,
  U64,
  command,
  definePort,
  event,
  input,
  output,
  string,
} from 'tprime';
import { BufferManager } from 'tprime/components';
import { describe, expect, test } from 'vitest';
import { probe } from '../../../support/deploy.js';
import { numbered } from '../../../support/drivers.js';
import { Count, ends, linked, on, pair } from '../../../support/links.js';
import { deferred, turns, until } from '../../../support/wait.js';

const Sample = definePort('Test.Sample', { n: U32, big: U64, volts: F32, label: string(200) });
const sample = (n) => ({ n, big: 2n ** 60n + BigInt(n), volts: 0.1, label: 'é'.repeat(100) });
const numbers = (calls) => calls.map(({ n }) => n);

describe.each(['tcp', 'udp'])('over %s', (kind) => {
  test('LINK-2 a remote call gives the same values and errors as a local one, and waits for a late peer', async () => {
    const [a, b] = ends(input.async(Sample));
    const run = await pair(a, b, { kind });
    await run('left');
    a.out.send(sample(1));
    expect(() => a.out.send(sample(-1))).toThrow('a.send.n: -1 is outside U32');
    await run('right');
    await until(() => b.calls.take.length);
    expect(b.calls.take).toEqual([{ ...sample(1), volts: Math.fround(0.1) }]);
  });

  test.each(['reliable', 'best-effort'])(
    'LINK-3 a paced sender loses nothing to a small, slow queue: %s',
    async (delivery) => {
      const total = 20_000;
      const [a, b] = ends(input.async(Sample, { depth: 2 }), ({ n }) => (n % 50 === 0 ? turns(1) : undefined));
      const run = await pair(a, b, { kind, delivery });
      const left = await run('left');
      const right = await run('right');
      let waits = 0;
      for (let n = 0; n < total; n++) {
        if (!a.out.send.writable && ++waits) await a.out.send.ready();
        a.out.send(sample(n));
      }
      await until(() => b.calls.take.length === total);
      expect(b.calls.take.findIndex(({ n }, i) => n !== i)).toBe(-1);
      expect([left.dropped(), right.dropped(), waits > 0]).toEqual([0, 0, true]);
    },
  );

  test('LINK-4 a stop flushes what was sent, and with the peer away counts every call', async () => {
    const [a, b] = ends(input.async(Sample));
    const run = await pair(a, b, { kind });
    const alone = await run('left');
    for (let n = 0; n < 10_000; n++) a.out.send(sample(n));
    expect([a.out.send.writable, await alone.deployment.stop(), alone.dropped()]).toEqual([
      false,
      { ok: true },
      10_000,
    ]);

    const right = await run('right');
    const left = await run('left');
    await left.nth('LinkUp');
    for (let n = 0; n < 3000; n++) a.out.send(sample(n));
    await left.deployment.stop();
    await until(() => b.calls.take.length === 3000);
    expect([left.logged('tprime.Dropped'), await right.nth('PeerStopped')]).toEqual([[], { peer: 'left' }]);
  });

  test('LINK-5 a large buffer is split and rejoined, and one over the limit is counted', async () => {
    const Image = definePort('Test.Image', { n: U32, pixels: FwBuffer });
    const a = probe({ outputs: { get: output(BufferGet), send: output(Image) } });
    const b = probe({ inputs: { take: input.sync(Image) }, outputs: { give: output(BufferSend) } });
    const pool = { type: BufferManager };
    const run = await linked(
      { a: on('left', a), here: on('left', pool), b: on('right', b), there: on('right', pool) },
      ['a.get -> here.bufferGetCallee', 'a.send -> b.take', 'b.give -> there.bufferSendIn'],
      { links: [{ kind }] },
    );
    const left = await run('left');
    const right = await run('right');
    const sent = [a.out.get({ size: 3 }), ...[17, 16].map((MiB) => new FwBuffer(numbered(MiB * 2 ** 20)))];
    const expected = [Buffer.from(sent[0].data), sent[2].data];
    sent.forEach((pixels, n) => a.out.send({ n, pixels }));
    await until(() => b.calls.take.length === 2);
    expect(b.calls.take.map(({ n, pixels }, i) => [n, expected[i].equals(pixels.data)])).toEqual([
      [0, true],
      [2, true],
    ]);
    expect(left.logged('tprime.Dropped')[0].reason).toMatch(/^a.send -> b.take is larger than maxCallBytes/);
    b.out.give({ buffer: b.calls.take[0].pixels });
    expect([sent.map(({ released }) => released), right.logged('there.BadReturn')]).toEqual([[true, true, true], []]);
  });
});

test('LINK-6 a receiver with no room holds up only its own lane, whose order across ports is kept', async () => {
  const gate = deferred();
  const order = [];
  const a = probe({
    outputs: { data: output(Count), mark: output(Count), urgent: output(Count), other: output(Count) },
  });
  const inputs = {
    data: input.async(Count, { depth: 1 }),
    mark: input.async(Count),
    urgent: input.async(Count, { priority: 9 }),
  };
  const note = ({ n }) => {
    order.push(n);
    return gate.promise;
  };
  const b = probe({ kind: 'active', inputs }, { inputs: { data: note, mark: note, urgent: note } });
  const c = probe({ inputs: { other: input.sync(Count) } });
  const run = await linked(
    { a: on('left', a), b: on('right', b), c: on('right', c) },
    [...Object.keys(inputs).map((port) => `a.${port} -> b.${port}`), 'a.other -> c.other'],
    { links: [{ windowBytes: 200 }] },
  );
  await Promise.all([run('left'), run('right')]);
  for (const n of [1, 2, 3, 4, 5]) a.out.data({ n });
  a.out.mark({ n: 6 });
  await until(() => order.length);
  a.out.urgent({ n: 99 });
  a.out.other({ n: 0 });
  await until(() => c.calls.other.length);
  gate.resolve();
  await until(() => order.length === 7);
  expect(order).toEqual([1, 99, 2, 3, 4, 5, 6]);
});

test('LINK-7 a best-effort link holds nothing for an absent peer, and can run beside a reliable one', async () => {
  const a = probe({ outputs: { fresh: output(Count), sure: output(Count) } });
  const b = probe({ inputs: { fresh: input.sync(Count), sure: input.sync(Count) } });
  const links = [{}, { kind: 'udp', delivery: 'best-effort', for: ['a.fresh'] }];
  const run = await linked({ a: on('left', a), b: on('right', b) }, ['a.fresh -> b.fresh', 'a.sure -> b.sure'], {
    links,
  });
  const left = await run('left');
  const sendBoth = (n) => [a.out.fresh, a.out.sure].forEach((port) => port({ n }));
  expect([a.out.fresh.writable, a.out.sure.writable]).toEqual([false, true]);
  sendBoth(1);
  await run('right');
  await a.out.fresh.ready();
  sendBoth(2);
  await until(() => b.calls.fresh.length && b.calls.sure.length === 2);
  expect([numbers(b.calls.fresh), numbers(b.calls.sure), left.dropped('left_to_right_2.hub.serialIn')]).toEqual([
    [2],
    [1, 2],
    1,
  ]);
});

test("LINK-8 commands and patterns cross two links through a middle node, the links' own events too", async () => {
  const a = probe({
    inputs: { log: input.sync(Log), tlm: input.sync(Tlm), pong: input.sync(Ping, { size: 1 }) },
    outputs: { go: output(Count), ping: output(Ping, { size: 1 }) },
  });
  const spec = { commands: { GO: command({ n: U32 }) }, events: { Went: event('COMMAND', '{}', { n: U32 }) } };
  const c = probe({ ...spec, inputs: { ping: input.sync(Ping) }, outputs: { pong: output(Ping) } }, ({ log, out }) => ({
    commands: {
      GO: (args) => {
        log.Went(args);
        return 'OK';
      },
    },
    inputs: { ping: (args) => out.pong(args) },
  }));
  const run = await linked({ a: on('left', a), c: { ...on('right', c), baseId: 0x300 } }, ['a.go -> c.GO'], {
    patterns: { event: 'a', telemetry: 'a', health: 'a' },
    links: [{ between: ['middle', 'left'] }, { between: ['middle', 'right'], kind: 'udp' }],
  });
  const nodes = [await run('left'), await run('middle'), await run('right')];
  a.out.go({ n: 9 });
  a.out.ping[0]({ key: 7 });
  expect(await until(() => a.calls.log.find(({ id }) => id === 0x300))).toMatchObject({
    severity: 'COMMAND',
    args: Uint8Array.of(0, 0, 0, 9),
  });
  expect(await until(() => a.calls.pong[0])).toEqual({ key: 7 });
  await until(() => a.calls.log.length === nodes.flatMap(({ events }) => events).length && a.calls.tlm.length >= 4);
});
