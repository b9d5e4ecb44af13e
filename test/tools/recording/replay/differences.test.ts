// What a replay says when the code, or the recording, is not what it was.

import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import fc from 'fast-check';
import {
  F32,
  F64,
  Time,
  U16,
  U32,
  bytes,
  channel,
  command,
  defineComponent,
  definePort,
  event,
  input,
  output,
  parameter,
  string,
} from 'tprime';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { Thermostat } from '../../../../deployments/demo/thermostat.js';
import { censorBatch } from '../../../../framework/runtime/journal/censor-batch.js';
import { HEADER_BYTES } from '../../../../framework/runtime/journal/entries.js';
import { placeOfDifference } from '../../../../tools/recording/replay/compare.js';
import { Secrets } from '../../../../tools/recording/secrets.js';
import { folderWith } from '../../../support/files.js';
import { journaledRun } from '../../../support/journaled.js';
import { around, recordTicks, replayed, ticked } from './support.js';

const DEMO = 'topologies/demo.yaml';
const Get = definePort('T.Get', {}, { returns: U32 });

/** `run(context, tick)` is the body of each tick. */
function unit(run, { spec, handlers, ...rest } = {}) {
  const members = { telemetry: { A: channel(F64), B: channel(F64), When: channel(Time) }, ...spec };
  const component = ticked(members, (context) => {
    let tick = 0;
    return { inputs: { run: () => run(context, ++tick) }, ...handlers };
  });
  return around(component, rest);
}

async function change(before, after, options) {
  return replayed(await recordTicks(before, options), after, options);
}

describe('a change to the code', () => {
  it('is caught at the call that differs, with the inputs that led to it', async () => {
    const { t, batches } = await journaledRun(DEMO);
    await t.command('thermostat.LOW_PRM_SET', { val: 17.5 });
    await t.advance('2s');
    await t.finish();
    const { sequence } = t.eventsOf('thermostat.TooCold')[0].args;
    const inverted = Thermostat.definition.implement((context) =>
      Thermostat.setup({ ...context, out: { heater: ({ on }) => context.out.heater({ on: !on }) } }),
    );

    const { difference, text } = await replayed(batches(), DEMO, { fakes: { thermostat: inverted } });
    expect(difference).toMatchObject({
      instance: 'thermostat',
      node: 'flight',
      life: 1,
      recorded: 'out.heater({ on: true })',
      today: 'out.heater({ on: false })',
      field: 'on',
      at: expect.stringContaining('differences.test.ts'),
      parameters: { Low: '17.5', High: '22' },
    });
    const inputs = difference.leadUp.filter(({ isInput }) => isInput);
    expect(inputs.at(-1).text).toContain(`inputs.readingIn({ sequence: ${sequence},`);
    expect(text).toContain('camera: no difference');
  });

  const usual = ({ tlm }, tick) => tlm.A(tick);
  function failAtThird(context, tick) {
    usual(context, tick);
    if (tick === 3) throw new Error('oh');
  }

  it.each([
    ['a missing output', ({ tlm }, tick) => tick !== 3 && tlm.A(tick), 'tlm.A(3)', 'nothing more in inputs.run'],
    ['another output', ({ tlm }, tick) => (tick === 3 ? tlm.B(3) : tlm.A(tick)), 'tlm.A(3)', 'tlm.B(3)'],
    ['an extra output', ({ tlm }, tick) => [tlm.A(tick), tlm.B(0)], 'nothing more in inputs.run', 'tlm.B(0)'],
    [
      'a late output',
      async ({ tlm }, tick) => [tlm.A(tick), tlm.B(await 0)],
      'nothing before the next input',
      'tlm.B(0)',
    ],
    ['a throw', failAtThird, 'inputs.run returns', 'inputs.run fails: oh'],
    ['a rejection', async (...args) => failAtThird(...args), 'inputs.run returns', 'inputs.run fails: oh'],
  ])('shows as %s', async (_, run, recorded, today) => {
    expect((await change(unit(usual), unit(run))).difference).toMatchObject({ recorded, today });
  });

  it('shows in the status of a command, sync or async, and in a command that is gone', async () => {
    const answering = (GO) => unit(usual, { spec: { commands: { GO: command() } }, handlers: { commands: { GO } } });
    const batches = await recordTicks(
      answering(async () => 'OK'),
      { during: (t) => t.command('unit.GO') },
    );
    const todayIn = async (topology) => (await replayed(batches, topology)).difference?.today;
    expect(await todayIn(answering(() => 'OK'))).toBeUndefined();
    expect(await todayIn(answering(async () => 'BUSY'))).toBe("commands.GO gives 'BUSY'");
    expect(await todayIn(answering(() => new Promise(() => {})))).toBe('commands.GO has not ended');
    expect(await todayIn(unit(usual))).toBe('there is no commands.GO');
  });

  it("shows in an event's severity, and in a hook that the recorded code lacked", async () => {
    const logging = (severity, handlers) =>
      unit(({ log }) => log.Tick(), { spec: { events: { Tick: event(severity, 'Tick') } }, handlers });
    const batches = await recordTicks(logging('ACTIVITY_LO'));
    expect((await replayed(batches, logging('WARNING_HI'))).difference.today).toContain('WARNING_HI "Tick"');
    const failing = logging('ACTIVITY_LO', { start: () => Promise.reject(new Error('no')) });
    expect((await replayed(batches, failing)).difference.today).toBe('start fails: no');
  });

  it('cannot open a socket, even where it takes no notice of the simulation', async () => {
    const opening = (open) => unit(() => {}, { handlers: { start: open } });
    const batches = await recordTicks(opening(() => {}));
    const server = createServer();
    const listen = () => server.listen(0, '127.0.0.1');
    const send = () => createSocket('udp4').bind(0, '127.0.0.1');
    for (const open of [listen, send, () => connect(join(folderWith({}), 'socket'))])
      expect((await replayed(batches, opening(open))).difference.today).toContain('a replay opens no socket');
    await once(listen(), 'listening');
    server.close();
  });

  it("shows where a component's own text or bytes are stars, but not where the recorder hid a secret", async () => {
    const spec = { telemetry: { Text: channel(string(40)), Raw: channel(bytes(8)), Login: channel(string(40)) } };
    const writing = ({ text = '****** on', fill = 42, password = 'stand-in' }) =>
      unit(({ tlm }) => [tlm.Login(`pw=${password};`), tlm.Text(text), tlm.Raw(Buffer.alloc(8, fill))], { spec });
    const secrets = new Secrets(['open-sesame']);
    const batches = (await recordTicks(writing({ password: 'open-sesame' }))).map((batch) => ({
      ...batch,
      bytes: censorBatch(batch.bytes, (part) => secrets.hideInBytes(part)),
    }));
    expect(Buffer.concat(batches.map((batch) => batch.bytes)).includes('sesame')).toBe(false);
    const todayIn = async (changes) => (await replayed(batches, writing(changes))).difference?.today;
    expect(await todayIn({})).toBeUndefined();
    expect(await todayIn({ text: 'not on' })).toBe("tlm.Text('not on')");
    expect(await todayIn({ fill: 43 })).toContain('tlm.Raw(');
  });

  it("is shown without today's secrets", async () => {
    const spec = { config: z.object({ password: z.string() }), telemetry: { Login: channel(string(40)) } };
    const writing = (run) => unit(run, { spec, config: { password: 'sesame' } });
    const { difference } = await change(
      writing(({ tlm }) => tlm.Login('none')),
      writing(({ tlm, config }) => tlm.Login(`with ${config.password}`)),
    );
    expect(difference.today).toBe("tlm.Login('with ******')");
  });

  it("shows in the reset of an event's throttle", async () => {
    const spec = { events: { Tick: event('ACTIVITY_LO', 'Tick', {}, { throttle: 1 }) } };
    const resetting = (at) => unit(({ log }, tick) => [log.Tick(), tick === at && log.Tick.resetThrottle()], { spec });
    const batches = await recordTicks(resetting(3));
    expect((await replayed(batches, resetting(3))).difference).toBeUndefined();
    expect((await replayed(batches, resetting(2))).difference.today).toBe('log.Tick.resetThrottle()');
    expect((await replayed(batches, resetting(4))).difference.recorded).toBe('log.Tick.resetThrottle()');
  });

  it('shows in the delay of a timer', async () => {
    const waiting = (ms) => unit(({ clock }) => clock.after(ms, () => {}));
    expect((await change(waiting(20), waiting(21))).difference.today).toBe('clock.after(21)');
  });

  it('is none if it only reads more, less, or in another order', async () => {
    const before = unit(({ tlm, clock, random }) => [clock.time(), tlm.A(clock.now()), tlm.B(random())]);
    const after = unit(({ tlm, clock, random }) => {
      const chance = random();
      clock.now();
      tlm.A(clock.now());
      tlm.B(chance);
    });
    expect((await change(before, after)).text).toContain('no difference in 10 output(s)');
  });

  it('is passed over where it is ignored', async () => {
    const after = unit(({ tlm }, tick) => [tlm.B(tick), tlm.A(tick)]);
    expect((await change(unit(usual), after, { ignore: ['unit.B'] })).text).toContain('no difference in 5 output(s)');
  });

  it('cannot keep a replay from ending by waiting for the clock', async () => {
    const spinning = unit(({ clock }) => {
      for (const end = clock.now() + 5; clock.now() < end;);
    });
    expect(
      (
        await change(
          unit(() => {}),
          spinning,
        )
      ).text,
    ).toContain('that the recording has no answer to');
  });
});

it('allows times 10 ms, and only once the clock has been read differently', () => {
  const at = (microseconds) => ({ when: { base: 2, context: 0, seconds: 9, microseconds } });
  expect(placeOfDifference(at(0), at(1), {})).toBe('.when.microseconds');
  expect(placeOfDifference(at(0), at(10_000), { areTimesInexact: true })).toBeUndefined();
  expect(placeOfDifference(at(0), at(10_001), { areTimesInexact: true })).toBe('.when');
});

it('takes any text for a secret that was starred out, and for nothing else', () => {
  expect(placeOfDifference('as ******** now', 'as dummy now', { hasStars: true })).toBeUndefined();
  expect(placeOfDifference('as ******** now', 'as dummy then', { hasStars: true })).toBe('');
  expect(placeOfDifference(Buffer.from('k=******;'), Buffer.from('k=abcdef;'), { hasStars: true })).toBeUndefined();
  expect(placeOfDifference('a***', 'abcd', { hasStars: true })).toBe('');
});

describe('a replay names', () => {
  it('a changed type, and stops where it is first used', async () => {
    const typed = (type) =>
      unit(({ tlm }, tick) => tick > 2 && tlm.A(tick), { spec: { telemetry: { A: channel(type), B: channel(type) } } });
    const { difference, notes } = await change(typed(U16), typed(U32));
    expect(difference).toMatchObject({ recorded: 'tlm.A has U16', today: 'tlm.A has U32' });
    expect(notes).toContain('The type of tlm.B in unit was U16, and is now U32.');
  });

  it('changed settings and defaults, and the secrets that it does not have', async () => {
    const set = (config, Gain) =>
      unit(({ tlm, params }) => tlm.A(params.Gain), {
        config,
        spec: { config: z.looseObject({}), parameters: { Gain: parameter(F32, { default: Gain }) } },
      });
    const { difference, text } = await change(
      set({ hz: 1, mode: 'a', token: 'x' }, 1),
      set({ hz: 2, mode: 'b', token: 'y' }, 4),
    );
    expect(difference.today).toBe('tlm.A(4)');
    expect(text).toContain('unit.hz was 1, and is now 2.');
    expect(text).toContain('unit.mode was a text');
    expect(text).toContain('unit.token is a secret, which was not recorded.');
    expect(text).toContain('The default of unit.Gain was 1, and is now 4.');
  });

  it('a source of chance that is not recorded', async () => {
    const gambler = around(
      ticked({ telemetry: { A: channel(F64) } }, ({ tlm }) => ({ inputs: { run: () => tlm.A(Math.random()) } })),
    );
    expect((await change(gambler, gambler)).text).toContain('uses Math.random, which is not recorded');
  });

  it('an input that a pattern left out, but goes on past such an output', async () => {
    const topology = unit(({ tlm }, tick) => tlm.A(tick));
    expect((await change(topology, topology, { patterns: ['!unit.A'] })).gaps).toEqual([]);
    const { gaps } = await change(topology, topology, { patterns: ['!unit.run'] });
    expect(gaps).toMatchObject([{ reason: 'a value of inputs.run was not recorded, since a pattern left it out' }]);
  });

  it('an instance that it cannot replay', async () => {
    const topology = unit(() => {});
    const batches = await recordTicks(topology);
    await expect(replayed(batches, topology, { instances: ['unti'] })).rejects.toThrow('Did you mean "unit"?');
    await expect(replayed(batches, topology, { instances: ['timer'] })).rejects.toThrow('--record-calls timer');
    await expect(replayed(batches, DEMO, { instances: ['unit'] })).rejects.toThrow('topology has no instance "unit"');
  });
});

describe('a recording that is not whole', () => {
  /** Each tick is one handler that fills several batches, and each call needs its recorded result. */
  function flood(scale = 1) {
    const Counter = defineComponent({ name: 'T.Counter', kind: 'passive', inputs: { get: input.sync(Get) } });
    let count = 0;
    const counter = { type: Counter.implement(() => ({ inputs: { get: () => count++ } })) };
    function run({ out, tlm }, tick) {
      for (let left = tick <= 2 ? 1000 : 1; left > 0; left--) tlm.A(scale * out.get());
    }
    const spec = { outputs: { get: output(Get) } };
    return unit(run, { spec, others: { counter }, connections: ['unit.get -> counter.get'] });
  }
  const options = { instances: ['unit'] };
  let recording;
  const twoLives = () => (recording ??= recordTicks(flood(), { during: (t) => t.restart('main') }));
  const numberOf = ({ bytes }) => Buffer.from(bytes).readUInt32BE(4);
  async function split() {
    const batches = await twoLives();
    const second = batches.findLastIndex((batch) => numberOf(batch) === 0);
    expect(second).toBeGreaterThan(2);
    return [batches.slice(0, second), batches.slice(second)];
  }

  it('has no difference where it ends in the middle of a handler, but still shows one before that', async () => {
    const [first] = await split();
    const { differences, gaps, instances } = await replayed(first.slice(0, 1), flood(), options);
    expect([...differences, ...gaps]).toEqual([]);
    expect(instances.unit.compared).toBeGreaterThan(500);
    expect((await replayed(first.slice(0, 1), flood(2), options)).difference.today).toBe('tlm.A(2)');
  });

  it('is replayed up to a hole, and again from the next life', async () => {
    const [first, second] = await split();
    const { differences, gaps, instances } = await replayed([...first.toSpliced(1, 1), ...second], flood(), options);
    expect(differences).toEqual([]);
    expect(gaps).toMatchObject([{ life: 1, reason: '1 batch(es) of the journal are missing' }]);
    expect(instances.unit.lives).toBe(2);
    expect(instances.unit.compared).toBeGreaterThan(4000);
  });

  it('leaves out a life whose start is gone', async () => {
    const [first, second] = await split();
    const { gaps, instances } = await replayed([...first.slice(1), ...second], flood(), options);
    expect(gaps).toMatchObject([{ life: 1, reason: expect.stringContaining('the start of that life is not') }]);
    expect(instances.unit.lives).toBe(1);
  });

  it('has a gap where records were dropped after the last batch, and none if the batches go on', async () => {
    const [[a, b]] = await split();
    const dropped = { kind: 'gap', node: '', cause: 'dropped', text: 'Some were dropped.' };
    expect((await replayed([a, dropped, b], flood(), options)).gaps).toEqual([]);
    expect((await replayed([a, b, dropped], flood(), options)).gaps).toHaveLength(1);
  });

  it('gives a report whatever its bytes are', async () => {
    const { t, batches } = await journaledRun(DEMO);
    await t.advance('600ms');
    await t.finish();
    const edit = fc.record({ batch: fc.nat(), at: fc.nat(), byte: fc.nat(255) });
    const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
      const spoilt = batches().map((batch) => ({ ...batch, bytes: batch.bytes.slice() }));
      for (const { batch, at, byte } of edits) {
        const { bytes } = spoilt[batch % spoilt.length];
        bytes[HEADER_BYTES + (at % (bytes.length - HEADER_BYTES))] = byte;
      }
      expect((await replayed(spoilt, DEMO)).text).toMatch(/camera/);
    });
    await fc.assert(property, { seed: 1, numRuns: 10 });
  });

  it.each([
    [{ version: 2 }, 'it has version 2, and this tprime reads version 1'],
    [{ version: 1, instances: 4 }, 'its description is malformed'],
  ])('is refused if its description is %j', async (description, reason) => {
    await expect(replayed([{ node: 'main', description, bytes: new Uint8Array(24) }], DEMO)).rejects.toThrow(reason);
  });
});
