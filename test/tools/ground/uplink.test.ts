import { testComponent } from 'tprime/testing';
import { describe, expect, test } from 'vitest';
import { parseDictionary } from '../../../framework/dictionary/load.js';
import { uplinkFor } from '../../../tools/ground/uplink/uplink.js';
import { hex } from '../../support/network.js';
import { SMALL } from '../../support/own-ground.js';

const GO = 1;
const SET = 2;

/** The ground's uplink in virtual time, with the test in place of the vehicle. */
async function uplink({ isUp = true, events = SMALL.events, config } = {}) {
  const dictionary = parseDictionary({ file: 'small.json', text: JSON.stringify({ ...SMALL, events }) });
  let parts;
  const t = await testComponent(
    uplinkFor(dictionary, (made) => (parts = made)),
    { config: { gapMs: 0, bytesPerSecond: 0, maxPacketBytes: 1011, chunkBytes: 256, windowPackets: 0, ...config } },
  );
  if (isUp) {
    t.in.heardIn();
    await t.advance('1s');
  }

  async function follow(promise) {
    const outcome = { result: 'pending' };
    promise.then(
      (result) => (outcome.result = result),
      (error) => Object.assign(outcome, { result: error.reason ?? error.name, message: error.message }),
    );
    await t.drain();
    return outcome;
  }

  /** Each is `[name, ...args]`, and all arrive together. */
  async function hear(...heard) {
    for (const [shortName, ...values] of heard) {
      const { name, severity, formalParams } = SMALL.events.find((event) => event.name.endsWith(shortName));
      const args = Object.fromEntries(formalParams.map((parameter, index) => [parameter.name, values[index]]));
      const time = { seconds: Math.floor(t.now / 1000), microseconds: (t.now % 1000) * 1000 };
      const record = { name, severity, args, time, text: shortName };
      parts.commands.note(record);
      parts.files.note(record);
    }
    await t.drain();
  }

  return {
    t,
    hear,
    sent: () => t.out.comOut.map(({ args }) => hex(args.data)),
    command: (name, args = {}, more = {}) =>
      follow(parts.commands.run({ command: dictionary.commands.get(name), args, withinMs: 10_000, ...more })),
    file(destination, size = 600) {
      const content = { size, read: async (_, length) => new Uint8Array(length).fill(1) };
      return follow(parts.files.send({ content, source: 'a', destination, withinMs: 10_000 }).then(() => 'stored'));
    },
    count: (value) => parts.files.noteValue({ name: 'up.PacketsReceived', value }),
    drop: () => t.in.faultIn({ kind: 'DRIVER_RECV', detail: '' }),
    loseFrame: () => t.in.faultIn({ kind: 'BAD_FRAME', detail: '' }),
  };
}

const dispatched = (opcode) => ['OpCodeDispatched', opcode];
const completed = (opcode) => ['OpCodeCompleted', opcode];
const failed = (opcode, status = 'EXECUTION_ERROR') => ['OpCodeError', opcode, status];

describe('a command', () => {
  test.each([
    ['OK', [dispatched(SET), completed(SET)]],
    ['VALIDATION_ERROR', [dispatched(SET), failed(SET, 'VALIDATION_ERROR')]],
    ['INVALID_OPCODE', [['InvalidCommand', SET]]],
    ['BUSY', [['TooManyCommands', SET]]],
    ['pending', [dispatched(SET), dispatched(GO), completed(GO)]],
  ])('is %s after the events for that', async (status, events) => {
    const { command, hear, sent } = await uplink();
    const set = await command('app.SET', { level: 7 });
    await hear(...events);
    expect([sent(), set.result]).toEqual([['00000000000200000007'], status]);
  });

  test('that does not fit its types, or a frame, is not sent', async () => {
    const { command, sent } = await uplink();
    const outcomes = [await command('app.SET', { level: -1 }), await command('other.SET', { text: 'x'.repeat(1004) })];
    expect([outcomes.map(({ result }) => result), sent()]).toEqual([['ValueError', 'ValueError'], []]);
  });

  test('waits for an earlier one with its opcode, and is not overtaken', async () => {
    const { command, hear, sent } = await uplink();
    const outcomes = [
      await command('app.SET', { level: 1 }),
      await command('app.SET', { level: 2 }),
      await command('GO'),
    ];
    expect(sent()).toHaveLength(1);
    await hear(dispatched(SET), failed(SET));
    expect(sent().map((packet) => packet.slice(-2))).toEqual(['01', '02', '01']);
    await hear(dispatched(SET), dispatched(GO), completed(GO), completed(SET));
    expect(outcomes.map(({ result }) => result)).toEqual(['EXECUTION_ERROR', 'OK', 'OK']);
  });

  test('that has to leave soon is refused, and lets those behind it go', async () => {
    const { t, command, sent } = await uplink();
    await command('GO');
    const again = await command('GO', {}, { leavesWithinMs: 500 });
    await command('app.SET', { level: 1 });
    await t.advance(500);
    expect([again.message, sent().length]).toEqual([expect.stringContaining('an earlier app.GO was unanswered'), 2]);
  });

  test('waits for the link, and once given up is never sent', async () => {
    const { t, command, sent } = await uplink({ isUp: false });
    const early = await command('GO', {}, { withinMs: 1000 });
    await command('app.SET', { level: 1 });
    await t.advance('2s');
    expect([early.result, early.message]).toEqual(['unsent', 'app.GO was not sent, as the link was down for 1000 ms']);
    t.in.readyIn();
    await t.advance('1s');
    expect(sent()).toEqual(['00000000000200000001']);
  });

  test('that was given up while the link had no room is never sent', async () => {
    const { t, command, sent } = await uplink();
    t.setWritable('comOut', false);
    const go = await command('GO');
    await t.advance('11s');
    t.setWritable('comOut', true);
    await t.advance('1s');
    expect([go.result, sent()]).toEqual(['unsent', []]);
  });

  test('does not take an answer that the vehicle kept while the link was down', async () => {
    const { t, command, hear } = await uplink({ isUp: false });
    const go = await command('GO');
    t.in.readyIn();
    for (let round = 0; round < 3; round++) {
      await t.advance(150);
      await hear(dispatched(GO), completed(GO));
    }
    await t.advance(300);
    await hear(dispatched(GO), failed(GO));
    expect(go.result).toBe('EXECUTION_ERROR');
  });

  test('does not take an answer that comes before its dispatch', async () => {
    const { t, command, hear } = await uplink();
    const go = await command('GO');
    await hear(completed(GO));
    await t.advance('1s');
    await hear(dispatched(GO), failed(GO));
    expect(go.result).toBe('EXECUTION_ERROR');
  });

  test('is answered though dispatches are filtered out, and only the first is slower for it', async () => {
    const { t, command, hear } = await uplink();
    const first = await command('GO');
    await hear(completed(GO));
    await t.advance('2s');
    const second = await command('GO');
    await hear(failed(GO));
    expect([first.result, second.result]).toEqual(['OK', 'EXECUTION_ERROR']);
  });

  test('times out with what is known, and the next of its kind is answered', async () => {
    const { t, command, hear, loseFrame } = await uplink();
    const lost = await command('GO');
    await hear(dispatched(GO));
    loseFrame();
    await t.advance('10s');
    expect(lost.result).toBe('timeout');
    expect(lost.message).toMatch(/was dispatched, but had no answer within 10000 ms.*frames .* were lost/);
    for (const waitMs of [2000, 0]) {
      const next = await command('GO');
      await hear(dispatched(GO), completed(GO));
      await t.advance(waitMs);
      expect(next.result).toBe('OK');
    }
  });

  test('does not take the late answer to one that timed out', async () => {
    const { t, command, hear } = await uplink();
    await command('GO', {}, { withinMs: 1000 });
    await hear(dispatched(GO));
    await t.advance('1s');
    const second = await command('GO');
    await hear(dispatched(GO));
    await t.advance('2s');
    await hear(completed(GO));
    await t.advance('3s');
    expect(second.result).toBe('pending');
    await hear(failed(GO));
    expect([second.result, second.message]).toEqual(['ambiguous', expect.stringContaining('OK and EXECUTION_ERROR')]);
  });

  test('does not take the answer to one that timed out before it had even been dispatched', async () => {
    const { t, command, hear } = await uplink();
    await command('GO', {}, { withinMs: 100 });
    await t.advance(100);
    const second = await command('GO');
    await hear(dispatched(GO), completed(GO));
    await t.advance('1s');
    await hear(dispatched(GO), failed(GO));
    expect(second.result).toBe('EXECUTION_ERROR');
  });

  test("does not take the answers to a sequence's commands, also when their claim is a frame late", async () => {
    const { t, command, hear } = await uplink();
    const claim = ['CS_CommandComplete', 'a.bin', 0, GO];
    await hear(['CS_SequenceLoaded', 'a.bin'], dispatched(GO));
    const go = await command('GO');
    await hear(completed(GO), claim, dispatched(GO), completed(GO));
    await t.advance('1s');
    await hear(claim);
    await t.advance('2s');
    expect(go.result).toBe('pending');
    await hear(dispatched(GO), failed(GO));
    for (let round = 0; round < 20; round++) {
      await t.advance(100);
      await hear(dispatched(GO), completed(GO), claim);
    }
    expect(go.result).toBe('EXECUTION_ERROR');
  });

  test('fails when the link goes down, and a restarted vehicle answers the next, however slowly', async () => {
    const { t, command, hear, drop, sent } = await uplink();
    const first = await command('GO');
    await hear(dispatched(GO));
    drop();
    const second = await command('GO');
    expect([first.result, sent().length]).toEqual(['disconnected', 1]);
    t.in.readyIn();
    await t.advance('1s');
    await hear(dispatched(GO));
    await t.advance('3s');
    await hear(completed(GO));
    await t.advance('2s');
    expect([second.result, sent().length]).toEqual(['OK', 2]);
  });

  test('is sent, but never called a success, when the dictionary has no dispatcher', async () => {
    const { command, sent } = await uplink({ events: [] });
    const outcomes = [await command('GO'), await command('GO', {}, { awaitsAnswer: false })];
    expect([outcomes.map(({ result }) => result), sent().length]).toEqual([['unconfirmed', undefined], 2]);
  });

  test('has a result when the ground stops, and no more than 1,024 wait', async () => {
    const { t, command } = await uplink();
    const outcomes = [];
    while (outcomes.length < 1026) outcomes.push(await command('GO'));
    expect(outcomes.findIndex(({ result }) => result !== 'pending')).toBe(1025);
    await t.finish();
    expect(new Set(outcomes.map(({ result }) => result))).toEqual(new Set(['stopped', 'unsent']));
  });
});

describe('a file', () => {
  const received = (name) => ['FileReceived', name];
  const kinds = (packets) => packets.map((packet) => Number(packet.slice(4, 6)));

  test('leaves at the pace of the line, lets a command pass, and is stored only when the vehicle says so', async () => {
    const { t, file, command, hear, sent } = await uplink({ config: { gapMs: 10, bytesPerSecond: 2820 } });
    const sending = await file('a.txt');
    await t.advance(50);
    await command('GO');
    await t.advance(150);
    expect(sent().map((packet) => packet.slice(0, 4))).toEqual(['0003', '0003', '0003']);
    await t.advance('1s');
    await hear(received('b.txt'));
    expect([sent()[3], sent().at(-1), sending.result]).toEqual(['000000000001', '0003020000000496969696', 'pending']);
    await hear(['PacketDuplicate', 1], ['InvalidReceiveMode', 0], received('a.txt'));
    expect(sending.result).toBe('stored');
  });

  test("has no more packets in the vehicle's queue than that holds, and goes on slowly if it is not told", async () => {
    const { t, file, count, sent } = await uplink({ config: { windowPackets: 8 } });
    await file('a.txt', 100_000);
    const totals = [];
    for (const told of [undefined, 501, 504, undefined, undefined, undefined]) {
      if (told) count(told);
      await t.advance(1100);
      totals.push(sent().length);
    }
    expect(totals).toEqual([1, 9, 12, 17, 20, 20]);
  });

  test('does not take a confirmation that the vehicle kept while the link was down', async () => {
    const { t, file, hear } = await uplink({ isUp: false });
    const sending = await file('a.txt');
    t.in.readyIn();
    await t.advance(100);
    await hear(received('a.txt'));
    await t.advance('11s');
    expect(sending.result).toBe('timeout');
  });

  test('is known by a name that its event has cut short', async () => {
    const { file, hear } = await uplink();
    const sending = await file('n'.repeat(60));
    await hear(received('n'.repeat(40)));
    expect(sending.result).toBe('stored');
  });

  test.each([[['BadChecksum', 'a.txt']], [['PacketOutOfOrder', 2]], [['InvalidReceiveMode', 2]]])(
    'has failed after %s, although F´ then says that it was received',
    async (warning) => {
      const { file, hear } = await uplink();
      const sending = await file('a.txt');
      await hear(warning, received('a.txt'));
      expect([sending.result, sending.message]).toEqual(['failed', expect.stringContaining(warning[0])]);
    },
  );

  test('is in doubt when a lost frame may have held such a warning', async () => {
    const { file, hear, loseFrame } = await uplink();
    const sending = await file('a.txt');
    loseFrame();
    await hear(received('a.txt'));
    expect(sending.result).toBe('ambiguous');
  });

  test('is canceled when the vehicle refuses it, and the next is not blamed', async () => {
    const { t, file, hear, sent } = await uplink({ config: { gapMs: 10 } });
    const first = await file('a.txt', 100_000);
    const second = await file('b.txt', 0);
    await hear(['up.FileOpenError', 'a.txt']);
    await t.advance('1s');
    await hear(['PacketOutOfOrder', 2]);
    await t.advance('1s');
    await hear(received('b.txt'));
    expect([first.result, second.result, kinds(sent())]).toEqual(['failed', 'stored', [0, 3, 0, 2]]);
  });

  test.each([
    ['timeout', true, ({ t }) => t.advance('10s')],
    ['unsent', false, ({ t }) => t.advance('10s')],
    ['disconnected', true, ({ t, drop }) => t.drain(drop())],
    ['stopped', true, ({ t }) => t.finish()],
  ])('ends as %s', async (reason, isUp, happen) => {
    const ground = await uplink({ isUp });
    const sending = await ground.file('a.txt');
    await happen(ground);
    expect(sending.result).toBe(reason);
  });
});
