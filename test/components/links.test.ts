import {
  BufferGet,
  BufferSend,
  F32,
  FwBuffer,
  Log,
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
import { expect, test } from 'vitest';
import { probe, start, topologyOf } from '../support/deploy.js';
import { freePort } from '../support/network.js';
import { turns, until } from '../support/wait.js';

const Sample = definePort('Test.Sample', { n: U32, big: U64, volts: F32, label: string(200) });
const sample = (n) => ({ n, big: 2n ** 60n + BigInt(n), volts: 0.1, label: 'é'.repeat(100) });
const on = (node, { type }, config) => ({ type, node, config });

async function linked(instances, connections, rest = {}, pairs = [['right', 'left']]) {
  const links = [];
  for (const between of pairs) links.push({ between, tcp: { port: await freePort() } });
  const topology = topologyOf(instances, connections, { links, ...rest });
  return (node) => start(topology, { node });
}

function ends(inputSpec = input.async(Sample), take = () => {}) {
  return [
    probe({ outputs: { send: output(inputSpec.port) } }),
    probe({ kind: 'active', inputs: { take: inputSpec } }, { inputs: { take } }),
  ];
}

test('a remote call gives the same values and the same errors as a local one, and waits for a late peer', async () => {
  const [a, b] = ends();
  const run = await linked({ a: on('left', a), b: on('right', b) }, ['a.send -> b.take']);
  await run('left');
  a.out.send(sample(1));
  expect(() => a.out.send(sample(-1))).toThrow('a.send.n: -1 is outside U32');
  await run('right');
  await until(() => b.calls.take.length);
  expect(b.calls.take).toEqual([{ ...sample(1), volts: Math.fround(0.1) }]);
});

test('a sender that paces itself loses nothing to a small, slow queue on another node', async () => {
  const total = 60_000;
  const [a, b] = ends(input.async(Sample, { depth: 2 }), ({ n }) => (n % 50 === 0 ? turns(1) : undefined));
  const run = await linked({ a: on('left', a), b: on('right', b) }, ['a.send -> b.take']);
  const [left, right] = [await run('left'), await run('right')];
  let waits = 0;
  for (let n = 0; n < total; n++) {
    if (!a.out.send.writable && ++waits) await a.out.send.ready();
    a.out.send(sample(n));
  }
  await until(() => b.calls.take.length === total);
  expect(b.calls.take.findIndex(({ n }, i) => n !== i)).toBe(-1);
  expect([left.dropped(), right.dropped(), waits > 0]).toEqual([0, 0, true]);
});

test('with the peer away, every call that is not delivered is counted', async () => {
  const [a, b] = ends();
  const left = await (await linked({ a: on('left', a), b: on('right', b) }, ['a.send -> b.take']))('left');
  for (let n = 0; n < 10_000; n++) a.out.send(sample(n));
  expect(a.out.send.writable).toBe(false);
  expect(await left.deployment.stop()).toEqual({ ok: true });
  expect(left.dropped()).toBe(10_000);
});

test('what was sent just before a stop is flushed', async () => {
  const [a, b] = ends();
  const run = await linked({ a: on('left', a), b: on('right', b) }, ['a.send -> b.take']);
  const [, left] = [await run('right'), await run('left')];
  await until(() => left.logged('left_to_right.driver.Connected').length);
  for (let n = 0; n < 3000; n++) a.out.send(sample(n));
  await left.deployment.stop();
  await until(() => b.calls.take.length === 3000);
  expect(left.dropped()).toBe(0);
});

test('a buffer crosses with its other arguments, and each side can return it to its own pool', async () => {
  const Image = definePort('Test.Image', { n: U32, pixels: FwBuffer });
  const a = probe({ outputs: { get: output(BufferGet), send: output(Image) } });
  const b = probe({ inputs: { take: input.sync(Image) }, outputs: { give: output(BufferSend) } });
  const pool = { type: BufferManager };
  const run = await linked({ a: on('left', a), here: on('left', pool), b: on('right', b), there: on('right', pool) }, [
    ...['a.get -> here.bufferGetCallee', 'a.send -> b.take', 'b.give -> there.bufferSendIn'],
  ]);
  const [, right] = [await run('left'), await run('right')];
  const [pixels, huge] = [a.out.get({ size: 3 }), a.out.get({ size: 65_535 })];
  pixels.data.set([1, 2, 3]);
  a.out.send({ n: 7, pixels });
  expect(() => a.out.send({ n: 8, pixels: huge })).toThrow('a.send: 65543 bytes is over the limit of 65535');
  const received = await until(() => b.calls.take[0]);
  expect([received.n, [...received.pixels.data], pixels.released, huge.released]).toEqual([7, [1, 2, 3], true, false]);
  b.out.give({ buffer: received.pixels });
  expect(right.logged('there.BadReturn')).toEqual([]);
});

test('commands and the event pattern cross two links through a middle node', async () => {
  const a = probe({ inputs: { log: input.sync(Log) }, outputs: { go: output(definePort('Test.Go', { n: U32 })) } });
  const c = probe(
    { commands: { GO: command({ n: U32 }) }, events: { Went: event('COMMAND', '{}', { n: U32 }) } },
    ({ log }) => ({
      commands: { GO: (args) => (log.Went(args), 'OK') },
    }),
  );
  const instances = { a: on('left', a), c: { ...on('right', c), baseId: 0x300 } };
  const run = await linked(instances, ['a.go -> c.GO'], { patterns: { event: 'a' } }, [
    ['middle', 'left'],
    ['middle', 'right'],
  ]);
  for (const node of ['left', 'middle', 'right']) await run(node);
  a.out.go({ n: 9 });
  expect(await until(() => a.calls.log[0])).toMatchObject({
    id: 0x300,
    severity: 'COMMAND',
    args: Uint8Array.of(0, 0, 0, 9),
  });
});
