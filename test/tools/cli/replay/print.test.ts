import { statSync, truncateSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { F32, I64, U8, bool, bytes, channel, command, defineArray, defineStruct, string } from '../../../../index.js';
import { printRecording } from '../../../../tools/cli/replay/print.js';
import { replay } from '../../../../tools/cli/replay/replay.js';
import { stretchOf } from '../../../../tools/cli/replay/times.js';
import { EPOCH, opened, scriptedRecording } from '../../../support/scripted-recording.js';

beforeAll(() => void vi.stubEnv('FORCE_COLOR', undefined));
afterAll(() => void vi.unstubAllEnvs());

async function printed(paths, options = {}) {
  const recording = await opened(...[paths].flat());
  const texts = { out: '', errors: '' };
  const collector = (key) => ({ write: (text) => (texts[key] += text) });
  const output = { out: collector('out'), errors: collector('errors'), size: 0, isClosed: false, async flush() {} };
  await printRecording(recording, stretchOf(recording, options, vi.fn()), options, output);
  return { ...texts, lines: texts.out.split('\n').slice(0, -1) };
}

const RUN = {
  channels: {
    'a.Heat': channel(F32, { format: '{.1f} C' }),
    'a.Quiet': { ...channel(U8), printed: false },
    'core.b.Count': channel(U8),
  },
  commands: { 'a.GO': command({ to: U8 }) },
  parameters: [{ name: 'a.Gain', type: U8 }],
};

const aRun = () =>
  scriptedRecording(RUN, ({ encoder, at, value, event, time }) => {
    encoder.life('main', 'started');
    encoder.parameter('main', 'a.Gain', 3);
    for (const [second, heat] of [0.2, 0.4, 1.5, 2.5].map((second, index) => [second, [1, 2, 2, 3][index]])) {
      at(second);
      value('a.Heat', heat);
    }
    value('a.Quiet', 7);
    value('core.b.Count', 1);
    at(2.6);
    event('a.Said', 'Hello \x1b[2Jthere');
    encoder.log({ kind: 'log', node: 'main', time: time(), name: 'a', level: 'warn', text: 'Careful' });
    encoder.command('main', 'a.GO', 1, { to: 4 });
    encoder.response('main', 'a.GO', 1, 'OK');
    at(4);
    encoder.life('main', 'stopped');
  });

const namesIn = ({ lines }) => [...new Set(lines.map((line) => line.split(/ +/)[2]))].sort();

test('as text, each channel shows its latest value once a second, if that has changed', async () => {
  expect((await printed(await aRun())).lines).toEqual([
    '00:00:00.400  telemetry    a.Heat = 2.0 C',
    '00:00:02.600  ACTIVITY_HI  a.Said  Hello \\u001b[2Jthere',
    '00:00:02.600  warn         a  Careful',
    '00:00:02.500  telemetry    a.Heat = 3.0 C',
    '00:00:02.500  telemetry    core.b.Count = 1',
  ]);
});

test('as JSON, every value is printed, and log lines go to standard error', async () => {
  const { lines, errors } = await printed(await aRun(), { json: true });
  expect(lines.map((line) => JSON.parse(line).value)).toEqual([1, 2, 2, 3, 7, 1, undefined]);
  expect(errors).toBe('00:00:02.600  warn         a  Careful\n');
});

test.each([
  [{ telemetry: false }, ['a', 'a.Said']],
  [{ telemetry: true }, ['a', 'a.Heat', 'a.Quiet', 'a.Said', 'core.b.Count']],
  [{ name: ['b'] }, ['core.b.Count']],
  [{ name: ['a.Q*', 'Count'] }, ['a.Quiet', 'core.b.Count']],
  [{ name: ['a', '!a.Heat'] }, ['a', 'a.Quiet', 'a.Said']],
  [{ name: ['!a'] }, ['core.b.Count']],
  [{ grep: 'CAREFUL' }, ['a']],
  [{ from: '2.6s' }, ['a', 'a.Said']],
  [{ to: '-2s' }, ['a.Heat']],
])('%j chooses %j', async (options, names) => {
  expect(namesIn(await printed(await aRun(), options))).toEqual(names);
});

test('a search leaves out no value', async () => {
  const path = await aRun();
  expect((await printed(path, { name: ['a.Heat'] })).lines).toHaveLength(4);
  expect((await printed(path, { grep: '= 1.0' })).lines).toEqual(['00:00:00.200  telemetry    a.Heat = 1.0 C']);
});

test('a name that matches nothing, or a node that is not there, is pointed out', async () => {
  const path = await aRun();
  expect((await printed(path, { name: ['a.Haet'] })).errors).toContain('Did you mean "a.Heat"?');
  await expect(printed(path, { node: ['far'] })).rejects.toThrow("the recording has no node 'far'. It has main");
});

test('commands, parameters and nodes are shown on request', async () => {
  const options = { telemetry: false, name: ['!Said'], show: ['commands', 'parameters', 'nodes'] };
  expect((await printed(await aRun(), options)).lines).toEqual([
    '00:00:00.000  node         main started',
    '00:00:00.000  parameter    a.Gain = 3',
    '00:00:02.600  warn         a  Careful',
    '00:00:02.600  command      a.GO  {"to":4}',
    '00:00:02.600  response     a.GO  OK',
    '00:00:04.000  node         main stopped',
  ]);
});

test('nodes that were recorded apart are printed in order of time', async () => {
  const recordingOf = (node, seconds) =>
    scriptedRecording({ nodes: [node], allNodes: ['near', 'far'] }, ({ at, event }) => {
      for (const second of seconds) {
        at(second);
        event('a.Tick', String(second));
      }
    });
  const paths = [await recordingOf('near', [1, 4]), await recordingOf('far', [2, 3])];
  expect((await printed(paths)).lines.map((line) => line.slice(14, 20) + line.at(-1))).toEqual([
    'near  1',
    'far   2',
    'far   3',
    'near  4',
  ]);
  expect((await printed(paths, { node: ['far'] })).lines).toHaveLength(2);
});

test('removed files and a cut end are named, whatever is searched for', async () => {
  const script = ({ at, event }) => {
    for (let second = 0; second < 3000; second++) {
      at(second);
      event('a.Tick', String(second));
    }
  };
  const path = await scriptedRecording({}, script, { recordSize: 128 * 1024, recordTotal: 256 * 1024 });
  const last = (await opened(path)).files.at(-1).path;
  truncateSync(last, Math.floor(statSync(last).size * 0.7));
  const { lines, errors } = await printed(path, { grep: 'no such text' });
  expect(lines).toEqual([]);
  expect(errors).toMatch(/^tprime: at 00:\S+ .* removed.*\ntprime: at 00:\S+ .* cut off.*\n$/);
});

describe('CSV', () => {
  const tableOf = async (channels, script, options) =>
    printed(await scriptedRecording({ channels }, script), { csv: true, ...options });

  test('has a column for each part of a value, and a row for each time', async () => {
    const Pose = defineStruct('Pose', { on: bool, at: defineArray('At', I64, 2), raw: bytes(2) });
    const { lines } = await tableOf({ 'a.Pose': channel(Pose), 'a.Heat': channel(F32) }, ({ at, value }) => {
      value('a.Heat', -1.5);
      value('a.Pose', { on: true, at: [-(2n ** 63n), 2n], raw: Uint8Array.of(0x1e, 0x10) });
      value('a.Heat', NaN);
      at(0.25);
      value('a.Heat', 2);
    });
    expect(lines).toEqual([
      'time,a.Pose.on,a.Pose.at[0],a.Pose.at[1],a.Pose.raw,a.Heat',
      `${EPOCH}.000000,1,-9223372036854775808,2,0x1e10,-1.5`,
      `${EPOCH}.000000,,,,,NaN`,
      `${EPOCH}.250000,,,,,2`,
    ]);
  });

  test('keeps text as text', async () => {
    const cells = new Map([
      ['3 of 4, "good"', '"3 of 4, ""good"""'],
      ['', '""'],
      ['a\r\n\x1b[2J\u202e', '"a\\r\\n\\u001b[2J\\u202e"'],
      ...['=1+1', '+A1', '-A1', '@SUM(A1)', ' =1', "'quoted", '007', '1e5', '1/2', 'TRUE'].map((text) => [
        text,
        `"'${text}"`,
      ]),
      ['\t=1', `"'\\t=1"`],
    ]);
    const { lines } = await tableOf({ 'a.Note': channel(string(40)) }, ({ value }) => {
      for (const text of cells.keys()) value('a.Note', text);
    });
    expect(lines.slice(1).map((line) => line.slice(line.indexOf(',') + 1))).toEqual([...cells.values()]);
  });

  test('is refused if a spreadsheet could not open it', async () => {
    const channels = { 'a.Wide': channel(defineArray('Wide', U8, 20_000)), 'a.Heat': channel(F32) };
    const script = ({ value }) => value('a.Heat', 1);
    await expect(tableOf(channels, script)).rejects.toThrow('Choose channels with --name');
    expect((await tableOf(channels, script, { name: ['Heat'] })).lines).toEqual(['time,a.Heat', `${EPOCH}.000000,1`]);
  });
});

describe('times', () => {
  const hour = 3600e6;
  // From 23:00 until 01:00.
  const recording = { start: EPOCH * 1e6 - hour, end: EPOCH * 1e6 + hour, description: { simulated: true } };

  test.each([
    ['90s', 90],
    ['-30m', 5400],
    ['23:30', 1800],
    ['00:00:01.5', 3601.5],
    ['22:00', -3600],
    ['2030-01-01T01:30:00+01:00', 5400],
    ['2030-01-01 00:00:00.000002', 3600.000002],
  ])('%s is %d s after the start', (from, seconds) => {
    expect(stretchOf(recording, { from }, vi.fn()).start - recording.start).toBe(Math.round(seconds * 1e6));
  });

  test('a printed time takes in the line that has it', () => {
    const { start, end } = stretchOf(recording, { from: '00:00:01.250', to: '00:00:01.250' }, vi.fn());
    expect([start % 1e6, end % 1e6]).toEqual([250_000, 250_999]);
  });

  test('one that is wrong, or outside the recording, is pointed out', () => {
    const warn = vi.fn();
    for (const from of ['soon', '25:00', '2030-13-01T00:00'])
      expect(() => stretchOf(recording, { from }, warn)).toThrow(`--from '${from}' is no time`);
    expect(() => stretchOf(recording, { from: '2s', to: '1s' }, warn)).toThrow('--from 2s is after --to 1s');
    stretchOf(recording, { from: '3h' }, warn);
    expect(warn.mock.calls).toEqual([[expect.stringContaining('from 23:00:00.000 to 01:00:00.000')]]);
  });
});

test.each([
  [{ csv: true, json: true }, '--json cannot go with --csv'],
  [{ console: 0, telemetry: false }, '--no-telemetry cannot go with --console'],
  [{ into: 't.yaml', from: '1s' }, '--from cannot go with --into'],
  [{ instance: ['a'] }, '--instance needs --into'],
])('%j is refused', async (options, message) => {
  await expect(replay(['run.mcap'], options)).rejects.toThrow(message);
});
