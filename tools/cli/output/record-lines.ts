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

let lastClock = { whole: NaN, utc: false, text: '' };

export function jsonLine(record: { readonly time: Time }): string {
  return `${escapeControls(toJson({ ...record, time: seconds(record.time) }))}\n`;
}

/** The time of day to the millisecond, as each line begins with it. */
export function clockOf({ seconds: whole, microseconds }: Time, utc = false): string {
  // Most lines are in the same second as the one before, and a Date's text is slow to make.
  if (whole !== lastClock.whole || utc !== lastClock.utc) {
    const date = new Date(whole * 1000);
    lastClock = { whole, utc, text: utc ? date.toISOString().slice(11, 19) : date.toTimeString().slice(0, 8) };
  }
  return `${lastClock.text}.${String(microseconds).padStart(6, '0').slice(0, 3)}`;
}

function textLine(
  record: { readonly time: Time; readonly node: string },
  label: string,
  body: string,
  options: OutputOptions,
  paint: Paint,
): string {
  const clock = clockOf(record.time, options.utc);
  const node = options.nodeWidth > 0 ? `${escapeControls(record.node).padEnd(options.nodeWidth)}  ` : '';
  return `${paint('dim', clock)}  ${node}${label}  ${body}\n`;
}

export function eventLine(record: EventRecord, options: OutputOptions): string {
  if (options.json) return jsonLine(record);
  const paint = painter(options.colour);
  const label = paint(SEVERITY_STYLES[record.severity], record.severity.padEnd(LABEL_WIDTH));
  const line = textLine(
    record,
    label,
    `${paint('bold', escapeControls(record.name))}  ${escapeControls(record.text)}`,
    options,
    paint,
  );
  const frames = record.stack?.split('\n') ?? [];
  return line + frames.map((frame) => `    ${paint('dim', escapeControls(frame))}\n`).join('');
}

export function telemetryLine(record: TelemetryRecord, text: string, options: OutputOptions): string {
  const paint = painter(options.colour);
  const label = paint('dim', 'telemetry'.padEnd(LABEL_WIDTH));
  return textLine(record, label, paint('dim', escapeControls(`${record.name} = ${text}`)), options, paint);
}

/** A line for a record of some other kind. */
export function labelledLine(
  record: { readonly time: Time; readonly node: string },
  label: string,
  body: string,
  options: OutputOptions,
): string {
  const paint = painter(options.colour);
  return textLine(record, paint('dim', label.padEnd(LABEL_WIDTH)), escapeControls(body), options, paint);
}

export function logLine(record: LogRecord, options: OutputOptions): string {
  const paint = painter(options.colour && !options.json);
  const label = paint(LEVEL_STYLES[record.level], record.level.padEnd(LABEL_WIDTH));
  return textLine(record, label, escapeControls(`${record.name}  ${record.text}`), options, paint);
}

/** The width of the column for those nodes' names. One node needs no column. */
export function nodeWidthFor(names: readonly string[]): number {
  return names.length > 1 ? Math.max(...names.map(({ length }) => length)) : 0;
}
