import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { WIRE_PROFILES } from '../../config/wire-profiles.js';
import { U32, channel, command } from '../../index.js';
import { Encoder } from '../../tools/recording/capture/encoder.js';
import { openRecording } from '../../tools/recording/reader/recording.js';
import { secretsOf } from '../../tools/recording/secrets.js';
import { Timeline } from '../../tools/recording/timeline.js';
import { RecordingWriter } from '../../tools/recording/writer/writer.js';
import { folderWith } from './files.js';

/** 2030-01-01 at 00:00 UTC, in seconds. */
export const EPOCH = 1_893_456_000;

/**
 * Writes a recording in which `script` says what happens when, and gives its path. `channels` and `commands` are specs
 * by name.
 */
export async function scriptedRecording({ channels = {}, commands = {}, ...rest }, script, options = {}) {
  const { nodes = ['main'] } = rest;
  const description = {
    name: 'Scripted',
    wire: WIRE_PROFILES['fprime-4.1'],
    simulated: true,
    nodes,
    allNodes: nodes,
    instances: [{ name: 'a', node: nodes[0], type: 'A', baseId: 0, inputs: {}, outputs: {} }],
    events: [],
    channels: Object.entries(channels).map(([name, spec]) => ({ name, node: nodes[0], printed: true, ...spec })),
    commands: Object.entries(commands).map(([name, { args }]) => ({ name, args })),
    parameters: [],
    journals: {},
    ...rest,
  };
  let microseconds = 0;
  const time = () => ({
    base: 2,
    context: 0,
    seconds: EPOCH + Math.floor(microseconds / 1e6),
    microseconds: microseconds % 1e6,
  });
  const timeline = new Timeline({ time, now: () => microseconds / 1000 });
  // No real timer fires, so the writer does not give up on the disk of a busy machine.
  const timers = { now: () => 0, defer: setImmediate, after: () => ({ cancel() {} }) };
  const path = join(folderWith({}), 'run.mcap');
  const writer = await RecordingWriter.open({ record: path, recordSize: 2 ** 22, ...options }, description, {
    timeline,
    timers,
  });
  const encoder = new Encoder(description, secretsOf([]), timeline, writer);
  script({
    encoder,
    time,
    at: (seconds) => (microseconds = Math.round(seconds * 1e6)),
    value: (name, value, node = nodes[0]) => encoder.telemetry({ kind: 'telemetry', node, time: time(), name, value }),
    event: (name, text, severity = 'ACTIVITY_HI', node = nodes[0]) =>
      encoder.event({ kind: 'event', node, time: time(), name, severity, args: {}, text }),
  });
  await writer.close();
  return path;
}

export async function opened(...paths) {
  const recording = await openRecording(paths);
  onTestFinished(() => recording.close());
  return recording;
}

/** The console's description of `a` on the node `near`, which calls `b` on `far`. */
export const TWO_NODES = {
  nodes: ['near', 'far'],
  links: [{ between: ['near', 'far'], kind: 'tcp', hubs: ['a', 'b'] }],
  folds: ['near', 'far'].map((label) => ({ kind: 'node', label, open: true })),
  instances: [
    { name: 'a', node: 'near', type: 'A', box: 'i0', fold: 0, hasQueue: false },
    { name: 'b', node: 'far', type: 'B', box: 'i1', fold: 1, hasQueue: true },
  ],
  connections: [{ from: 0, to: 1, output: 'a.out', input: 'b.in' }],
};

/** A minute of `TWO_NODES`. Its 10 calls a second become 50 at 20 s, where a command is sent, and `far` dies at 40 s. */
export function twoNodeRun(text = 'It has ended') {
  const description = {
    nodes: TWO_NODES.nodes,
    console: TWO_NODES,
    channels: { 'a.Level': channel(U32) },
    commands: { 'b.GO': command() },
  };
  return scriptedRecording(description, ({ encoder, at, time, value, event }) => {
    const report = (node, figures) =>
      encoder.loads(node, { elapsedMs: 1000, loads: [], calls: [], peers: [], ...figures });
    for (const node of TWO_NODES.nodes) encoder.life(node, 'started');
    encoder.link('near', 'far', 'up');
    encoder.link('far', 'near', 'up');
    for (let second = 1; second <= 60; second++) {
      at(second);
      value('a.Level', second);
      if (second < 40) report('near', { calls: [['a.out', second < 20 ? 10 : 50]] });
      if (second % 10 === 0) event('a.Tick', `${second} s`);
      if (second === 20) {
        report('far', { loads: [['b', { queued: 0, peak: 3, dropped: 0 }]] });
        encoder.command('far', 'b.GO', 1, {});
        encoder.response('far', 'b.GO', 1, 'OK');
      }
      if (second === 40) {
        const name = 'tprime.NodeExited';
        encoder.supervision({ kind: 'event', node: 'far', time: time(), name, severity: 'WARNING_HI', args: {}, text });
        encoder.link('near', 'far', 'down');
      }
    }
  });
}
