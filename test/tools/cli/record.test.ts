import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { realDisk } from '../../../components/os/disk/real-disk.js';
import { RECORD_OPTIONS, checkRecordOptions } from '../../../tools/cli/record-options.js';
import { callsIn } from '../../../tools/recording/replay/calls.js';
import { openRecording } from '../../../tools/recording/reader/recording.js';
import { tprime } from '../../support/cli.js';
import { folderWith } from '../../support/files.js';
import { range } from '../../support/lists.js';
import { freePort } from '../../support/network.js';
import { causesIn, countsIn, ofKind, readAll } from '../recording/recordings.js';

const PASSWORD = 'correct-horse-battery';
const COMPONENTS = `
import { U32, channel, defineComponent, definePort, input, output, string } from 'tprime';
import { z } from 'zod';
const Step = definePort('Test.Step', { count: U32, note: string(40) });
export const Counter = defineComponent({
  name: 'Test.Counter',
  kind: 'passive',
  config: z.object({ password: z.string().default(''), hangAt: z.number().optional() }),
  outputs: { step: output(Step, { optional: true }) },
  telemetry: { Count: channel(U32) },
}).implement(({ clock, config, logger, out, tlm }) => ({
  start() {
    let count = 0;
    logger.warn('logging in with ' + config.password);
    clock.every(5, () => {
      tlm.Count(count);
      out.step({ count, note: config.password });
      // What the watchdog does to a node that is stuck here, without the wait.
      if (count === config.hangAt) {
        globalThis[Symbol.for('tprime.findStuckCode')]();
        process.kill(process.pid, 'SIGKILL');
      }
      count++;
    });
  },
}));
export const Sink = defineComponent({ name: 'Test.Sink', kind: 'passive', inputs: { step: input.sync(Step) } })
  .implement(() => ({ inputs: { step() {} } }));`;

function project(topology) {
  const cwd = folderWith({
    'parts.mjs': COMPONENTS,
    'top.json': JSON.stringify({
      name: 'Test',
      components: ['./parts.mjs'],
      connections: ['a.step -> b.step'],
      ...topology,
    }),
  });
  return { cwd, file: join(cwd, 'run.mcap') };
}

/** The counts in the channel and in the calls, for each life of the node. */
async function livesIn(file, node) {
  const recording = await openRecording([file]);
  const lives = [];
  for await (const batch of recording.read()) {
    for (const { record, description } of batch.filter(({ record }) => record.node === node)) {
      if (record.state === 'started') lives.push({ written: [], called: [] });
      lives.at(-1)?.written.push(...countsIn([record]));
      if (record.kind !== 'journal') continue;
      for (const call of callsIn(record.bytes, description.journals[node])) lives.at(-1).called.push(call.args().count);
    }
  }
  await recording.close();
  return lives;
}

test('when a node and then the supervisor are killed, each life is there from its start, with no secret', async () => {
  const { cwd, file } = project({
    instances: { a: { type: 'Test.Counter', node: 'one' }, b: { type: 'Test.Sink', node: 'two' } },
    links: [{ between: ['two', 'one'], tcp: { host: '127.0.0.1', port: await freePort() } }],
  });
  const run = tprime(['run', 'top.json', '--json', '--record', file, '--set', `a.password=${PASSWORD}`], { cwd });
  const recorded = (life) =>
    vi.waitUntil(async () => (await livesIn(file, 'one'))[life]?.called.length > 5, { timeout: 30_000, interval: 100 });
  await run.nth('tprime.NodeStarted', 2);
  await recorded(0);
  process.kill(run.named('tprime.NodeStarted').find(({ node }) => node === 'one').args.pid, 'SIGKILL');
  await recorded(1);
  run.signalGroup('SIGKILL');
  await run.ended;

  const lives = await livesIn(file, 'one');
  expect(lives).toHaveLength(2);
  for (const counts of lives.flatMap(Object.values)) expect(counts).toEqual(range(0, Math.max(6, counts.length)));
  const records = await readAll(realDisk, [file]);
  expect(ofKind(records, 'supervision').map(({ event }) => event.name)).toContain('tprime.NodeExited');
  expect(causesIn(records)).toEqual(['cut']);
  expect(ofKind(records, 'log')[0].text).toBe(`logging in with ${'*'.repeat(PASSWORD.length)}`);
  expect(readFileSync(file, 'latin1')).not.toContain('horse');
});

test('a node that hangs and is ended leaves the call that led up to that', async () => {
  const { cwd, file } = project({
    instances: { a: { type: 'Test.Counter', config: { hangAt: 3 } }, b: { type: 'Test.Sink' } },
  });
  const { status } = await tprime(['run', 'top.json', '--record', file], { cwd }).ended;
  expect(status).toBe('SIGKILL');
  expect(await livesIn(file, 'main')).toEqual([{ written: range(0, 4), called: range(0, 4) }]);
});

describe('the options', () => {
  const parse = (flag, text) => RECORD_OPTIONS.find(({ flags }) => flags.startsWith(`${flag} `)).parse(text);

  test('sizes have units', () => {
    expect(['64000', '1.5MB', '2 GiB', '100kib'].map((text) => parse('--record-size', text))).toEqual([
      64_000,
      1.5e6,
      2 ** 31,
      102_400,
    ]);
    for (const text of ['', '10', '-1MB', '5 constructor', '1e9'])
      expect(() => parse('--record-total', text)).toThrow('Expected a size');
  });

  test('those that would do nothing, or that disagree, are refused', () => {
    expect(() => parse('--record', '--json')).toThrow('Expected a file');
    expect(() => checkRecordOptions({ recordCalls: ['a'] })).toThrow('need --record FILE');
    expect(() => checkRecordOptions({ record: 'a', recordAppend: true, recordOverwrite: true })).toThrow(
      'cannot go with',
    );
  });
});
