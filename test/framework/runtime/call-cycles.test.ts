import { Com, Sched, U32, definePort, input, output } from 'tprime';
import { ComSplitter } from 'tprime/components';
import { expect, test } from 'vitest';
import { deploy, probe } from '../../support/deploy.js';
import { until } from '../../support/wait.js';

test('a cycle of sync calls with two ways round is cut and reported, and the node goes on', async () => {
  const source = probe({ outputs: { send: output(Com) } });
  const splitters = Object.fromEntries(['a', 'b', 'c'].map((name) => [name, { type: ComSplitter }]));
  const connections = [
    'source.send -> a.comIn',
    'a.comOut -> b.comIn',
    'a.comOut -> c.comIn',
    'b.comOut -> a.comIn',
    'c.comOut -> a.comIn',
  ];
  const { logged, dropped } = await deploy({ source, ...splitters }, connections);
  expect(source.out.send.writable).toBe(true);
  source.out.send({ data: new Uint8Array(4), context: 0 });
  await until(() => dropped() > 0);
  expect(logged('tprime.Dropped')[0].reason).toMatch(/^a cycle of sync calls through [abc]\.comOut\[\d\] did not end/);
  expect(logged('tprime.HandlerFailed')).toEqual([]);
});

test('a deep recursion that ends is left alone, also after one that was cut', async () => {
  const relay = () =>
    probe({ inputs: { take: input.sync(Sched) }, outputs: { pass: output(Sched) } }, ({ out }) => ({
      inputs: { take: ({ context }) => context > 0 && out.pass({ context: context - 1 }) },
    }));
  const a = relay();
  const b = relay();
  await deploy({ a, b }, ['a.pass -> b.take', 'b.pass -> a.take']);
  a.out.pass({ context: 1e9 });
  b.calls.take.length = 0;
  a.out.pass({ context: 600 });
  expect([b.calls.take.length, b.calls.take.at(-1)]).toEqual([301, { context: 0 }]);
});

test('a cycle of calls that return a value is thrown at the first caller', async () => {
  const Ask = definePort('Test.Ask', {}, { returns: U32 });
  const a = probe({ inputs: { ask: input.sync(Ask) }, outputs: { ask: output(Ask) } }, ({ out }) => ({
    inputs: { ask: () => out.ask() },
  }));
  await deploy({ a }, ['a.ask -> a.ask']);
  expect(() => a.out.ask()).toThrow('a cycle of sync calls through a.ask did not end');
});

test.each([1, 7, 8, 9, 2000])('a ring of %i instances is cut before the stack overflows', async (size) => {
  const source = probe({ outputs: { send: output(Com) } });
  const names = Array.from({ length: size }, (_, n) => `s${n}`);
  const splitters = Object.fromEntries(names.map((name) => [name, { type: ComSplitter }]));
  const ring = names.map((name, n) => `${name}.comOut -> ${names[(n + 1) % size]}.comIn`);
  const { logged, dropped } = await deploy({ source, ...splitters }, ['source.send -> s0.comIn', ...ring]);
  source.out.send({ data: new Uint8Array(4), context: 0 });
  await until(() => dropped() > 0);
  expect(logged('tprime.Dropped')[0].reason).toContain('a cycle of sync calls');
  expect(logged('tprime.HandlerFailed')).toEqual([]);
});
