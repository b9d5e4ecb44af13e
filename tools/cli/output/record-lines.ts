import type { EventRecord, LogRecord, Severity, TelemetryRecord, Time } from '../../../framework/index.js';
import { painter, type Paint, type Style } from '../../../framework/io/colour.js';
import { escapeControls } from '../../../framework/io/index.js';
import { LEVEL_STYLES } from '../../../framework/io/log-outputs.js';
import { seconds, toJson } from '../../describe/json-values.js';

export interface OutputOptions {
  readonly json: boolean;
  /** Left out, text shows only the channels that go nowhere else. */
  readonly telemetry?: boolean;
  readonly colour: boolean;
  /** For a simulation, whose output must not depend on the machine's time zone. */
  readonly utc?: boolean;
  /** The width of the node column. 0 leaves it out. */
  readonly nodeWidth: number;
}

const SEVERITY_STYLES: Readonly<Record<Severity, Style>> = {
  FATAL: 'alarm',
  WARNING_HI: 'red',
  WARNING_LO: 'yellow',
  COMMAND: 'magenta',
  ACTIVITY_HI: 'green',
  ACTIVITY_LO: 'cyan',
  DIAGNOSTIC: 'dim',
};

const LABEL_WIDTH = 'ACTIVITY_HI'.length;

export function jsonLine(record: EventRecord | TelemetryRecord): string {
  return `${escapeControls(toJson({ ...record, time: seconds(record.time) }))}\n`;
}

function textLine(
  record: { readonly time: Time; readonly node: string },
  label: string,
  body: string,
  options: OutputOptions,
  paint: Paint,
): string {
  const date = new Date(record.time.seconds * 1000);
  const milliseconds = String(record.time.microseconds).padStart(6, '0').slice(0, 3);
  const clock = `${options.utc ? date.toISOString().slice(11, 19) : date.toTimeString().slice(0, 8)}.${milliseconds}`;
  const node = options.nodeWidth > 0 ? `${record.node.padEnd(options.nodeWidth)}  ` : '';
  return `${paint('dim', clock)}  ${node}${label}  ${body}\n`;
}

export function eventLine(record: EventRecord, options: OutputOptions): string {
  if (options.json) return jsonLine(record);
  const paint = painter(options.colour);
  const label = paint(SEVERITY_STYLES[record.severity], record.severity.padEnd(LABEL_WIDTH));
  const line = textLine(record, label, `${paint('bold', record.name)}  ${escapeControls(record.text)}`, options, paint);
  const frames = record.stack?.split('\n') ?? [];
  return line + frames.map((frame) => `    ${paint('dim', escapeControls(frame))}\n`).join('');
}

export function telemetryLine(record: TelemetryRecord, text: string, options: OutputOptions): string {
  const paint = painter(options.colour);
  const label = paint('dim', 'telemetry'.padEnd(LABEL_WIDTH));
  return textLine(record, label, paint('dim', `${record.name} = ${escapeControls(text)}`), options, paint);
}

export function logLine(record: LogRecord, options: OutputOptions): string {
  const paint = painter(options.colour && !options.json);
  const label = paint(LEVEL_STYLES[record.level], record.level.padEnd(LABEL_WIDTH));
  return textLine(record, label, escapeControls(`${record.name}  ${record.text}`), options, paint);
}
