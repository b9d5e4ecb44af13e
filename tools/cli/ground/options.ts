// The options of `tprime ground`. They are apart from it, since every command loads them.

import type { GroundOptions } from '../../ground/options.js';
import { millisecondsOf } from '../../launch/duration.js';
import type { RecordOptions } from '../../recording/options.js';
import type { DictionaryFlags } from '../dictionary-options.js';
import { collect, type OptionSpec } from '../option-spec.js';
import { RECORD_OPTIONS } from '../record-options.js';
import { RUNNING_OPTIONS } from '../running-options.js';

export const TASK_KINDS = ['send', 'uplink', 'downlink', 'sequence'] as const;
export type TaskKind = (typeof TASK_KINDS)[number];

/** `place` orders the tasks of all kinds as the command line had them. */
interface TaskFlag {
  readonly text: string;
  readonly place: number;
}

export interface GroundFlags
  extends GroundOptions, DictionaryFlags, RecordOptions, Partial<Record<TaskKind, readonly TaskFlag[]>> {
  readonly wait: boolean;
  readonly for?: number;
  readonly json?: boolean;
  readonly telemetry?: boolean;
  readonly control?: string;
  /** Its port. */
  readonly console?: number;
}

let tasksGiven = 0;

function addTask(text: string, earlier: TaskFlag[] | undefined): TaskFlag[] {
  if (text.trim() === '') throw new RangeError('It cannot be empty.');
  return [...(earlier ?? []), { text, place: tasksGiven++ }];
}

function parseFraming(text: string): string {
  if (text === 'ccsds' || text === 'fprime') return text;
  throw new RangeError('Expected ccsds or fprime.');
}

function parseBaud(text: string): number {
  if (/^\d{2,9}$/.test(text) && Number(text) >= 50) return Number(text);
  throw new RangeError('Expected a whole number from 50, such as 115200.');
}

const AS_FOR_RUN = ['--for', '--control', '--json', '--no-telemetry'];

export const GROUND_OPTIONS: readonly OptionSpec[] = [
  { flags: '--listen <[host:]port>', help: 'wait for the vehicle to dial this TCP port, by default on loopback' },
  { flags: '--connect <host:port>', help: 'dial a vehicle that listens' },
  { flags: '--udp', help: 'use UDP in place of TCP, with --listen, --connect or both' },
  { flags: '--device <path>', help: 'use this serial port' },
  { flags: '--baud <rate>', help: "the serial port's speed (default: 115200)", parse: parseBaud },
  { flags: '--framing <ccsds|fprime>', help: 'the kind of frames (default: from the dictionary)', parse: parseFraming },
  { flags: '--send <command>', help: "send 'instance.COMMAND key=value...' (repeatable)", parse: addTask },
  { flags: '--uplink <file[=name]>', help: 'send a file to the vehicle (repeatable)', parse: addTask },
  { flags: '--downlink <file[=name]>', help: 'fetch a file from the vehicle (repeatable)', parse: addTask },
  { flags: '--sequence <file[=name]>', help: 'compile, uplink and run a sequence (repeatable)', parse: addTask },
  { flags: '--no-wait', help: 'do not wait for the answers to --send' },
  { flags: '--timeout <duration>', help: 'how long to wait for the vehicle (default: 30s)', parse: millisecondsOf },
  { flags: '--downlink-folder <folder>', help: 'where files from the vehicle are stored (default: downlink)' },
  { flags: '--set <instance.key=value>', help: "configure the ground's own components (repeatable)", parse: collect },
  { flags: '--telemetry', help: 'print every channel (the default)' },
  ...RUNNING_OPTIONS.filter(({ flags }) => AS_FOR_RUN.includes(flags.split(' ')[0]!)),
  ...RECORD_OPTIONS,
];
