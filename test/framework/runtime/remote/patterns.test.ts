import {
  BufferSend,
  CmdReg,
  Cmd,
  CmdResponse,
  Com,
  FwBuffer,
  Ping,
  Tlm,
  U32,
  channel,
  command,
  event,
  input,
  output,
  parameter,
} from 'tprime';
import { CmdDispatcher, Health, PrmDb, SystemTime, Timer } from 'tprime/components';
import { describe, expect, test } from 'vitest';
import { probe } from '../../../support/deploy.js';
import { APART, simulateSplit } from '../../../support/split.js';

const UART = { uart: { device: '/dev/ttyS0', baud: 115_200 } };
const MIDDLE = 'through a middle node';

/** A source of commands, a dispatcher and an arm whose MOVE takes `seconds`, and fails if that is odd. */
async function commanding(placement, { dispatcher = 'near', ...options } = {}) {
  const answers = [];
  const moves = [];
  const source = probe(
    { outputs: { cmd: output(Com), bulk: output(BufferSend) }, inputs: { status: input.sync(CmdResponse) } },
    { inputs: { status: ({ sequence, status }) => answers.push(`${sequence} ${status}`) } },
  );
  const commands = {
    MOVE: command({ seconds: U32 }),
    ABORT: command({ seconds: U32 }, { priority: 255, kind: 'sync' }),
  };
  const arm = probe(
    { kind: 'active', queueDepth: 4, commands, inputs: { bulk: input.async(BufferSend) } },
    ({ clock }) => ({
      commands: {
        async MOVE({ seconds }) {
          moves.push(seconds);
          await clock.sleep(1000 * seconds);
          return seconds % 2 ? 'VALIDATION_ERROR' : 'OK';
        },
        ABORT: () => 'OK',
      },
    }),
  );
  const sides = { near: { source }, far: { arm: { type: arm.type, baseId: 0x7000 } } };
  sides[dispatcher].cmdDisp = { type: CmdDispatcher };
  const connections = [
    'source.cmd -> cmdDisp.seqCmdBuff',
    'cmdDisp.seqCmdStatus -> source.status',
    'source.bulk -> arm.bulk',
  ];
  const t = await simulateSplit(placement, sides.near, sides.far, connections, {
    topology: { patterns: { command: 'cmdDisp' } },
    ...options,
  });
  const send = (context, seconds, opcode = 0) =>
    source.out.cmd({ data: Uint8Array.of(0, 0, 0, 0, 0x70, opcode, 0, 0, 0, seconds), context });
  return { t, source, send, answers, moves };
}

describe.each(APART.flatMap((placement) => ['near', 'far'].map((dispatcher) => [placement, dispatcher])))(
  'a command %s, with the dispatcher %s',
  (placement, dispatcher) => {
    test("PAT-1 is not answered by a response to its sender's earlier life", async () => {
      const { t, send, answers } = await commanding(placement, { dispatcher });
      send(1, 10);
      await t.advance('1s');
      await t.restart('a');
      send(1, 11);
      await t.advance('1m');
      expect([answers, t.dropped('before this node restarted')]).toEqual([['1 VALIDATION_ERROR'], 1]);
    });

    test('PAT-2 fails once if its node restarts, while one that had not left yet runs in the new process', async () => {
      const { t, send, answers, moves } = await commanding(placement, { dispatcher });
      send(1, 10);
      await t.advance('1s');
      await t.kill('b');
      await t.advance('5s');
      send(2, 2);
      await t.advance('5s');
      await t.start('b');
      await t.advance('1m');
      expect([answers.sort(), moves]).toEqual([
        ['1 EXECUTION_ERROR', '2 OK'],
        [10, 2],
      ]);
    });

    test('PAT-3 gets one answer, and runs at most once, over a best-effort link that loses much', async () => {
      const link = { ...UART, delivery: 'best-effort', timeoutMs: 30_000 };
      const { t, send, answers, moves } = await commanding(placement, { dispatcher, link, links: { loss: 0.2 } });
      await t.advance('20s');
      for (let n = 0; n < 30; n++) {
        send(n, 0);
        await t.advance('1s');
      }
      await t.advance('3m');
      expect(answers.map((answer) => parseInt(answer)).sort((a, b) => a - b)).toEqual([...Array(30).keys()]);
      expect(answers.filter((answer) => answer.endsWith('OK')).length).toBe(moves.length);
      expect(moves.length).toBeLessThan(30);
    });

    test.each([
      ['a serial line', { link: UART }],
      ['a slow network', { links: { bytesPerSecond: 11_520, latencyMs: 20 } }],
    ])('PAT-4 of high priority overtakes bulk data on %s', async (_, options) => {
      const { t, source, send, answers } = await commanding(placement, { dispatcher, ...options });
      source.out.bulk({ buffer: new FwBuffer(new Uint8Array(500_000)) });
      await t.advance('10s');
      send(1, 0, 1);
      await t.waitFor(() => answers.length > 0, { within: '2s' });
      expect(answers).toEqual(['1 OK']);
    });
  },
);

test('PAT-5 a response that a middle node lost is fetched again', async () => {
  const { t, send, answers, moves } = await commanding(MIDDLE);
  send(1, 3);
  await t.advance('2s');
  t.partition('a', 'm');
  await t.advance('2s');
  await t.kill('m');
  t.heal('a', 'm');
  await t.start('m');
  await t.advance('30s');
  expect([answers, moves]).toEqual([['1 VALIDATION_ERROR'], [3]]);
});

describe.each(APART)('%s', (placement) => {
  test('PAT-6 a command for a full queue is answered BUSY, and holds up no other', async () => {
    const { t, send, answers } = await commanding(placement);
    for (let n = 0; n < 8; n++) send(n, 100);
    await t.advance('1s');
    send(8, 0, 1);
    await t.advance('1s');
    expect([answers.at(0).endsWith('BUSY'), answers.at(-1)]).toEqual([true, '8 OK']);
    await t.kill('b');
  });

  test('PAT-7 a dispatcher that restarts is told the opcodes again', async () => {
    const own = probe({
      inputs: { reg: input.sync(CmdReg), status: input.sync(CmdResponse) },
      outputs: { send: output(Cmd) },
    });
    const arm = probe({ commands: { GO: command() } }, { commands: { GO: () => 'OK' } });
    const t = await simulateSplit(placement, { own }, { arm: { type: arm.type, baseId: 0x7000 } }, [], {
      topology: { patterns: { command: 'own' } },
    });
    await t.restart('a');
    await t.advance('10s');
    expect(own.calls.reg).toEqual([{ opcode: 0x7000 }]);
  });

  async function telemetry(options) {
    const sink = probe({ inputs: { take: input.sync(Tlm) } });
    const valve = probe({ telemetry: { State: channel(U32, { update: 'on change' }), Flow: channel(U32) } });
    const patterns = { telemetry: { instance: 'sink', for: ['valve'] } };
    const t = await simulateSplit(placement, { sink }, { valve: { type: valve.type, baseId: 0x7000 } }, [], {
      topology: { patterns },
      ...options,
    });
    const valuesOf = (id) =>
      sink.calls.take.filter((call) => call.id === id).map(({ value }) => Buffer.from(value).readUInt32BE());
    return { t, valve, states: () => valuesOf(0x7000), flows: () => valuesOf(0x7001) };
  }

  test('PAT-8 after a long outage each channel has its latest value, and the values that were skipped are counted', async () => {
    const { t, valve, states, flows } = await telemetry({ link: { windowBytes: 2000 } });
    t.cut();
    for (let n = 0; n < 500; n++) valve.tlm.Flow(n);
    valve.tlm.State(1);
    valve.tlm.State(2);
    await t.advance('1m');
    t.mend();
    await t.advance('20s');
    expect([states(), flows().at(-1), flows().length + 1 + t.dropped('latest value')]).toEqual([[2], 499, 502]);
  });

  test('PAT-9 a telemetry sink that restarts gets every channel again, and a healthy one nothing twice', async () => {
    const { t, valve, states } = await telemetry();
    valve.tlm.State(7);
    await t.advance('30s');
    expect(states()).toEqual([7]);
    await t.restart('a');
    await t.advance('10s');
    expect(states()).toEqual([7]);
  });

  test('PAT-10 a value that a best-effort link lost is sent again', async () => {
    const { t, valve, states } = await telemetry({ link: { ...UART, delivery: 'best-effort' } });
    t.cut();
    valve.tlm.State(7);
    await t.advance('1s');
    t.mend();
    await t.advance('15s');
    expect(states().at(-1)).toBe(7);
  });

  async function parameters(options) {
    const heater = probe({ kind: 'active', parameters: { Limit: parameter(U32, { default: 1 }) } });
    const db = { type: PrmDb, config: { file: '/prm.dat' } };
    const t = await simulateSplit(placement, { heater }, { db }, [], {
      topology: { patterns: { param: 'db' } },
      ...options,
    });
    async function stage(val) {
      await t.command('heater.LIMIT_PRM_SET', { val });
      expect(await t.command('heater.LIMIT_PRM_SAVE')).toBe('OK');
    }
    async function storedAfterAll() {
      await t.command('db.PRM_SAVE_FILE');
      return Buffer.from(t.files.read('/prm.dat')).subarray(-4).readUInt32BE();
    }
    return { t, heater, stage, storedAfterAll };
  }

  test('PAT-11 the database has a saved parameter by the time that the save is answered', async () => {
    const { stage, storedAfterAll } = await parameters({ links: { latencyMs: 100 } });
    await stage(42);
    expect(await storedAfterAll()).toBe(42);
  });

  test('PAT-12 a stored parameter comes however often the question or the answer is lost', async () => {
    const { t, heater, stage, storedAfterAll } = await parameters({ link: { ...UART, delivery: 'best-effort' } });
    await stage(42);
    await storedAfterAll();
    t.setLink(placement === MIDDLE ? 'm' : 'a', 'b', { loss: 0.6 });
    await t.restart('a');
    await t.restart('b');
    await t.waitFor(() => heater.params.Limit === 42, { within: '10m' });
    expect(await t.command('heater.LIMIT_PRM_SAVE')).toBe('OK');
  });

  test('PAT-13 a database that restarts gets back the saves that it lost, but keeps a value loaded from a file since', async () => {
    const { t, stage, storedAfterAll } = await parameters();
    await stage(42);
    await t.restart('b');
    await t.advance('10s');
    expect(await storedAfterAll()).toBe(42);

    const file = Buffer.from(t.files.read('/prm.dat')).subarray(4);
    file.writeUInt32BE(50, file.length - 4);
    t.files.write('/prm.dat', file);
    await t.restart('b');
    await t.advance('10s');
    expect(await storedAfterAll()).toBe(50);
  });

  test('PAT-14 pings do not pile up in an outage, and answers to an earlier life are no fault', async () => {
    const valve = probe(
      { kind: 'active', inputs: { ping: input.async(Ping) }, outputs: { pong: output(Ping) } },
      ({ out, clock }) => ({
        inputs: { ping: (args) => clock.sleep(900).then(() => out.pong(args)) },
      }),
    );
    const near = { health: { type: Health }, timer: { type: Timer, config: { hz: 1 } } };
    const t = await simulateSplit(placement, near, { valve }, ['timer.tick -> health.Run'], {
      topology: { patterns: { health: 'health' } },
    });
    await t.kill('b');
    await t.advance('10m');
    await t.start('b');
    await t.waitForEvent('health.HLTH_PING_RECOVERED');
    await t.advance('20s');
    expect(valve.calls.ping.length).toBeLessThan(30);
    const pings = valve.calls.ping.length;
    await t.waitFor(() => valve.calls.ping.length > pings);
    await t.restart('a');
    await t.advance('20s');
    expect(t.eventsOf('health.HLTH_PING_WRONG_KEY')).toEqual([]);
  });

  test('PAT-15 time tags follow a time that was set on another node, also through an outage and a restart', async () => {
    const far = probe({ events: { Now: event('DIAGNOSTIC', 'Now') } });
    const time = { type: SystemTime, config: { base: 'spacecraft', context: 3 } };
    const t = await simulateSplit(placement, { time }, { far }, [], { topology: { patterns: { time: 'time' } } });
    await t.command('time.SetCurrentTime', { seconds_now: 1000 });
    const tagAfter = async (duration) => {
      await t.advance(duration);
      far.log.Now();
      const { base, context, seconds } = t.eventsOf('far.Now').at(-1).time;
      return [base, context, seconds];
    };
    expect(await tagAfter(1500)).toEqual([3, 3, 1001]);
    await t.restart('b');
    expect(await tagAfter('10s')).toEqual([3, 3, 1011]);
    t.cut();
    expect(await tagAfter('10s')).toEqual([3, 3, 1021]);
  });
});
