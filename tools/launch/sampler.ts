// Whatever a node does, this hands over a bounded sample of it five times a second.

import { fitText } from '../../framework/codec/blobs.js';
import { Deque } from '../../framework/containers/index.js';
import { compileFormat } from '../../framework/format/format.js';
import type { ChannelSpec, EventRecord, LogRecord } from '../../framework/index.js';
import type { NodeRuntime } from '../../framework/runtime/node-runtime.js';
import { endpointName, type NodePlan } from '../../framework/topology/model.js';
import { seconds } from '../describe/json-values.js';
import { leavesOf } from './leaves.js';
import type { Line, Point, Sample, Value } from './sample.js';
import { PLOTTED_SERIES, firstSeries, limitsOf, seriesOf } from './series.js';

const PERIOD_MS = 200;
const LINES_PER_SAMPLE = 500;
const POINTS_PER_SAMPLE = 10;
const TEXT_BYTES = 1000;

export function lineOf(record: EventRecord | LogRecord): Line {
  const { node, name, time, text } = record;
  return {
    time: seconds(time),
    node,
    name,
    text: fitText(text, TEXT_BYTES),
    severity: record.kind === 'log' ? record.level : record.severity,
  };
}

function channelSampler(spec: ChannelSpec): { add(value: unknown): void; take(now: number): [Value, Point[]] } {
  const format = compileFormat(spec.format ?? '{}', [spec.type]);
  const plotted = firstSeries(spec.type, PLOTTED_SERIES);
  const leaves = leavesOf(spec.type);
  const limits = limitsOf(spec);
  const limited = limits.length > 0 ? [...seriesOf(spec.type)] : [];
  const recent = new Deque<{ at: number; value: unknown }>(POINTS_PER_SAMPLE, { overwrite: true });
  const finite = (number: number): number | null => (Number.isFinite(number) ? number : null);
  return {
    add: (value) => recent.push({ at: performance.now(), value }),
    take(now) {
      const { at, value } = recent.last!;
      const passed = limits.find(({ side, value: limit }) =>
        limited.some(({ read }) => (side === 'low' ? read(value) <= limit : read(value) >= limit)),
      );
      const points = [...recent].map((entry): Point => [
        (entry.at - now) / 1000,
        ...plotted.map(({ read }) => finite(read(entry.value))),
      ]);
      recent.clear();
      return [
        {
          at: (at - now) / 1000,
          text: fitText(format([value]), TEXT_BYTES),
          alarm: passed?.level,
          leaves: leaves?.(value),
        },
        plotted.length > 0 ? points : [],
      ];
    },
  };
}

/** Call it before the node starts. No sample is taken while `isSending` says that the one before is on its way. */
export function sampleNode(
  runtime: NodeRuntime,
  plan: NodePlan,
  send: (sample: Sample) => void,
  isSending = (): boolean => false,
): void {
  const lines = new Deque<EventRecord | LogRecord>(LINES_PER_SAMPLE, { overwrite: true });
  const channels = new Map<string, ReturnType<typeof channelSampler>>(
    plan.instances.flatMap(({ name, component }) =>
      Object.entries(component.definition.dictionary.telemetry).map(
        ([channel, spec]) => [`${name}.${channel}`, channelSampler(spec)] as const,
      ),
    ),
  );
  const written = new Set<string>();
  const counters = plan.connections.map(({ from }) => {
    const counter = { output: endpointName(from), count: 0 };
    runtime.tap(from.instance.name, from.port.name, from.index, () => counter.count++);
    return counter;
  });
  runtime.on('event', (record) => lines.push(record));
  runtime.on('log', (record) => lines.push(record));
  runtime.on('telemetry', ({ name, value }) => {
    channels.get(name)!.add(value);
    written.add(name);
  });

  let last = performance.now();
  let skipped = 0;
  function sample(running: boolean): void {
    const now = performance.now();
    const taken: Sample = {
      kind: 'sample',
      node: plan.name,
      running,
      elapsedMs: now - last,
      lines: [...lines].map(lineOf),
      skipped: lines.overwritten - skipped,
      channels: [...written].map((name) => [name, ...channels.get(name)!.take(now)]),
      calls: counters.filter(({ count }) => count > 0).map(({ output, count }) => [output, count]),
      loads: runtime.loads(),
    };
    last = now;
    skipped = lines.overwritten;
    lines.clear();
    written.clear();
    for (const counter of counters) counter.count = 0;
    send(taken);
  }

  const timer = setInterval(() => {
    if (!isSending()) sample(true);
  }, PERIOD_MS).unref();
  void runtime.stopped.then(() => {
    clearInterval(timer);
    sample(false);
  });
}
