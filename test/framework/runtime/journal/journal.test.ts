import { F32, Sched, U32, U8, command, defineComponent, definePort, input, output, parameter } from 'tprime';
import { Timer } from 'tprime/components';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { readBatch } from '../../../../framework/runtime/journal/batch-reader.js';
import { unmatchedPatterns } from '../../../../framework/runtime/journal/choice.js';
import { Kind } from '../../../../framework/runtime/journal/entries.js';
import { decodePlain, encodePlain } from '../../../../framework/runtime/journal/plain.js';
import { journaledRun } from '../../../support/journaled.js';

const Sample = definePort('T.Sample', { n: U8, level: F32 });

function pair({ tick = (out) => out.sample({ n: 7, level: 0.1 }), seen = [], config = {} } = {}) {
  const Source = defineComponent({
    name: 'T.Source',
    kind: 'passive',
    config: z.looseObject({}),
    inputs: { run: input.sync(Sched) },
    outputs: { sample: output(Sample) },
    commands: { REFUSE: command({ code: U32 }) },
    parameters: { Gain: parameter(U32, { default: 1 }) },
  }).implement((context) => ({
    inputs: { run: () => tick(context.out, context) },
    commands: { REFUSE: () => 'VALIDATION_ERROR' },
  }));
  const Sink = defineComponent({ name: 'T.Sink', kind: 'passive', inputs: { sample: input.sync(Sample) } }).implement(
    () => ({ inputs: { sample: (args) => seen.push(args) } }),
  );
  return {
    name: 'Pair',
    instances: { timer: { type: Timer, config: { hz: 1 } }, source: { type: Source, config }, sink: { type: Sink } },
    connections: ['timer.tick -> source.run', 'source.sample -> sink.sample'],
  };
}

async function oneTick(topology, options) {
  const { t, batches } = await journaledRun(topology, options);
  await t.advance('1500ms');
  await t.finish();
  return batches();
}

function linesOf(batches) {
  return batches.flatMap(({ bytes, description }) => {
    const sites = description.instances.flatMap(({ name, sites }) => sites.map((site) => `${name} ${site.name}`));
    const shown = readBatch(bytes).entries.filter(({ kind, site }) => kind <= Kind.call && /\./.test(sites[site]));
    return shown.map((entry) => `${sites[entry.site]} ${Buffer.from(entry.bytes).toString('hex')}`);
  });
}

describe('a journal', () => {
  it("has a call as F´'s bytes at its sender, and unrounded at a sync receiver", async () => {
    expect(linesOf(await oneTick(pair()))).toEqual([
      expect.stringMatching(/^source inputs.run /),
      'source out.sample 073dcccccd',
      'sink inputs.sample 073fb999999999999a',
    ]);
  });

  it.each([
    [[], ['source', 'sink']],
    [['!s*', 'sink'], ['sink']],
    [
      ['timer', '!source'],
      ['timer', 'sink'],
    ],
    [['!*', 'source.sample'], ['source']],
    [['!*'], []],
  ])('chooses by the patterns %j', async (patterns, chosen) => {
    const [batch] = await oneTick(pair(), { patterns });
    expect(batch?.description.instances.map(({ name }) => name).sort() ?? []).toEqual(chosen.sort());
  });

  it('tells which patterns match nothing', async () => {
    const { t, topology } = await journaledRun(pair());
    await t.finish();
    expect(unmatchedPatterns(topology.instances, ['s*', '!sink.nope', 'source.Gain', 'x('])).toEqual([
      '!sink.nope',
      'x(',
    ]);
  });

  it('lets a sync call through that does not fit its type', async () => {
    const seen = [];
    const misfit = { n: 300, level: () => 1 };
    await oneTick(pair({ tick: (out) => out.sample(misfit), seen }));
    expect(seen).toEqual([misfit]);
  });

  it('numbers its batches, and keeps each small during a flood', async () => {
    const tick = (out) => Array.from({ length: 5000 }, () => out.sample({ n: 1, level: 2 }));
    const batches = await oneTick(pair({ tick }));
    expect(batches.length).toBeGreaterThan(3);
    expect(batches.map(({ bytes }) => readBatch(bytes).number)).toEqual([...batches.keys()]);
    expect(Math.max(...batches.map(({ bytes }) => bytes.length))).toBeLessThanOrEqual(32 * 1024);
    expect(linesOf(batches).length).toBe(1 + 2 * 5000);
  });

  it('tells of commands, responses and parameters, also of instances that are left out', async () => {
    const told = [];
    const note = (...args) => told.push(args);
    const sink = { command: note, response: note, parameter: note };
    const { t } = await journaledRun(pair(), { patterns: ['!*'], sink });
    await t.command('source.REFUSE', { code: 4 });
    await t.command('source.GAIN_PRM_SET', { val: 9 });
    await t.finish();
    expect(told).toEqual([
      ['source.Gain', 1],
      ['source.REFUSE', { code: 4 }, 1],
      ['source.REFUSE', 1, 'VALIDATION_ERROR'],
      ['source.GAIN_PRM_SET', { val: 9 }, 2],
      ['source.Gain', 9],
      ['source.GAIN_PRM_SET', 2, 'OK'],
    ]);
  });

  it('holds no text of a configuration, nothing written to a file, and no secret read from one', async () => {
    const config = { wifi: 'hunter-1', password: 'hunter-2', auth: { pin: 987654 }, keyFile: '/a/b.dat' };
    const files = {
      '/a/b.dat': 'hunter-3',
      '/a/id.pem': 'hunter-4',
      '/a/c.ini': 'token = hunter-5',
      '/a/map': 'river',
    };
    async function tick(_, { disk }) {
      for (const path of Object.keys(files)) await disk.readFile(path);
      await disk.writeFile('/a/out', 'hunter-6');
    }
    const batches = await oneTick(pair({ tick, config }), { files });
    const text = batches.map(({ bytes, description }) => Buffer.from(bytes) + JSON.stringify(description)).join();
    expect(text).toContain('river');
    expect(text).toContain('/a/out');
    expect(text).not.toMatch(/hunter|987654/);
  });
});

it('gives back a plain value exactly', () => {
  const value = [
    undefined,
    null,
    -0,
    NaN,
    -Infinity,
    2n ** 64n,
    ['bigint', '1'],
    { a: Uint8Array.of(1), b: Buffer.of(2) },
  ];
  expect(decodePlain(encodePlain(value))).toStrictEqual(value);
});
