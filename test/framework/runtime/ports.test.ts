import { BufferGet, BufferSend, F32, FwBuffer, Serial, U32, U8, defineArray, definePort, input, output } from 'tprime';
import { BufferManager } from 'tprime/components';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { deploy, probe } from '../../support/deploy.js';
import { Count } from '../../support/links.js';
import { fromHex, hex } from '../../support/network.js';
import { turns, until } from '../../support/wait.js';

const Double = definePort('Test.Double', { n: U32 }, { returns: U32 });
const Sample = definePort('Test.Sample', { volts: F32, path: defineArray('Test.Path', U8, 2) });

async function pair(port, inputSpec, handlers) {
  const a = probe({ outputs: { send: output(port) } });
  const b = probe({ kind: 'active', inputs: { take: inputSpec } }, handlers);
  return { a, b, ...(await deploy({ a, b }, ['a.send -> b.take'])) };
}

test('a sync call runs inside the caller and returns its result', async () => {
  const { a } = await pair(Double, input.sync(Double), { inputs: { take: ({ n }) => 2 * n } });
  expect(a.out.send({ n: 21 })).toBe(42);
});

test('an async call runs later, on a copy made by the codec', async () => {
  const { a, b } = await pair(Sample, input.async(Sample));
  const args = { volts: 0.1, path: [1, 2], extra: true };
  a.out.send(args);
  args.path[0] = 9;
  expect(b.calls.take).toEqual([]);
  await turns();
  expect(b.calls.take).toEqual([{ volts: Math.fround(0.1), path: [1, 2] }]);
});

test('a value outside its type is thrown at the sender, naming the port and the field', async () => {
  const { a, b } = await pair(Sample, input.async(Sample));
  expect(() => a.out.send({ volts: 1, path: [1, 256] })).toThrow('a.send.path[1]: 256 is outside U8');
  await turns();
  expect(b.calls.take).toEqual([]);
});

test('port arrays pass their index, and take their size from a number, the wiring or the configuration', async () => {
  const a = probe({
    config: z.object({ lanes: z.number() }),
    outputs: {
      fixed: output(Count, { size: 3, optional: true }),
      auto: output(Count, { size: 'auto' }),
      configured: output(Count, { size: { config: 'lanes' }, optional: true }),
    },
  });
  const b = probe({ inputs: { take: input.sync(Count, { size: 4 }) } });
  const connections = ['a.fixed[2] -> b.take[3]', 'a.auto -> b.take', 'a.auto -> b.take'];
  await deploy({ a: { type: a.type, config: { lanes: 5 } }, b }, connections);
  for (const send of [...a.out.fixed, ...a.out.auto]) send({ n: 1 });
  expect(b.indices.take).toEqual([3, 0, 1]);
  expect(a.out.fixed.map(({ connected }) => connected)).toEqual([false, false, true]);
  expect(a.out.configured).toHaveLength(5);
});

test('an unconnected optional output gives no result, and releases a buffer it was handed', async () => {
  const a = probe({
    outputs: { ask: output(Double, { optional: true }), give: output(BufferSend, { optional: true }) },
  });
  await deploy({ a });
  const buffer = new FwBuffer(new Uint8Array(1));
  a.out.give({ buffer });
  expect([a.out.ask({ n: 1 }), a.out.ask.writable, buffer.released]).toEqual([undefined, true, true]);
});

test('an internal port queues a call to its own component', async () => {
  const seen = [];
  const a = probe({ kind: 'active', internal: { step: input.internal({ n: U32 }) } }, ({ internal }) => ({
    internal: { step: ({ n }) => seen.push(n) < 3 && internal.step({ n: n + 1 }) },
  }));
  await deploy({ a });
  a.internal.step({ n: 1 });
  expect(seen).toEqual([]);
  await turns();
  expect(seen).toEqual([1, 2, 3]);
});

describe('serial ports', () => {
  test('carry the bytes of a typed call', async () => {
    const { a, b } = await pair(Sample, input.sync(Serial));
    a.out.send({ volts: 1.5, path: [1, 2] });
    expect(hex(b.calls.take[0].data)).toBe('3fc000000102');
  });

  test('call a typed input, and count bytes that do not fit it without calling the handler', async () => {
    const { a, b, logged } = await pair(Serial, input.sync(Count));
    a.out.send({ data: fromHex('0001') });
    a.out.send({ data: fromHex('00000007') });
    expect(b.calls.take).toEqual([{ n: 7 }]);
    const [drop] = await until(() => logged('tprime.Dropped').length && logged('tprime.Dropped'));
    expect(drop).toMatchObject({ instance: 'b', port: 'take', count: 1n });
    expect(drop.reason).toContain('does not fit Test.Count: n: needs 4 byte(s)');
  });
});

describe('guarded ports', () => {
  test('refuse and report a re-entry, and work again afterwards', async () => {
    const a = probe(
      {
        inputs: { first: input.guarded(Count), second: input.guarded(Count) },
        outputs: { go: output(Count), loop: output(Count) },
      },
      ({ out }) => ({ inputs: { first: (args) => out.loop(args) } }),
    );
    const { logged } = await deploy({ a }, ['a.go -> a.first', 'a.loop -> a.second']);
    a.out.go({ n: 1 });
    a.out.loop({ n: 2 });
    expect(a.calls.second).toEqual([{ n: 2 }]);
    await turns();
    expect(logged('tprime.Dropped')).toMatchObject([
      { port: 'second', reason: 'it was re-entered while the guarded handler first was running' },
    ]);
  });

  test('throw at a re-entering caller that needs a result', async () => {
    const a = probe({ inputs: { take: input.guarded(Double) }, outputs: { ask: output(Double) } }, ({ out }) => ({
      inputs: { take: (args) => out.ask(args) },
    }));
    await deploy({ a }, ['a.ask -> a.take']);
    expect(() => a.out.ask({ n: 1 })).toThrow('re-entered');
    expect(a.calls.take).toHaveLength(1);
  });
});

describe('a failing handler is contained, and reported with its instance and port', () => {
  const throwing = () => {
    throw new Error('boom');
  };

  test.each([
    ['sync', throwing],
    ['guarded', throwing],
    ['async', throwing],
    ['sync', async () => throwing()],
    ['async', async () => throwing()],
  ])('%s %#', async (kind, take) => {
    const { a, b, logged, deployment } = await pair(Count, input[kind](Count), { inputs: { take } });
    for (let n = 0; n < 50; n++) a.out.send({ n });
    expect(await deployment.stop()).toEqual({ ok: true });
    expect(b.calls.take).toHaveLength(50);
    const reports = logged('tprime.HandlerFailed');
    expect(reports.at(-1)).toMatchObject({ instance: 'b', port: 'take', total: 50n });
    expect(reports[0].reason).toMatch(/^boom \(ports\.test\.ts:\d+\)$/);
    expect(reports.length).toBeLessThan(10);
  });

  test.each([null, Symbol('odd'), Object.create(null)])('whatever it throws: %#', async (thrown) => {
    const { a, logged } = await pair(Count, input.sync(Count), { inputs: { take: () => Promise.reject(thrown) } });
    a.out.send({ n: 1 });
    await turns();
    expect(logged('tprime.HandlerFailed')).toHaveLength(1);
  });

  test('a caller that needs its result gets an error, never a made-up value', async () => {
    const { a } = await pair(Double, input.sync(Double), { inputs: { take: throwing } });
    expect(() => a.out.send({ n: 1 })).toThrow('the call to b.take failed: boom');
  });

  test('its buffer returns to the pool, unless it had been passed on', async () => {
    let passOn = false;
    const a = probe({ outputs: { get: output(BufferGet), send: output(BufferSend) } });
    const b = probe({ inputs: { take: input.sync(BufferSend) }, outputs: { send: output(BufferSend) } }, ({ out }) => ({
      inputs: { take: (args) => [passOn && out.send(args), throwing()] },
    }));
    const c = probe({ inputs: { keep: input.sync(BufferSend) } });
    await deploy({ a, b, c, pool: { type: BufferManager } }, [
      'a.get -> pool.bufferGetCallee',
      'a.send -> b.take',
      'b.send -> c.keep',
    ]);
    const first = a.out.get({ size: 1 });
    const second = a.out.get({ size: 1 });
    a.out.send({ buffer: first });
    passOn = true;
    a.out.send({ buffer: second });
    expect([first.released, second.released]).toEqual([true, false]);
  });
});
