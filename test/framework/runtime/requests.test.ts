import {
  BufferGet,
  FwBuffer,
  RequestError,
  Sched,
  U32,
  ValueError,
  defineComponent,
  defineRequest,
  input,
  output,
} from 'tprime';
import { BufferManager } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { describe, expect, test } from 'vitest';
import { deploy, probe } from '../../support/deploy.js';
import { upTo } from '../../support/lists.js';
import { APART, EVERYWHERE, outcomeOf, simulateSplit } from '../../support/split.js';

const Double = defineRequest('Test.Double', { n: U32 }, { returns: U32, timeoutMs: 20_000 });

async function asking(placement, handler, { spec = input.async(Double), ...options } = {}) {
  const caller = probe({ outputs: { ask: output(spec.port) } });
  const provider = probe({ kind: 'active', inputs: { serve: spec } }, (context) => ({
    inputs: { serve: (args) => handler(args, context) },
  }));
  const t = await simulateSplit(placement, { caller }, { provider }, ['caller.ask -> provider.serve'], options);
  return { t, caller, provider, ask: (n, list) => outcomeOf(caller.out.ask({ n }), list) };
}

const after =
  (ms) =>
  async ({ n }, { clock }) => {
    await clock.sleep(ms);
    return 2 * n;
  };

describe.each(EVERYWHERE)('a request %s', (placement) => {
  test.each(['sync', 'guarded', 'async'])(
    'REQ-1 gets the reply of a %s handler, given at once or later',
    async (kind) => {
      const handler = (args, context) => (args.n === 1 ? after(50)(args, context) : 2 * args.n);
      const { t, ask } = await asking(placement, handler, { spec: input[kind](Double) });
      const replies = [ask(1), ask(2)];
      await t.advance('1s');
      expect(replies).toEqual([[2], [4]]);
    },
  );

  test('REQ-2 is "failed" if its handler throws or gives a wrong value, and bad arguments throw at the caller', async () => {
    const { t, caller, ask } = await asking(placement, ({ n }) => (n === 0 ? Promise.reject(new Error('no fix')) : -1));
    const error = caller.out.ask({ n: 0 }).catch((thrown) => thrown);
    const wrong = ask(1);
    t.expectFailure('provider.serve');
    await t.advance('2s');
    expect(await error).toBeInstanceOf(RequestError);
    expect(await error).toMatchObject({
      reason: 'failed',
      message: expect.stringMatching(/caller\.ask.*provider\.serve failed: no fix/),
    });
    expect(wrong).toEqual(['failed']);
    expect(() => caller.out.ask({ n: 'one' })).toThrow(ValueError);
  });

  test('REQ-3 times out, and does not run if it had not begun by then', async () => {
    const { t, ask, provider } = await asking(placement, after(30_000));
    const outcomes = [ask(1), ask(2)];
    await t.advance(19_999);
    expect(outcomes).toEqual([[], []]);
    await t.advance('1m');
    expect([outcomes, provider.calls.serve]).toEqual([[['timeout'], ['timeout']], [{ n: 1 }]]);
    expect(t.dropped('its caller had stopped waiting')).toBe(2);
  });

  test('REQ-3 has its whole time, whenever the ones before it were made or answered', async () => {
    const handler = (args, context) => (args.n === 0 ? 0 : after(60_000)(args, context));
    const { t, ask } = await asking(placement, handler, { spec: input.sync(Double) });
    const outcomes = [];
    for (const n of [0, 1, 2]) {
      outcomes.push(ask(n));
      await t.advance('5s');
    }
    const ended = async (duration) => {
      await t.advance(duration);
      return outcomes.map(({ length }) => length);
    };
    expect(await ended('9999ms')).toEqual([1, 0, 0]);
    expect(await ended('2ms')).toEqual([1, 1, 0]);
    expect(await ended('4998ms')).toEqual([1, 1, 0]);
    expect(await ended('2ms')).toEqual([1, 1, 1]);
  });

  test('REQ-4 is "busy" at a full queue, while callers that pace themselves lose none', async () => {
    const spec = input.async(Double, { depth: 2 });
    const caller = probe({ outputs: { ask: output(Double, { size: 2 }) } });
    const provider = probe({ kind: 'active', inputs: { serve: spec } }, (context) => ({
      inputs: { serve: (args) => after(100)(args, context) },
    }));
    const t = await simulateSplit(placement, { caller }, { provider }, [
      'caller.ask -> provider.serve',
      'caller.ask -> provider.serve',
    ]);
    const burst = upTo(4).map((n) => outcomeOf(caller.out.ask[0]({ n })));
    await t.advance('1s');
    expect(burst).toEqual([[0], [2], ['busy'], ['busy']]);

    const paced = caller.out.ask.map(() => []);
    caller.out.ask.forEach(async (ask, index) => {
      for (const n of upTo(20)) {
        await ask.ready();
        outcomeOf(ask({ n }), paced[index]);
      }
    });
    await t.advance('10s');
    expect(paced).toEqual([0, 1].map(() => upTo(20).map((n) => 2 * n)));
  });

  test('REQ-5 can be awaited by a handler, and two that await each other time out with a warning', async () => {
    const talker = () =>
      probe(
        {
          kind: 'active',
          inputs: { go: input.async(Sched), serve: input.async(Double) },
          outputs: { ask: output(Double) },
        },
        ({ out }) => ({
          inputs: {
            go: ({ context }) =>
              out.ask({ n: context }).then(
                (reply) => outcomes.push(reply),
                (error) => outcomes.push(error.reason),
              ),
            serve: ({ n }) => 2 * n,
          },
        }),
      );
    const outcomes = [];
    const starter = () => probe({ outputs: { go: output(Sched) } });
    const startX = starter();
    const startY = starter();
    const connections = ['startX.go -> x.go', 'startY.go -> y.go', 'x.ask -> y.serve', 'y.ask -> x.serve'];
    const t = await simulateSplit(placement, { startX, x: talker() }, { startY, y: talker() }, connections);
    startX.out.go({ context: 4 });
    await t.advance('1s');
    expect(outcomes).toEqual([8]);

    startX.out.go({ context: 1 });
    startY.out.go({ context: 1 });
    await t.advance('21s');
    expect(outcomes[1]).toBe('timeout');
    expect(
      t
        .eventsOf('tprime.QueueHeld')
        .map(({ text }) => text)
        .sort(),
    ).toEqual(['x', 'y'].map((name) => `${name}.go has kept its queue waiting for 5 s, with 1 call(s) in it`));
  });

  test('REQ-6 is "stopped" when the deployment stops, and lets its handler finish', async () => {
    const outcomes = [];
    const caller = probe(
      { kind: 'active', outputs: { ask: output(Double) }, internal: { go: input.internal() } },
      ({ out }) => ({
        internal: { go: () => out.ask({ n: 1 }).catch((error) => outcomes.push(error.reason)) },
      }),
    );
    const provider = probe(
      { inputs: { serve: input.sync(Double) } },
      { inputs: { serve: () => new Promise(() => {}) } },
    );
    const t = await simulateSplit(placement, { caller }, { provider }, ['caller.ask -> provider.serve']);
    caller.internal.go();
    await t.advance('1s');
    await t.finish();
    expect(outcomes).toEqual(['stopped']);
  });

  test('REQ-7 passes buffers both ways, and leaks none when it fails', async () => {
    const Echo = defineRequest('Test.Echo', { buffer: FwBuffer }, { returns: FwBuffer, timeoutMs: 1000 });
    const caller = probe({ outputs: { ask: output(Echo), get: output(BufferGet) } });
    const provider = probe({ kind: 'active', inputs: { serve: input.async(Echo, { depth: 3 }) } }, ({ clock }) => ({
      inputs: { serve: ({ buffer }) => clock.sleep(600).then(() => buffer) },
    }));
    const connections = ['caller.ask -> provider.serve', 'caller.get -> pool.bufferGetCallee'];
    const t = await simulateSplit(placement, { caller, pool: { type: BufferManager } }, { provider }, connections);
    const outcomes = upTo(4).map((n) => outcomeOf(caller.out.ask({ buffer: caller.out.get({ size: n + 1 }) })));
    await t.advance('5s');
    const [[reply], ...others] = outcomes;
    expect([reply.size, others]).toEqual([1, [['timeout'], ['timeout'], ['busy']]]);
    reply.release();
    await t.waitForValue('pool.CurrBuffs', 0);
  });
});

describe.each(APART)('a request %s', (placement) => {
  test('REQ-8 is "restarted" when its provider restarts, and is not run again', async () => {
    const { t, ask, provider } = await asking(placement, after(5000));
    const outcome = ask(1);
    await t.advance('1s');
    await t.restart('b');
    await t.waitFor(() => outcome.length > 0);
    const next = ask(2);
    await t.advance('10s');
    expect([outcome, next, provider.calls.serve]).toEqual([['restarted'], [4], [{ n: 2 }]]);
  });

  test("REQ-9 never gets the reply to one of its node's earlier life", async () => {
    const { t, ask } = await asking(placement, after(8000));
    ask(1);
    await t.advance('1s');
    await t.restart('a');
    const outcome = ask(2);
    await t.advance('19s');
    expect(outcome).toEqual([4]);
  });

  test('REQ-10 waits for a node that is away, but only until it times out', async () => {
    const { t, ask, provider } = await asking(placement, ({ n }) => 2 * n);
    t.cut();
    await t.advance('5s');
    const early = ask(1);
    await t.advance('19s');
    const late = ask(2);
    await t.advance('2s');
    t.mend();
    await t.advance('20s');
    expect([early, late, provider.calls.serve]).toEqual([['timeout'], [4], [{ n: 2 }]]);
  });

  test('REQ-4 is never "busy" for a caller that paces itself through an outage', async () => {
    const options = { spec: input.sync(Double), link: { windowBytes: 1024 } };
    const { t, caller, ask } = await asking(placement, ({ n }) => 2 * n, options);
    t.cut();
    await t.advance('5s');
    const outcomes = [];
    void (async () => {
      for (const n of upTo(100)) {
        await caller.out.ask.ready();
        ask(n, outcomes);
      }
    })();
    await t.advance('1s');
    t.mend();
    await t.advance('15s');
    expect(outcomes).toEqual(upTo(100).map((n) => 2 * n));
  });

  test('REQ-11 is "failed" if it or its reply is too large for the link', async () => {
    const Grow = defineRequest('Test.Grow', { buffer: FwBuffer }, { returns: FwBuffer });
    const large = () => new FwBuffer(new Uint8Array(2000));
    const { t, caller } = await asking(placement, large, { spec: input.async(Grow), link: { maxCallBytes: 1000 } });
    const outcomes = [large(), FwBuffer.empty()].map((buffer) => outcomeOf(caller.out.ask({ buffer })));
    await t.advance(100);
    expect(outcomes).toEqual([['failed'], ['failed']]);
  });
});

test('requests made one after another share turns of the event loop, and never starve it', async () => {
  const caller = probe({ outputs: { ask: output(Double) } });
  const provider = probe(
    { kind: 'active', inputs: { serve: input.async(Double) } },
    { inputs: { serve: ({ n }) => n } },
  );
  await deploy({ caller, provider }, ['caller.ask -> provider.serve']);
  let turns = 0;
  let next;
  function count() {
    turns++;
    next = setImmediate(count);
  }
  count();
  for (let n = 0; n < 5000; n++) await caller.out.ask({ n });
  clearImmediate(next);
  // A turn runs at most 2,048 handlers.
  expect(turns).toBeGreaterThan(2);
  expect(turns).toBeLessThan(5000);
});

test('a request is declared and connected only in ways that can work', async () => {
  expect(() => defineRequest('T.R', {}, { timeoutMs: 0 })).toThrow('timeoutMs');
  expect(() => input.async(Double, { onFull: 'hook' })).toThrow('no overflow hook');
  const caller = probe({ outputs: { ask: output(Double, { optional: true }) } });
  await simulateSplit('in one process', { caller }, {}, []);
  await expect(caller.out.ask({ n: 1 })).rejects.toMatchObject({ reason: 'failed' });
});

test('a component test makes requests, stubs them, and tells of peers', async () => {
  const Relay = defineComponent({
    name: 'Test.Relay',
    kind: 'active',
    inputs: { serve: input.async(Double) },
    outputs: { ask: output(Double) },
  }).implement(({ out }) => {
    let peers = 0;
    return {
      inputs: { serve: (args) => out.ask(args).catch((error) => (error.reason === 'restarted' ? peers : 0)) },
      peerChanged: () => peers++,
    };
  });
  const t = await testComponent(Relay, { stubs: { ask: ({ n }) => n + 1 } });
  expect(await t.request.serve({ n: 1 })).toBe(2);
  t.stubs.ask = () => Promise.reject(new RequestError('restarted'));
  await t.peerChanged({ node: 'payload', state: 'restarted' });
  expect(await t.request.serve({ n: 1 })).toBe(1);
});
