import type { Cancellable } from '../../../framework/index.js';
import type { TextOutput } from '../../../framework/io/index.js';
import { systemTime, type TimeSource } from '../../../framework/runtime/time-source.js';
import type { ShownChannel } from '../../launch/channel-display.js';
import type { Feed } from '../../launch/feed.js';
import { errorOutput } from '../../launch/process/line-output.js';
import { LatestValues, TELEMETRY_PERIOD_MS } from './latest-values.js';
import { eventLine, jsonLine, logLine, type OutputOptions } from './record-lines.js';

interface Printed {
  readonly node: string;
  /** Those to show as text. JSON has every channel. */
  readonly channels: Iterable<readonly [name: string, ShownChannel]>;
}

/** Prints one node's events, log lines and telemetry. Returns a function to call after the last of them. */
export function printRecords(
  feed: Pick<Feed, 'on'>,
  { node, channels }: Printed,
  output: TextOutput,
  options: OutputOptions,
  time: TimeSource = systemTime,
): () => void {
  const logOutput = options.json ? errorOutput : output;
  feed.on('event', (record) => {
    if (record.node === node) output.write(eventLine(record, options));
  });
  feed.on('log', (record) => {
    if (record.node === node) logOutput.write(logLine(record, options));
  });
  if (options.telemetry === false) return () => undefined;
  if (options.json) {
    feed.on('telemetry', (record) => {
      if (record.node === node) output.write(jsonLine(record));
    });
    return () => undefined;
  }

  const latest = new LatestValues(channels, output, options);
  feed.on('telemetry', (record) => {
    if (record.node === node) latest.add(record);
  });
  const repeat = (): Cancellable =>
    time.after(TELEMETRY_PERIOD_MS, () => {
      latest.print();
      timer = repeat();
    });
  let timer = repeat();
  return () => {
    timer.cancel();
    latest.print();
  };
}
