import { command, defineComponent, event, input, output } from 'tprime';
import { describe, expect, test, vi } from 'vitest';
import { deploy, prepare, probe, topologyOf } from '../../support/deploy.js';
import { Count } from '../../support/links.js';
import { deferred, turns, until } from '../../support/wait.js';

const forever = () => new Promise(() => {});
const quickly = { timeouts: { stopMs: 200 } };

function traced(trace, name, spec = {}, hooks = {}) {
  return probe(spec, {
    start: () => {
      trace.push(`start ${name}`);
      return hooks.start?.();
    },
    stop: (deadline) => {
      trace.push(`stop ${name}`);
      return hooks.stop?.(deadline);
    },
  });
}

test('instances start by run level, receivers before their callers, and stop in reverse', async () => {
  const trace = [];
  const { deployment } = await deploy(
    {
      source: traced(trace, 'source', { runLevel: 10 }),
      caller: traced(trace, 'caller', { outputs: { send: output(Count) } }),
      callee: traced(trace, 'callee', { inputs: { take: input.sync(Count) } }, { start: turns, stop: turns }),
      driver: traced(trace, 'driver', { runLevel: -20 }),
    },
    ['caller.send -> callee.take'],
  );
  await deployment.stop();
  const order = ['driver', 'callee', 'caller', 'source'];
  expect(trace).toEqual([...order.map((name) => `start ${name}`), ...order.reverse().map((name) => `stop ${name}`)]);
});

test('what is queued at stop, and what is sent from stop(), is still handled', async () => {
  const a = probe({ outputs: { send: output(Count) } }, ({ out }) => ({ stop: () => out.send({ n: 99 }) }));
  const b = probe({ kind: 'active', inputs: { take: input.async(Count) } }, { inputs: { take: () => turns(1) } });
  const { deployment } = await deploy({ b, a }, ['a.send -> b.take']);
  for (let n = 0; n < 5; n++) a.out.send({ n });
  expect(await deployment.stop()).toEqual({ ok: true });
  expect(b.calls.take.map(({ n }) => n)).toEqual([0, 1, 2, 3, 4, 99]);
});

test('a handler that never ends is abandoned at stop, and the calls behind it are counted', async () => {
  const a = probe(
    { kind: 'active', inputs: { take: input.async(Count) }, outputs: { send: output(Count) } },
    { inputs: { take: forever } },
  );
  const { deployment, logged, dropped } = await deploy({ a }, ['a.send -> a.take'], quickly);
  for (let n = 0; n < 5; n++) a.out.send({ n });
  await deployment.stop();
  expect([logged('tprime.HandlerAbandoned'), dropped('a.take')]).toEqual([[{ instance: 'a' }], 4]);
});

test.each([
  ['hangs', forever, 'its stop() was still running'],
  ['rejects', () => Promise.reject(new Error('stuck valve')), 'stuck valve'],
])('a stop() that %s is reported, and the others still stop', async (_, stop, reason) => {
  const trace = [];
  const { deployment } = await deploy({ a: traced(trace, 'a'), b: traced(trace, 'b', {}, { stop }) }, [], quickly);
  expect(await deployment.stop()).toEqual({
    ok: false,
    reason: expect.stringContaining(`b did not stop cleanly: ${reason}`),
  });
  expect(trace.slice(2)).toEqual(['stop b', 'stop a']);
});

test('a stop() that gives up at its deadline is clean', async () => {
  const a = probe({}, { stop: (deadline) => new Promise((resolve) => deadline.addEventListener('abort', resolve)) });
  const { deployment } = await deploy({ a }, [], quickly);
  expect(await deployment.stop()).toEqual({ ok: true });
});

test('a FATAL event lets its handler finish, and then stops the deployment in order', async () => {
  const trace = [];
  const b = traced(trace, 'b', { events: { Dead: event('FATAL', 'It is over') } });
  const { deployment } = await deploy({ a: traced(trace, 'a'), b });
  b.log.Dead();
  trace.push('after the event');
  expect(await deployment.stopped).toEqual({ ok: false, reason: 'b.Dead: It is over' });
  expect(trace.slice(2)).toEqual(['after the event', 'stop b', 'stop a']);
});

describe('a failed start', () => {
  const refuse = () => {
    throw new Error('no such device');
  };

  test.each([
    ['throws', refuse],
    ['rejects', async () => refuse()],
  ])('that %s shows the first error, and stops what had started', async (_, start) => {
    const trace = [];
    const a = traced(trace, 'a', {}, { stop: () => Promise.reject(new Error('a later error')) });
    const { deployment } = await prepare(
      topologyOf({ a, b: traced(trace, 'b', {}, { start }), c: traced(trace, 'c') }),
    );
    await expect(deployment.start()).rejects.toThrow('b could not start: no such device');
    expect(trace).toEqual(['start a', 'start b', 'stop a']);
  });

  test('includes one that takes too long', async () => {
    const topology = topologyOf({ a: probe({}, { start: forever }) }, [], { timeouts: { startMs: 10, stopMs: 50 } });
    await expect((await prepare(topology)).deployment.start()).rejects.toThrow('still running after 10 ms');
  });

  test.each([
    [() => ({}), 'the handler commands.GO is missing'],
    [() => ({ commands: { GO() {}, OG() {} } }), "unknown key 'OG'"],
    [() => ({ commands: { GO() {} }, strat() {} }), "unknown key 'strat'"],
    [() => {}, 'returned undefined'],
    [async () => ({}), 'its implementation is async'],
    [({ out }) => out.send({ n: 1 }), 'bad.send was called before the topology was wired'],
  ])('by a wrong implementation happens before anything starts: %#', async (setup, message) => {
    const trace = [];
    const spec = { name: 'Test.Bad', kind: 'passive', commands: { GO: command() }, outputs: { send: output(Count) } };
    const a = traced(trace, 'a', { inputs: { take: input.sync(Count) } });
    const topology = topologyOf({ a, bad: { type: defineComponent(spec).implement(setup) } }, ['bad.send -> a.take']);
    await expect((await prepare(topology)).deployment.start()).rejects.toThrow(message);
    expect(trace).toEqual([]);
  });
});

test('a stop during start waits for the instance that is starting, and starts no more', async () => {
  const trace = [];
  const gate = deferred();
  const { deployment } = await prepare(
    topologyOf({ a: traced(trace, 'a', {}, { start: () => gate.promise }), b: traced(trace, 'b') }),
  );
  const starting = deployment.start();
  const stopping = deployment.stop();
  await turns(10);
  expect(trace).toEqual(['start a']);
  gate.resolve();
  await starting;
  expect(await stopping).toEqual({ ok: true });
  expect(trace).toEqual(['start a', 'stop a']);
});

test('stopping cancels timers, aborts the signal, and counts later calls', async () => {
  const a = probe({ inputs: { take: input.sync(Count) }, outputs: { send: output(Count) } });
  const { deployment, dropped } = await deploy({ a }, ['a.send -> a.take']);
  const tick = vi.fn();
  a.clock.every(1, tick);
  const nap = a.clock.sleep(1e9, a.stopping);
  await until(() => tick.mock.calls.length);
  await deployment.stop();
  await nap;
  tick.mockClear();
  a.out.send({ n: 1 });
  await new Promise((resolve) => setTimeout(resolve, 2));
  expect([tick.mock.calls, a.calls.take, dropped('a.take')]).toEqual([[], [], 1]);
  await expect(deployment.start()).rejects.toThrow('only once');
});
