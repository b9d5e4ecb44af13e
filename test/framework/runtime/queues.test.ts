import { BufferGet, BufferSend, input, output } from 'tprime';
import { BufferManager } from 'tprime/components';
import { describe, expect, test } from 'vitest';
import { deploy, probe } from '../../support/deploy.js';
import { Count } from '../../support/links.js';
import { upTo } from '../../support/lists.js';
import { deferred, turns, until } from '../../support/wait.js';

/** A sender with one output for each input of the receiver. `seen` is the order they were handled in. */
async function queue(inputs, { kind = 'active', handlers = {}, handle = () => {}, instance = {} } = {}) {
  const names = Object.keys(inputs);
  const seen = [];
  const each = (make) => Object.fromEntries(names.map((name) => [name, make(name)]));
  const a = probe({ outputs: each(() => output(Count)) });
  const record = (name) => (args) => {
    seen.push(names.length > 1 ? `${name}${args.n}` : args.n);
    return handle(args);
  };
  const b = probe({ kind, inputs }, { ...handlers, inputs: each(record) });
  const connections = names.map((name) => `a.${name} -> b.${name}`);
  const running = await deploy({ a, b: { type: b.type, ...instance } }, connections);
  return { out: a.out, b, seen, ...running };
}

test('higher priorities run first, and equal ones in order of arrival', async () => {
  const { out, seen } = await queue({
    x: input.async(Count),
    y: input.async(Count),
    urgent: input.async(Count, { priority: 9 }),
  });
  for (const [n, send] of [out.y, out.x, out.urgent, out.y, out.urgent].entries()) send({ n });
  await until(() => seen.length === 5);
  expect(seen).toEqual(['urgent2', 'urgent4', 'y0', 'x1', 'y3']);
});

test('a flooded port cannot shut out another, of higher or of equal priority', async () => {
  const inputs = {
    data: input.async(Count, { onFull: 'drop-oldest' }),
    peer: input.async(Count),
    status: input.async(Count, { priority: 1 }),
  };
  const { out, seen, dropped } = await queue(inputs, { instance: { queueDepth: 2 } });
  out.peer({ n: 0 });
  for (const n of upTo(100)) out.data({ n });
  out.status({ n: 0 });
  await until(() => seen.length === 4 && dropped());
  expect(seen).toEqual(['status0', 'peer0', 'data98', 'data99']);
  expect(dropped('b.data')).toBe(98);
});

describe('a full queue', () => {
  test.each([
    [undefined, [0, 1]],
    ['drop-newest', [0, 1]],
    ['drop-oldest', [3, 4]],
  ])('with the policy %s keeps %j and counts the rest', async (onFull, kept) => {
    const { out, seen, dropped, deployment } = await queue({ take: input.async(Count, { depth: 2, onFull }) });
    for (const n of upTo(5)) out.take({ n });
    await deployment.stop();
    expect([seen, dropped('b.take')]).toEqual([kept, 3]);
  });

  test('with a hook hands the call to it', async () => {
    const refused = [];
    const handlers = { overflow: { take: ({ n }) => refused.push(n) } };
    const { out, seen, deployment } = await queue(
      { take: input.async(Count, { depth: 1, onFull: 'hook' }) },
      { handlers },
    );
    for (const n of upTo(3)) out.take({ n });
    await deployment.stop();
    expect([seen, refused]).toEqual([[0], [1, 2]]);
  });

  test('that is fatal stops the deployment, after handling what it had accepted', async () => {
    const { out, seen, deployment } = await queue({ take: input.async(Count, { depth: 2, onFull: 'fatal' }) });
    for (const n of upTo(4)) out.take({ n });
    expect(await deployment.stopped).toEqual({
      ok: false,
      reason: 'tprime.QueueOverflow: b.take overflowed its queue of 2',
    });
    expect(seen).toEqual([0, 1]);
  });

  test.each(['drop-newest', 'drop-oldest'])('returns each buffer that %s drops to its pool', async (onFull) => {
    const a = probe({ outputs: { get: output(BufferGet), send: output(BufferSend) } });
    const b = probe(
      { kind: 'active', inputs: { take: input.async(BufferSend, { depth: 2, onFull }) } },
      { inputs: { take: ({ buffer }) => buffer.release() } },
    );
    const pool = { type: BufferManager, config: { bins: [{ size: 8, count: 3 }] } };
    const { deployment, values, dropped } = await deploy({ a, b, pool }, [
      'a.get -> pool.bufferGetCallee',
      'a.send -> b.take',
    ]);
    for (let i = 0; i < 20; i++) a.out.send({ buffer: a.out.get({ size: 8 }) });
    await deployment.stop();
    expect([dropped(), values('pool.NoBuffs').at(-1), values('pool.CurrBuffs').at(-1)]).toEqual([18, 0, 0]);
  });

  test('reports a lasting flood in few events whose counts add up', async () => {
    const { out, seen, logged, dropped, deployment } = await queue({ take: input.async(Count, { depth: 1 }) });
    for (let round = 0; round < 200; round++) {
      for (const n of upTo(10)) out.take({ n });
      await turns(1);
    }
    await deployment.stop();
    expect(seen.length + dropped()).toBe(2000);
    expect(logged('tprime.Dropped').at(-1).total).toBe(BigInt(dropped()));
    expect(logged('tprime.Dropped').length).toBeLessThan(50);
  });
});

test("an active component's queue waits for a handler's promise", async () => {
  const gate = deferred();
  const { out, seen } = await queue({ take: input.async(Count) }, { handle: () => gate.promise });
  for (const n of upTo(3)) out.take({ n });
  await turns();
  expect(seen).toEqual([0]);
  gate.resolve();
  await until(() => seen.length === 3);
});

test('a queued component handles calls only when it dispatches them, and the rest at stop', async () => {
  const { out, b, seen, deployment } = await queue({ take: input.async(Count) }, { kind: 'queued' });
  for (const n of upTo(3)) out.take({ n });
  await turns();
  expect([seen, b.queue.length]).toEqual([[], 3]);
  expect([b.queue.dispatch(1), b.queue.dispatch(), b.queue.dispatch()]).toEqual([1, 2, 0]);
  out.take({ n: 3 });
  await deployment.stop();
  expect(seen).toEqual([0, 1, 2, 3]);
});

test.each([
  ['returns at once', () => {}],
  ['returns a promise', async () => {}],
])('a component that is always busy, and %s, starves neither its peers nor timers', async (_, finish) => {
  const busy = probe({ kind: 'active', internal: { spin: input.internal() } }, ({ internal, stopping }) => ({
    internal: {
      spin: () => {
        if (!stopping.aborted) internal.spin();
        return finish();
      },
    },
    start: () => internal.spin(),
  }));
  const peer = probe({ kind: 'active', inputs: { take: input.async(Count) }, outputs: { send: output(Count) } });
  await deploy({ busy, peer }, ['peer.send -> peer.take']);
  peer.clock.after(1, () => peer.out.send({ n: 1 }));
  await until(() => peer.calls.take.length);
  expect(peer.calls.take).toEqual([{ n: 1 }]);
});

describe('pacing', () => {
  test('writable follows the room in the queue', async () => {
    const { out } = await queue({ take: input.async(Count, { depth: 1 }) });
    expect(out.take.writable).toBe(true);
    out.take({ n: 0 });
    expect(out.take.writable).toBe(false);
    await out.take.ready();
    expect(out.take.writable).toBe(true);
  });

  test('many senders that pace themselves, each in its own way, lose nothing at a queue of one', async () => {
    const a = probe({ outputs: { send: output(Count, { size: 'auto' }) } });
    const b = probe(
      { kind: 'active', inputs: { take: input.async(Count, { depth: 1 }) } },
      { inputs: { take: async () => {} } },
    );
    const { deployment, dropped } = await deploy({ a, b }, Array(3).fill('a.send -> b.take'));
    const styles = [
      async (send, args) => {
        await send.ready();
        send(args);
      },
      async (send, args) => {
        if (!send.writable) await send.ready();
        send(args);
      },
      async (send, args) => {
        while (!send.writable) await send.ready();
        send(args);
      },
    ];
    const senders = a.out.send.flatMap((send) => styles.map((style) => ({ send, style })));
    await Promise.all(
      senders.map(async ({ send, style }, sender) => {
        for (const n of upTo(200)) await style(send, { n: sender * 200 + n });
      }),
    );
    await deployment.stop();
    expect(dropped()).toBe(0);
    expect(b.calls.take.map(({ n }) => n).sort((x, y) => x - y)).toEqual(upTo(1800));
  });

  test('a loop on an output that always has room does not starve timers', async () => {
    const { out, b } = await queue({ take: input.sync(Count) });
    let fired = false;
    b.clock.after(1, () => (fired = true));
    let calls = 0;
    for (; !fired && calls < 1e7; calls++) await out.take.ready();
    expect(fired).toBe(true);
  });

  test('a sync input can declare its own room', async () => {
    let room = false;
    const { out, b } = await queue({ take: input.sync(Count) }, { handlers: { hasRoom: { take: () => room } } });
    let woken = false;
    void out.take.ready().then(() => (woken = true));
    await turns();
    expect([out.take.writable, woken]).toEqual([false, false]);
    room = true;
    b.signalRoom();
    await turns();
    expect([out.take.writable, woken]).toEqual([true, true]);
  });

  test('a wait ends when its signal aborts, and the number of waiters is bounded', async () => {
    const { out } = await queue({ take: input.sync(Count) }, { handlers: { hasRoom: { take: () => false } } });
    const giveUp = new AbortController();
    const first = out.take.ready(giveUp.signal);
    for (let i = 1; i < 1024; i++) void out.take.ready();
    await expect(out.take.ready()).rejects.toThrow('a.take already has 1024 callers waiting');
    giveUp.abort();
    await expect(first).resolves.toBeUndefined();
  });
});
