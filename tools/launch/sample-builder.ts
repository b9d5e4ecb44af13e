// Turns any number of records into one sample of bounded size.

import { fitText } from '../../framework/codec/blobs.js';
import { Deque } from '../../framework/containers/index.js';
import type { EventRecord, LogRecord } from '../../framework/index.js';
import { seconds } from '../describe/json-values.js';
import { TEXT_BYTES, displayOf, type ShownChannel } from './channel-display.js';
import type { Line, Point, Sample, Value } from './sample.js';

export const SAMPLE_PERIOD_MS = 200;
const LINES_PER_SAMPLE = 500;
const POINTS_PER_SAMPLE = 10;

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

interface ChannelSampler {
  add(value: unknown, atMs: number): void;
  take(nowMs: number): [Value, Point[]];
}

function channelSampler(spec: ShownChannel): ChannelSampler {
  const display = displayOf(spec);
  const recent = new Deque<{ at: number; value: unknown }>(POINTS_PER_SAMPLE, { overwrite: true });
  return {
    add: (value, at) => recent.push({ at, value }),
    take(now) {
      const latest = recent.last!;
      const points = [...recent].map(({ at, value }) => display.point(value, (at - now) / 1000));
      recent.clear();
      return [display.value(latest.value, (latest.at - now) / 1000, true), display.isPlottable ? points : []];
    },
  };
}

/** Collects one node's records between two samples. All its times are milliseconds on the caller's clock. */
export class SampleBuilder {
  readonly #node: string;
  readonly #channels = new Map<string, ChannelSampler>();
  readonly #written = new Set<string>();
  readonly #lines = new Deque<EventRecord | LogRecord>(LINES_PER_SAMPLE, { overwrite: true });
  #skipped = 0;
  #takenAt: number;

  constructor(node: string, channels: Iterable<readonly [string, ShownChannel]>, nowMs: number) {
    this.#node = node;
    this.#takenAt = nowMs;
    for (const [name, spec] of channels) this.#channels.set(name, channelSampler(spec));
  }

  addLine(record: EventRecord | LogRecord): void {
    this.#lines.push(record);
  }

  /** A channel that it was not told of has no place on the page, and is left out. */
  addValue(name: string, value: unknown, atMs: number): void {
    const channel = this.#channels.get(name);
    if (!channel) return;
    channel.add(value, atMs);
    this.#written.add(name);
  }

  /** Gives what was added since the last sample, with the figures that do not come from records. */
  take(nowMs: number, figures: Pick<Sample, 'running' | 'calls' | 'loads'>): Sample {
    const sample: Sample = {
      kind: 'sample',
      node: this.#node,
      elapsedMs: nowMs - this.#takenAt,
      lines: [...this.#lines].map(lineOf),
      skipped: this.#lines.overwritten - this.#skipped,
      channels: [...this.#written].map((name) => [name, ...this.#channels.get(name)!.take(nowMs)]),
      ...figures,
    };
    this.#takenAt = nowMs;
    this.#skipped = this.#lines.overwritten;
    this.#lines.clear();
    this.#written.clear();
    return sample;
  }
}
