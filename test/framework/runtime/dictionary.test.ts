import {
  Cmd,
  CmdReg,
  CmdResponse,
  F32,
  Log,
  LogText,
  PrmGet,
  PrmSet,
  TimeGet,
  Tlm,
  U32,
  U8,
  channel,
  command,
  defineEnum,
  definePort,
  event,
  input,
  output,
  parameter,
  string,
} from 'tprime';
import { describe, expect, test } from 'vitest';
import { deploy, probe } from '../../support/deploy.js';
import { fromHex, hex } from '../../support/network.js';
import { deferred, turns, until } from '../../support/wait.js';

describe('commands', () => {
  async function dispatching(commands, handlers, instance = {}) {
    const dispatcher = probe({
      inputs: { register: input.sync(CmdReg, { size: 'auto' }), status: input.sync(CmdResponse) },
      outputs: { send: output(Cmd, { size: 'auto', matches: 'register' }) },
    });
    const a = probe({ kind: 'active', commands }, { commands: handlers });
    const instances = { dispatcher, a: { type: a.type, baseId: 0x100, ...instance } };
    const running = await deploy(instances, [], { patterns: { command: 'dispatcher' } });
    let sequence = 0;
    const send = (opcode, args = '') => dispatcher.out.send[0]({ opcode, sequence: sequence++, args: fromHex(args) });
    const answers = async (count) => {
      await until(() => dispatcher.calls.status.length >= count);
      return dispatcher.calls.status.toSorted((x, y) => x.sequence - y.sequence).map(({ status }) => status);
    };
    return { ...running, dispatcher, send, answers };
  }

  test('are registered at their global opcodes, decoded, and answered', async () => {
    const seen = [];
    const { dispatcher, send, answers } = await dispatching(
      { NOP: command(), SET: command({ to: U32 }) },
      {
        NOP: () => 'OK',
        SET: async (args) => {
          seen.push(args);
          return 'VALIDATION_ERROR';
        },
      },
    );
    expect(dispatcher.calls.register).toEqual([{ opcode: 0x100 }, { opcode: 0x101 }]);
    send(0x100);
    send(0x101, '0000002a');
    expect(await answers(2)).toEqual(['OK', 'VALIDATION_ERROR']);
    expect(dispatcher.calls.status[1]).toMatchObject({ opcode: 0x101, sequence: 1 });
    expect(seen).toEqual([{ to: 42 }]);
  });

  test('that are unknown or malformed are answered without reaching a handler', async () => {
    const { send, answers } = await dispatching(
      { SET: command({ mode: defineEnum('Test.Mode', ['OFF', 'ON'], U8) }) },
      { SET: () => 'OK' },
    );
    send(0x1ff);
    for (const args of ['', '0100', '02', '01']) send(0x100, args);
    expect(await answers(5)).toEqual(['INVALID_OPCODE', 'FORMAT_ERROR', 'FORMAT_ERROR', 'FORMAT_ERROR', 'OK']);
  });

  test.each([
    ['throws', () => JSON.parse('{')],
    ['rejects', () => Promise.reject(new Error('no'))],
    ['returns no status', () => {}],
  ])('whose handler %s are answered with EXECUTION_ERROR', async (_, GO) => {
    const { send, answers, logged } = await dispatching({ GO: command() }, { GO });
    send(0x100);
    expect(await answers(1)).toEqual(['EXECUTION_ERROR']);
    await turns();
    expect(logged('tprime.HandlerFailed')).toMatchObject([{ instance: 'a', port: 'GO' }]);
  });

  test('are answered BUSY when their queue is full, which keeps out neither urgent nor sync ones', async () => {
    const commands = { SLOW: command(), ABORT: command({}, { priority: 1 }), PEEK: command({}, { kind: 'sync' }) };
    const order = [];
    const record = (name) => () => {
      order.push(name);
      return 'OK';
    };
    const handlers = Object.fromEntries(Object.keys(commands).map((name) => [name, record(name)]));
    const { send, answers } = await dispatching(commands, handlers, { queueDepth: 1 });
    for (const opcode of [0x100, 0x100, 0x101, 0x102]) send(opcode);
    expect(await answers(4)).toEqual(['OK', 'BUSY', 'OK', 'OK']);
    expect(order).toEqual(['PEEK', 'ABORT', 'SLOW']);
  });

  test('can be called by an output with the same arguments, and a failure then shows as an event', async () => {
    const caller = probe({ outputs: { set: output(definePort('Test.Set', { to: U32 })) } });
    const a = probe(
      { commands: { SET: command({ to: U32 }) } },
      { commands: { SET: ({ to }) => (to ? 'OK' : 'VALIDATION_ERROR') } },
    );
    const { logged } = await deploy({ caller, a }, ['caller.set -> a.SET']);
    caller.out.set({ to: 1 });
    caller.out.set({ to: 0 });
    await turns();
    expect(logged('tprime.CommandFailed')).toEqual([
      { instance: 'a', command: 'SET', status: 'VALIDATION_ERROR', count: 1n },
    ]);
  });

  test('can be sent by name from a program, which is answered even if the deployment stops first', async () => {
    const a = probe(
      { commands: { SET: command({ to: U8 }), WAIT: command() } },
      { commands: { SET: () => 'OK', WAIT: () => deferred().promise } },
    );
    const { deployment } = await deploy({ a });
    expect(await deployment.command('a.SET', { to: 1 })).toBe('OK');
    await expect(deployment.command('a.SET', { to: 256 })).rejects.toThrow('a.SET.to: 256 is outside U8');
    await expect(deployment.command('a.SAT')).rejects.toThrow('Did you mean "a.SET"?');
    const waiting = deployment.command('a.WAIT');
    await deployment.stop();
    expect(await waiting).toBe('EXECUTION_ERROR');
  });
});

describe('events and telemetry', () => {
  const events = { Moved: event('ACTIVITY_HI', 'Moved {} by {.1f}', { what: string(8), by: F32 }, { id: 2 }) };

  test('reach observers, and the patterns under their global ids and the time source', async () => {
    const time = { base: 1, context: 0, seconds: 5, microseconds: 6 };
    const sink = probe(
      { inputs: { log: input.sync(Log), text: input.sync(LogText), tlm: input.sync(Tlm), time: input.sync(TimeGet) } },
      { inputs: { time: () => time } },
    );
    const a = probe({ events, telemetry: { Speed: channel(F32) } });
    const patterns = { event: 'sink', textEvent: 'sink', telemetry: 'sink', time: 'sink' };
    const running = await deploy({ sink, a: { type: a.type, baseId: 0x100 } }, [], { patterns });
    a.log.Moved({ what: 'arm', by: 1.5 });
    a.tlm.Speed(1.5);
    const severity = 'ACTIVITY_HI';
    const text = 'Moved arm by 1.5';
    expect(running.events).toEqual([
      { kind: 'event', node: 'main', time, name: 'a.Moved', severity, args: { what: 'arm', by: 1.5 }, text },
    ]);
    expect(sink.calls.log).toEqual([{ id: 0x102, time, severity, args: fromHex('000361726d3fc00000') }]);
    expect(sink.calls.text).toEqual([{ id: 0x102, time, severity, text }]);
    expect(sink.calls.tlm).toEqual([{ id: 0x100, time, value: fromHex('3fc00000') }]);
  });

  test("written before wiring, and the runtime's own, follow the patterns too", async () => {
    const sink = probe({ inputs: { text: input.sync(LogText) } });
    const a = probe({ events }, ({ log }) => {
      log.Moved({ what: 'early', by: 0 });
      return {};
    });
    await deploy({ sink, a }, [], { patterns: { textEvent: 'sink' } });
    a.reportDrop({ port: 'radio', unit: 'packet', count: 3, reason: 'no carrier' });
    await turns();
    expect(sink.calls.text.map(({ text }) => text)).toEqual([
      'Moved early by 0.0',
      'a.radio dropped 3 packet(s), 3 in all: no carrier',
    ]);
  });

  test('cut long event text, and refuse other values outside their type', async () => {
    const a = probe({ events, telemetry: { Level: channel(U8) } });
    const { logged } = await deploy({ a });
    a.log.Moved({ what: 'a long description', by: 0 });
    expect(logged('a.Moved')[0].what).toBe('a lon...');
    expect(() => a.log.Moved({ what: 'x' })).toThrow('a.Moved.by: undefined is not a number');
    expect(() => a.tlm.Level(256)).toThrow('a.Level: 256 is outside U8');
  });

  test('a throttle holds events back until it is reset, and says how many', async () => {
    const a = probe({ events: { Hot: event('WARNING_LO', 'Hot', {}, { throttle: 2 }) } });
    const { logged, deployment } = await deploy({ a });
    for (let i = 0; i < 5; i++) a.log.Hot();
    expect(logged('a.Hot')).toHaveLength(2);
    a.log.Hot.resetThrottle();
    await turns();
    for (let i = 0; i < 3; i++) a.log.Hot();
    await deployment.stop();
    expect(logged('a.Hot')).toHaveLength(4);
    expect(logged('tprime.EventsThrottled').map(({ count }) => count)).toEqual([3n, 1n]);
  });

  test('a throttle with a period reopens by itself', async () => {
    const a = probe({ events: { Hot: event('WARNING_LO', 'Hot', {}, { throttle: { count: 1, everyMs: 50 } }) } });
    const { logged } = await deploy({ a });
    await until(() => {
      a.log.Hot();
      a.log.Hot();
      return logged('a.Hot').length >= 2 && logged('tprime.EventsThrottled').length;
    });
    expect(logged('tprime.EventsThrottled')[0]).toMatchObject({ instance: 'a', event: 'Hot' });
  });

  test('a channel that updates on change skips repeats', async () => {
    const a = probe({ telemetry: { Always: channel(F32), Changed: channel(F32, { update: 'on change' }) } });
    const { values } = await deploy({ a });
    for (const value of [1, 1, NaN, NaN, 1]) for (const write of [a.tlm.Always, a.tlm.Changed]) write(value);
    expect([values('a.Always'), values('a.Changed')]).toEqual([
      [1, 1, NaN, NaN, 1],
      [1, NaN, 1],
    ]);
  });
});

describe('parameters', () => {
  const parameters = { Gain: parameter(F32, { default: 1.5 }), Limit: parameter(U8) };

  async function withDatabase(stored) {
    const db = probe(
      { inputs: { get: input.sync(PrmGet), set: input.sync(PrmSet) } },
      { inputs: { get: ({ id }) => ({ found: id in stored, value: fromHex(stored[id] ?? '') }) } },
    );
    const trace = [];
    const a = probe({ kind: 'active', parameters }, ({ params }) => ({
      start: () => trace.push({ ...params }),
      parameterUpdated: (name) => trace.push([name, params[name]]),
    }));
    return {
      db,
      trace,
      ...(await deploy({ a: { type: a.type, baseId: 0x100 }, db }, [], { patterns: { param: 'db' } })),
    };
  }

  test('are loaded before start, set by command and saved by command', async () => {
    const { db, trace, deployment } = await withDatabase({ 0x101: '07' });
    expect(await deployment.command('a.GAIN_PRM_SET', { val: 2 })).toBe('OK');
    expect(db.calls.set).toEqual([]);
    expect(await deployment.command('a.GAIN_PRM_SAVE')).toBe('OK');
    expect(trace).toEqual([{ Gain: 1.5, Limit: 7 }, ['Gain', 2]]);
    expect(db.calls.set.map(({ id, value }) => [id, hex(value)])).toEqual([[0x100, '40000000']]);
  });

  test('keep their default, with an event, when the stored value is unusable', async () => {
    const { trace, logged, deployment } = await withDatabase({ 0x100: '01' });
    expect(trace).toEqual([{ Gain: 1.5, Limit: undefined }]);
    expect(logged('tprime.ParameterInvalid')).toMatchObject([{ instance: 'a', parameter: 'Gain' }]);
    expect(await deployment.command('a.LIMIT_PRM_SAVE')).toBe('VALIDATION_ERROR');
  });

  test('cannot be saved without a database, and say so', async () => {
    const { deployment, logged } = await deploy({ a: probe({ parameters }) });
    expect(await deployment.command('a.GAIN_PRM_SAVE')).toBe('EXECUTION_ERROR');
    await turns();
    expect(logged('tprime.HandlerFailed')[0].reason).toContain('the topology has no param pattern');
  });
});
