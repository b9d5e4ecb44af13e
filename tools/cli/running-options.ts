// The options that `tprime run` and a built node share. They are data, since a built node starts sooner without commander.

import type { Overrides } from '../../framework/topology/input/overrides.js';
import { millisecondsOf } from '../launch/duration.js';

export interface RunningOptions extends Overrides {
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
];
