import { U32, bytes, definePort, input, output } from 'tprime';
import { describe, expect, test } from 'vitest';
import { probe } from '../../../support/deploy.js';
import { upTo } from '../../../support/lists.js';
import { APART, EVERYWHERE, simulateSplit } from '../../../support/split.js';

const Item = definePort('Test.Item', { n: U32, padding: bytes(40_000) });
const item = (n, size = 0) => ({ n, padding: new Uint8Array(size) });
const numbers = (calls) => calls.map(({ n }) => n);
const SMALL = { link: { windowBytes: 4000 } };

const sender = () => probe({ outputs: { a: output(Item, { optional: true }), b: output(Item, { optional: true }) } });

async function sendPaced(send, count, size) {
  for (const n of upTo(count)) {
    await send.ready();
    send(item(n, size));
  }
}

/** Two inputs without queues, of which `a` has room only while the gate is open. */
function gated(options) {
  const gate = { open: false, order: [] };
  const made = probe(
    { inputs: { a: input.sync(Item), b: input.sync(Item, options) } },
    {
      inputs: { a: ({ n }) => gate.order.push(`a${n}`), b: ({ n }) => gate.order.push(`b${n}`) },
      hasRoom: { a: () => gate.open },
    },
  );
  function open() {
    gate.open = true;
    made.signalRoom();
  }
  return Object.assign(made, { order: gate.order, open });
}

describe.each(EVERYWHERE)('%s', (placement) => {
  test('LINK-22 a paced sender to a slow queue takes no room from another port, however long that waits', async () => {
    const from = sender();
    const to = probe(
      { kind: 'active', inputs: { a: input.async(Item, { depth: 2 }), b: input.async(Item, { depth: 4 }) } },
      ({ clock }) => ({
        inputs: { a: () => clock.sleep(1000) },
      }),
    );
    const t = await simulateSplit(placement, { from }, { to }, ['from.a -> to.a', 'from.b -> to.b'], SMALL);
    void sendPaced(from.out.a, 300, 0);
    for (const n of upTo(100)) {
      from.out.b(item(n, 1000));
      await t.advance('2s');
    }
    await t.advance('200s');
    expect([numbers(to.calls.a), numbers(to.calls.b), t.dropped()]).toEqual([upTo(300), upTo(100), 0]);
  });

  test('LINK-23 an input that takes nothing holds up no other sender', async () => {
    const bulk = sender();
    const other = sender();
    const to = gated();
    const t = await simulateSplit(placement, { bulk, other }, { to }, ['bulk.a -> to.a', 'other.b -> to.b'], SMALL);
    void sendPaced(bulk.out.a, 50, 1000);
    await t.advance('1s');
    other.out.b(item(0));
    await t.advance('3s');
    expect(to.order).toEqual(['b0']);
    to.open();
    await t.advance('1s');
    expect(numbers(to.calls.a)).toEqual(upTo(50));
  });

  test('LINK-24 a burst that the queue would hold gets through, although it is larger than the window', async () => {
    const from = sender();
    const to = probe({ kind: 'active', inputs: { a: input.async(Item, { depth: 100 }) } });
    const t = await simulateSplit(placement, { from }, { to }, ['from.a -> to.a']);
    for (const n of upTo(100)) from.out.a(item(n, 32_768));
    await t.advance('5s');
    expect(numbers(to.calls.a)).toEqual(upTo(100));
  });

  test('LINK-25 an input that drops its oldest gets the newest of a flood, and the rest are counted', async () => {
    const from = sender();
    const to = probe(
      { kind: 'active', inputs: { a: input.async(Item, { depth: 3, onFull: 'drop-oldest' }) } },
      ({ clock }) => ({
        inputs: { a: () => clock.sleep(100) },
      }),
    );
    const t = await simulateSplit(placement, { from }, { to }, ['from.a -> to.a'], SMALL);
    for (const n of upTo(2000)) {
      from.out.a(item(n, 100));
      if (n % 500 > 400) await t.advance(1);
    }
    await t.advance('30s');
    const got = numbers(to.calls.a);
    expect([got.slice(-3), got.toSorted((a, b) => a - b), got.length + t.dropped()]).toEqual([
      [1997, 1998, 1999],
      got,
      2000,
    ]);
  });

  test('LINK-26 calls that ignore an input without room still reach it, for its own policy to apply', async () => {
    const from = sender();
    const to = gated();
    const t = await simulateSplit(placement, { from }, { to }, ['from.a -> to.a'], SMALL);
    for (const n of upTo(100)) {
      from.out.a(item(n, 1000));
      await t.advance(10);
    }
    expect(to.calls.a.length).toBeGreaterThan(85);
    to.open();
    await t.advance('1s');
    expect([numbers(to.calls.a), t.dropped()]).toEqual([upTo(100), 0]);
  });

  test('LINK-27 hundreds of full receivers leave room for the one that is not', async () => {
    const from = probe({ outputs: { full: output(Item, { size: 300 }), free: output(Item) } });
    const wall = probe({ inputs: { take: input.sync(Item, { size: 300 }) } }, { hasRoom: { take: () => isOpen } });
    const door = probe({ inputs: { take: input.sync(Item) } });
    let isOpen = false;
    const connections = [...upTo(300).map(() => 'from.full -> wall.take'), 'from.free -> door.take'];
    const t = await simulateSplit(placement, { from }, { wall, door }, connections, SMALL);
    for (const send of from.out.full) void sendPaced(send, 10, 1000);
    await t.advance('2s');
    void sendPaced(from.out.free, 30, 1000);
    await t.waitFor(() => door.calls.take.length === 30);
    isOpen = true;
    wall.signalRoom();
    await t.waitFor(() => wall.calls.take.length === 3000);
    expect(t.dropped()).toBe(0);
  });
});

describe.each(APART)('%s', (placement) => {
  test("LINK-28 one sender's calls keep their order behind an input that takes nothing, which is reported", async () => {
    const from = sender();
    const to = gated();
    const t = await simulateSplit(placement, { from }, { to }, ['from.a -> to.a', 'from.b -> to.b']);
    for (const port of ['a', 'b', 'a']) from.out[port](item(0));
    await t.advance('1m');
    expect(t.log.filter(({ name }) => name.endsWith('CallsStuck')).map(({ args }) => args)).toEqual([
      { waiting: 'from.b -> to.b', behind: 'from.a -> to.a' },
    ]);
    to.open();
    await t.advance('1s');
    expect(to.order).toEqual(['a0', 'b0', 'a0']);
  });

  test('LINK-29 an independent input waits for no other', async () => {
    const from = sender();
    const to = gated({ independent: true });
    const t = await simulateSplit(placement, { from }, { to }, ['from.a -> to.a', 'from.b -> to.b']);
    for (const port of ['a', 'b']) from.out[port](item(0));
    await t.advance(10);
    expect(to.order).toEqual(['b0']);
  });

  test('LINK-30 a paced sender loses nothing to the calls that its earlier life left waiting', async () => {
    const from = probe({ outputs: { a: output(Item) } }, ({ out }) => ({
      start: () => void sendPaced(out.a, 20, 1000),
    }));
    const to = gated();
    const t = await simulateSplit(placement, { from }, { to }, ['from.a -> to.a'], SMALL);
    await t.restart('a');
    await t.advance('5s');
    expect(to.order).toEqual([]);
    to.open();
    await t.advance('5s');
    expect([numbers(to.calls.a).slice(-20), t.dropped()]).toEqual([upTo(20), 0]);
  });
});

const TRANSPORTS = { tcp: { port: 50100 }, udp: { port: 50100 }, uart: { device: '/dev/ttyS0' } };

async function delayed(kind, latencyMs, link = {}) {
  const from = sender();
  const to = probe({ inputs: { a: input.sync(Item) } });
  const topology = { links: [{ between: ['a', 'b'], [kind]: TRANSPORTS[kind], ...link }] };
  const t = await simulateSplit('across a link', { from }, { to }, ['from.a -> to.a'], {
    topology,
    links: { latencyMs },
  });
  void sendPaced(from.out.a, 20, 100);
  await t.advance('5m');
  return {
    got: numbers(to.calls.a),
    warnings: t.log.filter(({ severity }) => severity.startsWith('WARNING')).map(({ text }) => text),
  };
}

test.each(Object.keys(TRANSPORTS))(
  'LINK-31 a %s link with a delay of 2 s each way comes up and stays up',
  async (kind) => {
    expect(await delayed(kind, 2000)).toEqual({ got: upTo(20), warnings: [] });
  },
);

test.each([5000, 10_000])(
  'LINK-32 a TCP link with a delay of %d ms names the setting to raise, which helps',
  async (latencyMs) => {
    expect((await delayed('tcp', latencyMs)).warnings.join()).toMatch(/timeoutMs/i);
    expect(await delayed('tcp', latencyMs, { timeoutMs: 2 * latencyMs })).toEqual({ got: upTo(20), warnings: [] });
  },
);
