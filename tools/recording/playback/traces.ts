import type { Point } from '../../launch/sample.js';
import type { Recording } from '../reader/recording.js';
import type { PlayedChannels } from './channels.js';
import type { Scene } from './scene.js';
import type { Survey } from './survey.js';
import { Trace } from './trace.js';

/** Enough for a few pages with different plots. */
const MAX_TRACES = 24;

/** The plots that a page shows. `span` is their width, in microseconds. */
export interface Plotted {
  readonly names: readonly string[];
  readonly span: number;
}

const keyOf = (name: string, span: number): string => `${span} ${name}`;

/** The history of the channels that are being plotted. It is read on demand, and only once while time runs forward. */
export class Traces {
  /** The least recently wanted first. */
  readonly #traces = new Map<string, Trace>();

  constructor(
    private readonly recording: Recording,
    private readonly channels: PlayedChannels,
    private readonly survey: Survey,
  ) {}

  /** Reads what the plots that end `at` lack. If `isWanted` turns false, it stops and keeps what it has. */
  async fill({ names, span }: Plotted, at: number, isWanted: () => boolean): Promise<void> {
    const traces = names.map((name) => [name, this.#traceFor(name, span, at)] as const);
    const lacking = new Map(traces.filter(([, { through }]) => through < at));
    if (lacking.size === 0) return;
    const from = Math.min(...[...lacking.values()].map(({ through }) => through)) + 1;
    const advanceTo = (time: number): void => {
      for (const trace of lacking.values()) trace.through = Math.max(trace.through, time);
    };

    const batches = this.recording.read({ from, to: at, kinds: ['telemetry'], names: (name) => lacking.has(name) });
    for await (const batch of batches) {
      for (const { at: time, record, description } of batch) {
        if (record.kind !== 'telemetry') continue;
        const trace = lacking.get(record.name)!;
        const channel = this.channels.find(record.name, description);
        if (channel && time > trace.through) trace.add({ at: time, value: record.value, channel });
      }
      // The next batch may have more of the same time.
      advanceTo((batch.at(-1)?.at ?? 0) - 1);
      if (!isWanted()) return;
    }
    advanceTo(at);
  }

  isFilled({ names, span }: Plotted, at: number): boolean {
    return names.every((name) => (this.#usable(name, span, at)?.through ?? -Infinity) >= at);
  }

  /** What has been read of a plot that ends at the scene. */
  pointsOf(name: string, span: number, { at, values }: Scene): Point[] {
    const trace = this.#usable(name, span, at);
    const points = trace?.pointsUpTo(at) ?? [];
    const latest = values.get(name);
    // A trace that has run further may have thinned out the value that is now the latest.
    if (trace && trace.through > at && latest?.channel.fitsPage && points.at(-1)?.[0] !== latest.at)
      points.push(latest.channel.display.point(latest.value, latest.at));
    return points;
  }

  #usable(name: string, span: number, at: number): Trace | undefined {
    const trace = this.#traces.get(keyOf(name, span));
    const { at: nearest } = this.survey.sceneBefore(at - span);
    const leftEdge = Math.max(nearest, at - span);
    return trace?.reachesBackTo(leftEdge) && trace.through >= nearest ? trace : undefined;
  }

  #traceFor(name: string, span: number, at: number): Trace {
    const scene = this.survey.sceneBefore(at - span);
    const trace = this.#usable(name, span, at) ?? new Trace(span, scene.at, scene.values.get(name));
    const key = keyOf(name, span);
    this.#traces.delete(key);
    this.#traces.set(key, trace);
    if (this.#traces.size > MAX_TRACES) this.#traces.delete(this.#traces.keys().next().value!);
    return trace;
  }
}
