import { statSync, truncateSync } from 'node:fs';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { U32, channel, command } from '../../../index.js';
import { servePage } from '../../../tools/console/page-server.js';
import { PlaybackView } from '../../../tools/console/playback/view.js';
import { PlayedChannels } from '../../../tools/recording/playback/channels.js';
import { Survey } from '../../../tools/recording/playback/survey.js';
import { clientOf } from '../../support/console.js';
import { TWO_NODES, opened, scriptedRecording, twoNodeRun } from '../../support/scripted-recording.js';

const DURATION = 2500;
/** Small files have small chunks, and a scene can be kept after each. */
const SMALL_FILES = { recordSize: 128 * 1024, recordTotal: 2 ** 24 };
const TIGHT = { spacingBytes: 1, memoryBytes: 1e6 };

/** `a.Second` and an event count the seconds, and `a.Once` is written only at the start. */
const counting = () =>
  scriptedRecording(
    { channels: { 'a.Second': channel(U32), 'a.Once': channel(U32) }, commands: { 'a.GO': command({ n: U32 }) } },
    ({ encoder, at, value, event }) => {
      value('a.Once', 42);
      for (let second = 0; second <= DURATION; second++) {
        at(second);
        value('a.Second', second);
        event('a.Tick', String(second), second === 1234 ? 'FATAL' : 'ACTIVITY_LO');
        if (second % 10 === 0) encoder.command('main', 'a.GO', second, { n: second });
        if (second % 10 === 2) encoder.response('main', 'a.GO', second - 2, 'OK');
      }
    },
    SMALL_FILES,
  );

async function viewOf(path, limits) {
  const recording = await opened(path);
  const warn = vi.fn();
  const view = new PlaybackView(recording, recording, { warn, limits });
  onTestFinished(() => view.close());
  async function look(looking) {
    for (;;) {
      const update = await view.update({ after: 0, plots: [], whole: [], ...looking });
      if (!update.playback.isLoading) return update;
    }
  }
  function seek(position, looking) {
    view.steer({ position, isPlaying: false });
    return look(looking);
  }
  return { view, warn, look, seek };
}

const upTo = (last, count) => Array.from({ length: Math.min(count, last + 1) }, (_, back) => last - back).reverse();

test('after any seeks, forwards or back, a page has the values, plots, lines and commands of that moment', async () => {
  const { view, seek } = await viewOf(await counting(), TIGHT);
  const jumps = fc.sample(fc.tuple(fc.integer({ min: 0, max: DURATION }), fc.integer({ min: -40, max: 40 })), {
    seed: 1,
    numRuns: 10,
  });
  const seconds = jumps.flatMap(([far, near]) => [far, Math.min(DURATION, Math.max(0, far + near))]);
  let lines = [];
  let after = 0;
  for (const second of [...seconds, DURATION, 0, DURATION]) {
    // A seek that is abandoned must leave nothing behind.
    view.steer({ position: (second * 7) % DURATION, isPlaying: false });
    const abandoned = view.update({ after, plots: ['a.Second'], whole: [] });
    const update = await seek(second, { after, plots: ['a.Second', 'a.Once'] });
    await abandoned;
    lines = update.replacesLines ? update.lines : [...lines, ...update.lines];
    after = update.lastLine;

    expect(Object.fromEntries(update.values)).toMatchObject({
      'a.Second': { text: String(second), at: second },
      'a.Once': { text: '42', at: 0 },
    });
    expect(Object.fromEntries(update.plots)).toEqual({
      'a.Second': upTo(second, 32).map((time) => [time, time]),
      'a.Once': [[0, 42]],
    });
    expect(lines.slice(-2000).map(({ text }) => Number(text))).toEqual(upTo(second, 2000));
    expect(update.commands.at(-1)).toMatchObject({ args: `{"n":${second - (second % 10)}}` });
    expect(update.commands.at(-1).status).toBe(second % 10 >= 2 ? 'OK' : undefined);
  }
  expect(lines[0].text).toMatch(/^501 earlier line/);
});

test('the scenes that a survey keeps fit their memory, and it marks what went wrong', async () => {
  const recording = await opened(await counting());
  async function surveyWith(memoryBytes) {
    const survey = new Survey(recording, new PlayedChannels(recording.description), recording, {
      ...TIGHT,
      memoryBytes,
    });
    await survey.ended;
    const scenes = new Set(
      upTo(DURATION, DURATION).map((second) => survey.sceneBefore(recording.start + second * 1e6)),
    );
    return { marks: survey.marks, count: scenes.size };
  }
  const roomy = await surveyWith(Infinity);
  const tight = await surveyWith(600_000);
  expect(roomy.count).toBeGreaterThan(50);
  expect(tight.count).toBeGreaterThan(3);
  expect(tight.count).toBeLessThan(20);
  expect(tight.marks).toEqual([{ at: recording.start + 1234e6, severity: 'FATAL', name: 'a.Tick' }]);
});

test('the graph has the rates, queues and states of the moment', async () => {
  const { seek } = await viewOf(await twoNodeRun());
  const figuresAt = async (position) => {
    const { nodes, links, rates, loads } = await seek(position);
    return [nodes.map(([, state]) => state), links, Object.fromEntries(rates), Object.fromEntries(loads).b?.peak];
  };
  const early = [['running', 'running'], ['up'], { 'a.out': 10 }, 0];
  expect(await figuresAt(5)).toEqual([...early.slice(0, 2), { 'a.out': expect.closeTo(10) }, 0]);
  expect(await figuresAt(45)).toEqual([['running', 'down'], ['down'], {}, undefined]);
  expect(await figuresAt(25)).toEqual([['running', 'running'], ['up'], { 'a.out': expect.closeTo(50) }, 3]);
  expect(await figuresAt(1)).toEqual(early);
});

test('it plays from the first look, at its speed, and stops at the end', async () => {
  const { view, look } = await viewOf(await twoNodeRun());
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  async function after(ms, steering) {
    if (steering) view.steer(steering);
    vi.advanceTimersByTime(ms);
    const { position, isPlaying } = (await look()).playback;
    return [position, isPlaying];
  }
  expect(await after(9000)).toEqual([0, true]);
  expect(await after(2000)).toEqual([2, true]);
  expect(await after(1000, { speed: 10 })).toEqual([12, true]);
  expect(await after(1000, { position: 5 })).toEqual([15, true]);
  expect(await after(1000, { isPlaying: false })).toEqual([15, false]);
  expect(await after(9000, { isPlaying: true })).toEqual([60, false]);
  expect(await after(1000, { position: 30 })).toEqual([30, false]);
  expect(await after(0, { position: 1e300 })).toEqual([60, false]);
  expect(await after(100, { isPlaying: true })).toEqual([1, true]);
});

test('a cut end is a line, and its node falls silent', async () => {
  const path = await counting();
  const last = (await opened(path)).files.at(-1).path;
  truncateSync(last, Math.floor(statSync(last).size * 0.7));
  const { lines, nodes } = await (await viewOf(path)).seek(DURATION);
  expect(lines.filter(({ name }) => name === 'recording')).toMatchObject([
    { text: expect.stringContaining('cut off') },
  ]);
  expect(nodes).toEqual([['main', 'silent']]);
});

test('a recording from the ground shows its link', async () => {
  const path = await scriptedRecording({ instances: [] }, ({ encoder, at }) => {
    encoder.life('main', 'started');
    for (const [second, state] of ['up', 'down', 'up'].entries()) {
      at(second + 1);
      encoder.link('main', 'vehicle', state);
    }
  });
  const { view, seek } = await viewOf(path);
  const states = [];
  for (const second of [0, 1, 2, 3]) states.push((await seek(second)).nodes[0][1]);
  expect([view.describe().groundLink, ...states]).toEqual(['as recorded', 'down', 'running', 'down', 'running']);
});

test.each([
  ['a fold inside itself', { folds: TWO_NODES.folds.map((fold) => ({ ...fold, parent: 0 })) }],
  ['a box that is Graphviz source', { instances: TWO_NODES.instances.map((one) => ({ ...one, box: 'x [URL=y]' })) }],
  ['a connection to nowhere', { connections: [{ ...TWO_NODES.connections[0], to: 9 }] }],
])('a graph with %s is left out', async (_, fault) => {
  const path = await scriptedRecording({ console: { ...TWO_NODES, ...fault } }, ({ event }) => event('a.Tick', ''));
  const { view, warn } = await viewOf(path);
  expect([view.describe().instances, warn.mock.calls]).toEqual([[], [[expect.stringContaining('graph is damaged')]]]);
});

test('steering is guarded and checked, and no command can be sent', async () => {
  const served = await servePage((await viewOf(await twoNodeRun())).view, 0);
  onTestFinished(() => void served.close());
  const { ask, command } = clientOf(new URL(served.url));
  const steer = (steering, options) => ask('/api/playback', { body: JSON.stringify(steering), ...options });
  const answers = [
    await steer({ position: 1 }, { token: 'wrong' }),
    await steer({ position: 1 }, { headers: { origin: 'null' } }),
    await steer({ position: 'end' }),
    await steer({ speed: 0 }),
    await steer(null),
    await command('b.GO'),
    await steer({ position: 1 }),
    await ask('/api/update?span=1e-9&plot=a.Level&plot=nothing'),
  ];
  expect(answers.map(({ status }) => status)).toEqual([401, 403, 400, 400, 400, 403, 200, 200]);
});
