import {
  BufferGet,
  BufferSend,
  F32,
  Sched,
  U32,
  U8,
  channel,
  command,
  defineComponent,
  definePort,
  event,
  input,
  output,
  parameter,
} from 'tprime';
import { testComponent } from 'tprime/testing';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';

const Level = definePort('Test.Level', { level: U8 });
const Ask = definePort('Test.Ask', {}, { returns: U32 });

const Unit = (kind = 'active') =>
  defineComponent({
    name: 'Test.Unit',
    kind,
    config: z.object({ lanes: z.number().default(3) }),
    inputs: {
      set: input.async(Level, { size: { config: 'lanes' } }),
      nap: input.async(Sched),
      hoard: input.sync(BufferSend),
      borrow: input.sync(Sched),
    },
    outputs: { out: output(Level, { size: 3 }), ask: output(Ask, { optional: true }), get: output(BufferGet) },
    commands: { ASK: command(), WAIT: command({ ms: U32 }) },
    events: { Heard: event('ACTIVITY_LO', 'Heard {}', { value: U32 }) },
    telemetry: { Gain: channel(F32) },
    parameters: { Gain: parameter(F32, { default: 1 }) },
  }).implement(({ out, log, tlm, params, clock }) => ({
    start: () => tlm.Gain(params.Gain),
    parameterUpdated: () => tlm.Gain(params.Gain),
    inputs: {
      set: ({ level }, port) => out.out[port]({ level: level * params.Gain }),
      nap: async ({ context }) => {
        await clock.sleep(context);
        log.Heard({ value: clock.now() });
      },
      hoard() {},
      borrow: () => out.get({ size: 1 }),
    },
    commands: {
      ASK: () => {
        log.Heard({ value: out.ask() ?? 0 });
        return 'OK';
      },
      WAIT: async ({ ms }) => {
        await clock.sleep(ms);
        return 'BUSY';
      },
    },
  }));

test.each(['active', 'queued'])(
  'a test steps the queue of a %s component, and sees the index and arguments of each call',
  async (kind) => {
    const t = await testComponent(Unit(kind));
    for (const port of [2, 0, 1]) t.in.set({ level: 5 + port }, port);
    expect([t.queued, await t.step(), t.queued, t.out.out]).toEqual([3, true, 2, [{ args: { level: 7 }, portNum: 2 }]]);
    await t.drain();
    expect([t.out.out.length, await t.step()]).toEqual([3, false]);
    expect(() => t.in.set({ level: 1 }, 3)).toThrow('The input set has no index 3');
  },
);

test('handlers that await the clock run in virtual time', async () => {
  const t = await testComponent(Unit());
  t.in.nap({ context: 86_400_000 });
  t.send.WAIT({ ms: 1 });
  await t.advance(86_399_999);
  expect(t.events.Heard).toEqual([]);
  await t.advance(2);
  expect([t.events.Heard, t.responses]).toEqual([[{ value: 86_400_000 }], [{ command: 'WAIT', status: 'BUSY' }]]);
  expect([await t.command.WAIT({ ms: 500 }), t.now]).toEqual(['BUSY', 86_400_501]);
});

test('parameters are loaded and set, and outputs are stubbed or left unconnected', async () => {
  const t = await testComponent(Unit(), { params: { Gain: 2 }, stubs: { ask: () => 41 } });
  await t.setParameter('Gain', 3);
  await t.command.ASK();
  const alone = await testComponent(Unit(), { unconnected: ['ask'] });
  await alone.command.ASK();
  expect([t.tlm.Gain, t.events.Heard, alone.events.Heard]).toEqual([[2, 3], [{ value: 41 }], [{ value: 0 }]]);
  expect(() => t.send.WAIT({ ms: -1 })).toThrow('unit.WAIT.ms: -1 is outside U32');
});

test.each([
  [
    'a buffer that it kept',
    (t) => t.in.hoard({ buffer: t.buffer([1]) }),
    '1 buffer(s) were neither passed on nor released',
  ],
  ['a buffer that it borrowed', (t) => t.in.borrow({ context: 0 }), '1 buffer(s) were neither'],
  ['an output with no stub', (t) => t.command.ASK(), 'the output ask returns a value, so it needs a stub'],
  [
    'a value outside its type',
    async (t) => {
      await t.setParameter('Gain', 9);
      return t.in.set({ level: 99 });
    },
    'level: 891 is outside U8',
  ],
  ['a failure that was expected and did not come', (t) => t.expectFailure(/never/), 'expected a failure like /never/'],
])('the end of a test fails on %s', async (_, act, message) => {
  const t = await testComponent(Unit());
  await act(t);
  await expect(t.finish()).rejects.toThrow(message);
});

test.fails('that end is reached without being asked for', async () => {
  const t = await testComponent(Unit());
  t.in.hoard({ buffer: t.buffer([1]) });
});

test('a wrong configuration or a failed start is an error that says why', async () => {
  await expect(testComponent(Unit(), { config: { lane: 1 } })).rejects.toThrow('Did you mean "lanes"?');
  const Broken = defineComponent({ name: 'Test.Broken', kind: 'passive' }).implement(() => ({
    start: () => Promise.reject(new Error('no device')),
  }));
  await expect(testComponent(Broken)).rejects.toThrow(/did not start.*no device/s);
});

describe('a matcher that fails shows what there was', () => {
  test.each([
    [
      (t) => expect(t).toHaveSent('out', { level: 5 }, 1),
      'Expected call on out[1] with { level: 5 }\nIts calls:\n  [2] { level: 5 }',
    ],
    [(t) => expect(t).not.toHaveSent('out'), 'Expected no call on out\nIts calls:\n  [2] { level: 5 }'],
    [(t) => expect(t).toHaveLogged('Heard'), 'Expected event Heard\nOther events: none'],
    [(t) => expect(t).not.toHaveLogged('Herd'), 'There is no event "Herd". Did you mean "Heard"?'],
    [(t) => expect(t).toHaveTelemetry('Gain', 2), 'Expected latest value 2 on Gain\nIts values:\n  1'],
  ])('%#', async (assert, message) => {
    const t = await testComponent(Unit());
    t.in.set({ level: 5 }, 2);
    await t.drain();
    expect(() => assert(t)).toThrow(message);
  });
});
