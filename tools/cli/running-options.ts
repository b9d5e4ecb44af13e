// The options that `tprime run` and a built node share.

import type { Overrides } from '../../framework/topology/input/overrides.js';
import { millisecondsOf } from '../launch/duration.js';
import type { RecordOptions } from '../recording/options.js';
import { collect, parsePath, parsePort, type OptionSpec } from './option-spec.js';
import { RECORD_OPTIONS } from './record-options.js';

export interface RunningOptions extends Overrides, RecordOptions {
  readonly for?: number;
  readonly control?: string;
  readonly json?: boolean;
  readonly telemetry?: boolean;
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
