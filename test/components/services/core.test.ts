import { readFileSync } from 'node:fs';
import { Ping, Sched, command, event, input, output } from 'tprime';
import { EventManager, SystemResources, SystemTime, TextLogger, TlmChan, Version } from 'tprime/components';
import { testComponent, testTopology } from 'tprime/testing';
import { describe, expect, test } from 'vitest';
import { deploy, probe, topologyOf } from '../../support/deploy.js';
import { fromHex, hex } from '../../support/network.js';
import { deferred, until } from '../../support/wait.js';

const time = { base: 2, context: 0, seconds: 1, microseconds: 2 };
const link = { links: [{ between: ['flight', 'payload'], tcp: { port: 50100 } }] };
const withCore = (instances, rest = {}) => topologyOf(instances, [], { include: ['tprime:core'], ...rest });

describe('EventManager', () => {
  const log = (t, id, severity) => {
    t.clear();
    t.in.LogRecv({ id, time, severity, args: fromHex('') });
    return t.out.PktSend.length === 1;
  };

  test('CORE-1 events can be filtered by severity and by id, but a FATAL one never is', async () => {
    const t = await testComponent(EventManager);
    expect([log(t, 1, 'DIAGNOSTIC'), log(t, 1, 'COMMAND')]).toEqual([false, true]);
    await t.command.SET_EVENT_FILTER({ filterLevel: 'COMMAND', filterEnabled: 'DISABLED' });
    await t.command.SET_EVENT_FILTER({ filterLevel: 'DIAGNOSTIC', filterEnabled: 'ENABLED' });
    await t.command.SET_ID_FILTER({ ID: 2, idFilterEnabled: 'ENABLED' });
    expect([log(t, 1, 'DIAGNOSTIC'), log(t, 1, 'COMMAND'), log(t, 2, 'WARNING_HI'), log(t, 2, 'FATAL')]).toEqual([
      true,
      false,
      false,
      true,
    ]);
    expect(t).toHaveSent('FatalAnnounce', { id: 2 });
    await t.command.DUMP_FILTER_STATE();
    expect(t).toHaveLogged('SEVERITY_FILTER_STATE', { severity: 'COMMAND', enabled: false });
    const lift = () => t.command.SET_ID_FILTER({ ID: 2, idFilterEnabled: 'DISABLED' });
    expect([await lift(), await lift(), log(t, 2, 'WARNING_HI')]).toEqual(['OK', 'EXECUTION_ERROR', true]);
  });

  test('CORE-2 a time that would stop the ground system is never sent', async () => {
    const t = await testComponent(EventManager);
    t.in.LogRecv({ id: 1, time: { ...time, base: 77 }, severity: 'COMMAND', args: fromHex('') });
    expect(hex(t.out.PktSend[0].args.data)).toBe('000200000001ffff000000000100000002');
  });
});

test('CORE-3 TlmChan sends the latest of what is new, and keeps what finds no room', async () => {
  const t = await testComponent(TlmChan, { config: { foreignChannels: 2 } });
  const write = (id, value) => t.in.TlmRecv({ id, time, value: fromHex(value) });
  const tick = () => {
    t.clear();
    t.in.Run({ context: 0 });
    return t.out.PktSend.map(({ args }) => hex(args.data).slice(-2));
  };
  t.setWritable('PktSend', false);
  for (const [id, value] of [
    [1, 'aa'],
    [2, 'bb'],
    [1, 'cc'],
    [3, 'dd'],
  ])
    write(id, value);
  expect([tick(), t.dropped()]).toEqual([[], 1]);
  t.setWritable('PktSend', true);
  expect([tick(), tick()]).toEqual([['cc', 'bb'], []]);
});

describe('Health', () => {
  function pinged() {
    const spec = { kind: 'active', inputs: { ping: input.async(Ping) }, outputs: { pong: output(Ping) } };
    const made = probe(spec, ({ out }) => ({
      inputs: {
        ping: async (args) => {
          await made.gate?.promise;
          out.pong(args);
        },
      },
    }));
    return made;
  }

  test('CORE-4 a stuck component is a warning, and then FATAL, unless it recovers or is excused', async () => {
    const worker = pinged();
    const t = await testTopology(withCore({ worker }));
    const stickFor = async (duration) => {
      worker.gate = deferred();
      await t.advance(duration);
      worker.gate.resolve();
      await t.advance('1s');
    };
    await stickFor('5s');
    expect(t.log.map(({ name }) => name)).toEqual(['health.HLTH_PING_WARN', 'health.HLTH_PING_RECOVERED']);
    expect(await t.command('health.HLTH_PING_ENABLE', { entry: 'worker', enable: 'DISABLED' })).toBe('OK');
    await stickFor('1m');
    await t.command('health.HLTH_PING_ENABLE', { entry: 'worker', enable: 'ENABLED' });
    expect(await t.command('health.HLTH_CHNG_PING', { entry: 'worker', warningValue: 9, fatalValue: 2 })).toBe(
      'VALIDATION_ERROR',
    );
    expect(await t.command('health.HLTH_CHNG_PING', { entry: 'nobody', warningValue: 1, fatalValue: 2 })).toBe(
      'VALIDATION_ERROR',
    );
    await t.command('health.HLTH_CHNG_PING', { entry: 'worker', warningValue: 1, fatalValue: 2 });
    expect(t).not.toHaveLogged('health.HLTH_PING_LATE');
    await stickFor('3s');
    t.expectFailure('health.HLTH_PING_LATE: worker has not answered');
    expect(t).not.toHaveLogged('fatalHandler.FatalReceived');
  });

  test('CORE-5 a node that is away is a warning only, and is found again when it returns', async () => {
    const t = await testTopology(withCore({ worker: { type: pinged().type, node: 'payload' } }, link));
    await t.advance('2s');
    await t.kill('payload');
    await t.advance('5m');
    await t.start('payload');
    await t.waitForEvent('health.HLTH_PING_RECOVERED');
    expect(t.eventsOf('health.HLTH_PING_WARN').length).toBe(1);
  });
});

test('CORE-6 a FATAL event on another node stops this one too', async () => {
  const doomed = probe({ commands: { DIE: command() }, events: { Dead: event('FATAL', 'It is over') } }, ({ log }) => ({
    commands: {
      DIE: () => {
        log.Dead();
        return 'OK';
      },
    },
  }));
  const t = await testTopology(withCore({ doomed: { type: doomed.type, node: 'payload', baseId: 0x700 } }, link));
  await t.command('doomed.DIE');
  expect((await t.waitForEvent('fatalHandler.FatalReceived')).args).toEqual({ id: 0x700 });
  t.expectFailure(/doomed.Dead|FatalReceived/);
});

test('CORE-7 the time can be set, and runs on from there', async () => {
  const t = await testComponent(SystemTime, { config: { base: 'spacecraft' } });
  await t.command.SetCurrentTime({ seconds_now: 100 });
  await t.advance(1500);
  expect(t.in.timeGetPort()).toEqual({ base: 3, context: 0, seconds: 101, microseconds: 500_000 });
});

test('CORE-8 the versions are reported', async () => {
  const { version } = JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8'));
  const t = await testComponent(Version, { config: { project: 'v7', libraries: ['a@1'] } });
  await t.command.VERSION({ version_type: 'ALL' });
  expect(t.log.map(({ args }) => args.version)).toEqual(['v7', `tprime ${version}`, 'a@1']);
  expect(t).toHaveTelemetry('ProjectVersion', 'v7');
});

test('CORE-9 the text log escapes control characters, and keeps two files', async () => {
  const t = await testComponent(TextLogger, { config: { file: 'log/events.txt', maxFileBytes: 4096 } });
  for (let id = 1; id <= 9; id++)
    t.in.TextLogger({ id: 0x100 + id, time, severity: 'COMMAND', text: `a\nb${'.'.repeat(950)}` });
  await t.drain();
  const lines = (name) => Buffer.from(t.files.read(name)).toString().trimEnd().split('\n');
  expect([lines('log/events.txt.1').length, lines('log/events.txt')]).toEqual([
    4,
    [expect.stringMatching(/^1970-01-01T00:00:01.000Z COMMAND 0x109 a\\nb\./)],
  ]);
});

test('CORE-10 system resources show a blocked event loop, and nothing in a simulation', async () => {
  const ticker = probe({ outputs: { tick: output(Sched) } });
  const { values } = await deploy({ ticker, sys: { type: SystemResources } }, ['ticker.tick -> sys.run']);
  await until(() => {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 80);
    ticker.out.tick({ context: 0 });
    return values('sys.EVENT_LOOP_LAG').at(-1) > 40 && values('sys.NON_VOLATILE_TOTAL').length;
  });
  expect(values('sys.MEMORY_TOTAL')[0]).toBeGreaterThan(values('sys.PROCESS_MEMORY')[0]);

  const t = await testComponent(SystemResources);
  t.in.run({ context: 0 });
  await t.drain();
  expect(Object.values(t.tlm).flat()).toEqual([]);
});
