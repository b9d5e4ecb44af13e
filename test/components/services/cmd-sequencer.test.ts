import { CmdSequencer } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { describe, expect, test } from 'vitest';
import { sequenceFile, vehicle, word } from '../../support/ground.js';

const START_SECONDS = 1_893_456_000;
const setCount = (count) => `000000000101${word(count)}`;
const ABSOLUTE = 0;
const RELATIVE = 1;
const END = 2;
const THREE = sequenceFile([1, 2, 3].map((count) => [RELATIVE, 10, 0, setCount(count)]));

async function sequencer(file = THREE, options = {}) {
  const { t, demo } = await vehicle('4.1', { files: { 'tprime-data/files/s.bin': file }, ...options });
  const send = (name, args) => t.command(`cmdSeq.${name}`, args, { within: '2h' });
  return {
    t,
    demo,
    send,
    counts: () => demo.received.flat(),
    run: (block = 'NO_BLOCK') => send('CS_RUN', { fileName: '/s.bin', block }),
  };
}

test('SEQ-1 commands go at their relative and absolute times, up to an end record', async () => {
  const records = [
    [RELATIVE, 1, 500_000, setCount(1)],
    [ABSOLUTE, START_SECONDS + 60, 250_000, setCount(2)],
    [ABSOLUTE, 5, 0, setCount(3)],
    [RELATIVE, 0, 1000, setCount(4)],
  ];
  const { t, run, counts } = await sequencer(sequenceFile([...records, [END], [RELATIVE, 0, 0, setCount(5)]]));
  expect([await run('BLOCK'), counts()]).toEqual(['OK', [1, 2, 3, 4]]);
  const times = t
    .eventsOf('cmdSeq.CS_CommandComplete')
    .map(({ time }) => [time.seconds - START_SECONDS, time.microseconds]);
  expect(times).toEqual([
    [1, 500_000],
    [60, 250_000],
    [60, 250_000],
    [60, 251_000],
  ]);
});

test('SEQ-1 an absolute time follows the clock when that is set', async () => {
  const { t, run } = await sequencer(sequenceFile([[ABSOLUTE, START_SECONDS + 86_400, 0, setCount(1)]]));
  await run();
  await t.command('systemTime.SetCurrentTime', { seconds_now: START_SECONDS + 86_395 });
  expect((await t.waitForEvent('cmdSeq.CS_SequenceComplete', { within: '6s' })).time.seconds).toBe(
    START_SECONDS + 86_400,
  );
});

test.each([
  ['its CRC is wrong', Uint8Array.from(THREE).fill(9, 20, 21)],
  ['its size is not what its header says', THREE.subarray(0, -1)],
  ['its size is not what its header says', new Uint8Array(0)],
  ['its time base is 1, not 2', sequenceFile([], '0001ff')],
  [
    'record 1 is of an unknown kind',
    sequenceFile([
      [RELATIVE, 0, 0, setCount(1)],
      [7, 0, 0, setCount(1)],
    ]),
  ],
  ['record 0 has an invalid time', sequenceFile([[RELATIVE, 0, 1e6, setCount(1)]])],
  ['record 0 is not a command', sequenceFile([[RELATIVE, 0, 0, '000300000101']])],
])('SEQ-2 a file of which %s is refused before any command', async (reason, file) => {
  const { t, run, send, counts } = await sequencer(file);
  expect([await send('CS_VALIDATE', { fileName: 's.bin' }), await run(), counts()]).toEqual([
    'EXECUTION_ERROR',
    'EXECUTION_ERROR',
    [],
  ]);
  expect(t.eventsOf('cmdSeq.CS_FileInvalid')[0].text).toContain(reason);
});

test('SEQ-3 validating runs nothing, a second run is refused, and a cancel ends the first', async () => {
  const { t, run, send, counts } = await sequencer();
  expect([await send('CS_VALIDATE', { fileName: 's.bin' }), await run(), await run()]).toEqual([
    'OK',
    'OK',
    'EXECUTION_ERROR',
  ]);
  await t.advance('15s');
  await send('CS_CANCEL');
  await t.advance('1m');
  expect([counts(), await run(), await send('CS_JOIN_WAIT'), counts()]).toEqual([[1], 'OK', 'OK', [1, 1, 2, 3]]);
});

test('SEQ-4 in manual mode each command waits for a step', async () => {
  const { t, run, send, counts } = await sequencer();
  await send('CS_MANUAL');
  await run();
  const seen = [];
  for (const name of ['CS_STEP', 'CS_START', 'CS_AUTO', 'CS_STEP', 'CS_STEP', 'CS_STEP', 'CS_AUTO']) {
    const status = await send(name);
    await t.advance('1m');
    seen.push(`${status === 'OK' ? 'ok' : 'no'} ${counts().length}`);
  }
  expect(seen).toEqual(['no 0', 'ok 1', 'no 1', 'ok 2', 'ok 3', 'no 3', 'ok 3']);
});

test.each([
  ['VALIDATION_ERROR', 'CS_CommandError'],
  [new Promise(() => {}), 'CS_SequenceTimeout'],
])('SEQ-5 a command that fails or is not answered ends the sequence: %#', async (answer, event) => {
  const { t, demo, run, counts } = await sequencer();
  demo.answer = answer;
  expect([await run('BLOCK'), counts()]).toEqual(['EXECUTION_ERROR', [1]]);
  expect(t).toHaveLogged(`cmdSeq.${event}`, { recordNumber: 0, opCode: 0x101 });
});

describe('commands that come while a sequence is loading', () => {
  const RUN = ['CS_RUN', { fileName: 's', block: 'NO_BLOCK' }];
  const RUN_MISSING = ['CS_RUN', { fileName: 'missing', block: 'NO_BLOCK' }];
  const JOIN = ['CS_JOIN_WAIT'];
  const CANCEL = ['CS_CANCEL'];

  async function sendTogether(commands) {
    const files = { 'root/s': sequenceFile([[RELATIVE, 10, 0, setCount(1)]]) };
    const t = await testComponent(CmdSequencer, { config: { root: 'root' }, files, unconnected: ['timeGet'] });
    t.stubs.comCmdOut = ({ context }) => t.in.cmdResponseIn({ opcode: 0x101, sequence: context, status: 'OK' });
    for (const [name, args] of commands) t.send[name](args);
    await t.advance('9s');
    return t;
  }
  const answers = (t) => t.responses.map(({ command, status }) => `${command} ${status}`).sort();

  test('CS_JOIN_WAIT is answered when that sequence ends', async () => {
    const t = await sendTogether([RUN, JOIN]);
    expect(answers(t)).toEqual(['CS_RUN OK']);
    await t.advance('1s');
    expect(answers(t)).toEqual(['CS_JOIN_WAIT OK', 'CS_RUN OK']);
  });

  test.each([
    [[RUN_MISSING, JOIN], ['CS_JOIN_WAIT EXECUTION_ERROR', 'CS_RUN EXECUTION_ERROR'], 0],
    [[RUN, JOIN, CANCEL], ['CS_CANCEL OK', 'CS_JOIN_WAIT EXECUTION_ERROR', 'CS_RUN OK'], 0],
    [[RUN, CANCEL, RUN, JOIN], ['CS_CANCEL OK', 'CS_JOIN_WAIT OK', 'CS_RUN OK', 'CS_RUN OK'], 1],
    [[RUN_MISSING, RUN], ['CS_RUN EXECUTION_ERROR', 'CS_RUN OK'], 1],
    [[RUN_MISSING, RUN, CANCEL], ['CS_CANCEL OK', 'CS_RUN EXECUTION_ERROR', 'CS_RUN OK'], 0],
    [[RUN, RUN], ['CS_RUN EXECUTION_ERROR', 'CS_RUN OK'], 1],
    [[['CS_MANUAL'], RUN, ['CS_START']], ['CS_MANUAL OK', 'CS_RUN OK', 'CS_START OK'], 1],
  ])('they act in the order they were sent: %#', async (commands, expected, dispatched) => {
    const t = await sendTogether(commands);
    await t.advance('1m');
    expect([answers(t), t.out.comCmdOut.length]).toEqual([expected, dispatched]);
  });

  test('only 16 are held', async () => {
    const t = await sendTogether([RUN, ...Array(17).fill(['CS_STEP'])]);
    expect([t.responses.length, t.responses.filter(({ status }) => status === 'BUSY').length]).toEqual([18, 1]);
  });
});
