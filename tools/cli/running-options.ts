// The options that `tprime run` and a built node share. They are data, since a built node starts sooner without commander.

import type { Overrides } from '../../framework/topology/input/overrides.js';
import { millisecondsOf } from '../launch/duration.js';
import { UsageError } from '../launch/usage-error.js';
import type { RecordOptions } from '../recording/options.js';

export interface RunningOptions extends Overrides, RecordOptions {
  readonly for?: number;
  readonly control?: string;
  readonly json?: boolean;
  readonly telemetry?: boolean;
}

export interface OptionSpec {
  readonly flags: string;
  readonly help: string;
  /** Throws an error that says what is expected. */
  readonly parse?: (text: string, earlier: never) => unknown;
}

export const collect = (value: string, earlier: string[] | undefined): string[] => [...(earlier ?? []), value];

export function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new RangeError('Expected a port number, up to 65535.');
}

function parsePath(text: string): string {
  if (text === '') throw new RangeError('Expected a path.');
  return text;
}

const SIZE_UNITS: Readonly<Partial<Record<string, number>>> = {
  '': 1,
  b: 1,
  kb: 1e3,
  mb: 1e6,
  gb: 1e9,
  kib: 2 ** 10,
  mib: 2 ** 20,
  gib: 2 ** 30,
};
const SIZES = { least: 64_000, most: 2 ** 40 };

function parseSize(text: string): number {
  const [, number, unit = ''] = /^(\d+(?:\.\d+)?) ?([a-z]*)$/.exec(text.trim().toLowerCase()) ?? [];
  const bytes = Math.floor(Number(number) * Number(SIZE_UNITS[unit]));
  if (bytes >= SIZES.least && bytes <= SIZES.most) return bytes;
  throw new RangeError('Expected a size from 64kB to 1024GiB, such as 500MB or 2GiB.');
}

/** Commander takes whatever follows a flag as its value. */
function parseRecordPath(text: string): string {
  if (text.startsWith('-')) throw new RangeError('Expected a file, such as run.mcap.');
  return parsePath(text);
}

/** For every command that can write a recording. */
export const RECORD_OPTIONS: readonly OptionSpec[] = [
  { flags: '--record <file>', help: 'record the run in this MCAP file, for tprime replay', parse: parseRecordPath },
  {
    flags: '--record-size <size>',
    help: 'begin a new file at this size (default: 256MiB, or an eighth of the total if less)',
    parse: parseSize,
  },
  {
    flags: '--record-total <size>',
    help: 'remove the oldest files beyond this (default: 2GiB, or 8 files if more)',
    parse: parseSize,
  },
  { flags: '--record-overwrite', help: 'replace the recording if it exists' },
  { flags: '--record-append', help: 'go on after the recording if it exists' },
];

/** Throws a UsageError for a flag that would have no effect, or for two that contradict each other. */
export function checkRecordOptions(options: RecordOptions): void {
  const { record, recordSize, recordTotal, recordOverwrite, recordAppend, recordCalls } = options;
  if (record === undefined && (recordSize ?? recordTotal ?? recordOverwrite ?? recordAppend ?? recordCalls))
    throw new UsageError('the --record-... options need --record FILE');
  if (recordOverwrite && recordAppend) throw new UsageError('--record-overwrite cannot go with --record-append');
}

export const SET_OPTION: OptionSpec = {
  flags: '--set <instance.key=value>',
  help: 'override configuration (repeatable)',
  parse: collect,
};

export const RUNNING_OPTIONS: readonly OptionSpec[] = [
  { flags: '--for <duration>', help: 'stop this long after starting, such as 5s', parse: millisecondsOf },
  {
    flags: '--control <path>',
    help: 'listen on this Unix socket for tprime send and tprime console',
    parse: parsePath,
  },
  { flags: '--json', help: 'print one JSON object per line' },
  { flags: '--telemetry', help: 'print every channel, also those that go to the ground' },
  { flags: '--no-telemetry', help: 'print events only' },
  {
    flags: '--log-level <[instance=]level>',
    help: 'debug, info, warn, error, critical or off (repeatable)',
    parse: collect,
  },
  { flags: '-a, --address <host>', help: "the ground system's address" },
  { flags: '-p, --port <port>', help: "the ground system's port", parse: parsePort },
  ...RECORD_OPTIONS,
  {
    flags: '--record-calls <pattern>',
    help: 'also record these calls, or with a leading ! leave them out (repeatable)',
    parse: collect,
  },
];
