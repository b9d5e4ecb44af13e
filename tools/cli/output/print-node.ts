import { compileFormat } from '../../../framework/format/format.js';
import type { Cancellable, TelemetryRecord } from '../../../framework/index.js';
import type { TextOutput } from '../../../framework/io/index.js';
import { systemTime, type TimeSource } from '../../../framework/runtime/time-source.js';
import type { NodePlan } from '../../../framework/topology/model.js';
import type { Feed } from '../../launch/feed.js';
import { errorOutput } from '../../launch/process/line-output.js';
import type { Assignment } from '../../launch/supervisor/messages.js';
import { eventLine, jsonLine, logLine, telemetryLine, type OutputOptions } from './record-lines.js';

const TELEMETRY_PERIOD_MS = 1000;

/** Prints a node's events, log lines and telemetry. Returns a function to call once it has stopped. */
export function printNode(
  feed: Feed,
  plan: NodePlan,
  output: TextOutput,
  options: OutputOptions,
  time: TimeSource = systemTime,
): () => void {
  const logOutput = options.json ? errorOutput : output;
  feed.on('event', (record) => {
    if (record.node === plan.name) output.write(eventLine(record, options));
  });
  feed.on('log', (record) => {
    if (record.node === plan.name) logOutput.write(logLine(record, options));
  });
  if (options.telemetry === false) return () => undefined;
  if (!options.json) return printLatestValues(feed, plan, output, options, time);
  feed.on('telemetry', (record) => {
    if (record.node === plan.name) output.write(jsonLine(record));
  });
  return () => undefined;
}

// A supervised node prints from inside its own process, for which this file is the ObserverModule.
export { printNode as observe };
export const printerFor = (options: OutputOptions): Assignment['observer'] => ({ module: import.meta.url, options });

/** People get each channel at most once a second, when it has changed. */
function printLatestValues(
  feed: Feed,
  plan: NodePlan,
  output: TextOutput,
  options: OutputOptions,
  time: TimeSource,
): () => void {
  const channels = new Map<string, { format: (values: unknown[]) => string; shown?: string }>();
  const sentOn = new Set(
    plan.connections.filter(({ from }) => from.port.name === '$tlm').map(({ from }) => from.instance),
  );
  const shown = plan.instances.filter((instance) => options.telemetry ?? !(instance.generated || sentOn.has(instance)));
  for (const { name, component } of shown) {
    for (const [channel, { format = '{}', type }] of Object.entries(component.definition.dictionary.telemetry)) {
      channels.set(`${name}.${channel}`, { format: compileFormat(format, [type]) });
    }
  }

  const latest = new Map<string, TelemetryRecord>();
  feed.on('telemetry', (record) => {
    if (record.node === plan.name) latest.set(record.name, record);
  });
  const print = (): void => {
    for (const record of latest.values()) {
      const channel = channels.get(record.name);
      const text = channel?.format([record.value]);
      if (!channel || text === undefined || text === channel.shown) continue;
      channel.shown = text;
      output.write(telemetryLine(record, text, options));
    }
    latest.clear();
  };
  const repeat = (): Cancellable =>
    time.after(TELEMETRY_PERIOD_MS, () => {
      print();
      timer = repeat();
    });
  let timer = repeat();
  return () => {
    timer.cancel();
    print();
  };
}
