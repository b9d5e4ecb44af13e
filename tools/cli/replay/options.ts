// The options of `tprime replay`. The command line loads this file at every start, so it holds little else.

import type { Overrides } from '../../../framework/topology/input/overrides.js';
import { collect, type OptionSpec } from '../option-spec.js';

const EXTRAS = ['calls', 'commands', 'parameters', 'nodes'] as const;
/** What a recording has beyond what a run prints. */
export type Extra = (typeof EXTRAS)[number];

export interface ReplayOptions extends Overrides {
  readonly json?: boolean;
  readonly csv?: boolean;
  readonly telemetry?: boolean;
  readonly name?: readonly string[];
  readonly node?: readonly string[];
  readonly grep?: string;
  readonly from?: string;
  readonly to?: string;
  readonly show?: readonly Extra[];
  /** Its port. */
  readonly console?: number;
  readonly into?: string;
  readonly instance?: string[];
  readonly ignore?: string[];
}

function parseExtras(text: string, earlier: readonly Extra[] | undefined): Extra[] {
  const words = text.split(',').flatMap((word) => (word === 'all' ? EXTRAS : [word]));
  const extras = EXTRAS.filter((extra) => words.includes(extra));
  if (extras.length < new Set(words).size) throw new RangeError(`Expected ${EXTRAS.join(', ')} or all.`);
  return [...(earlier ?? []), ...extras];
}

export const REPLAY_OPTIONS: readonly OptionSpec[] = [
  { flags: '--json', help: 'print one JSON object per line' },
  { flags: '--csv', help: 'print the channels as a table, with a column for each number or text in them' },
  { flags: '--telemetry', help: 'print every channel, also those that went to the ground' },
  { flags: '--no-telemetry', help: 'print no channel' },
  { flags: '--show <kinds>', help: `print these too: ${EXTRAS.join(',')} or all`, parse: parseExtras },
  {
    flags: '--name <pattern>',
    help: 'only this instance or member; * is any text, and a leading ! leaves out (repeatable)',
    parse: collect,
  },
  { flags: '--node <name>', help: 'only this node (repeatable)', parse: collect },
  { flags: '--grep <text>', help: 'only the lines that have this text, in any case' },
  { flags: '--from <time>', help: 'begin here: 90s after the start, -30s from the end, 14:05:30 or an ISO time' },
  { flags: '--to <time>', help: 'end here, given in the same way' },
  { flags: '--into <file>', help: "run this topology's code on the recorded inputs, and compare its outputs" },
  { flags: '--instance <name...>', help: 'with --into: the instances to run (default: all that were recorded)' },
  { flags: '--ignore <pattern...>', help: 'with --into: outputs, events or channels not to compare' },
];
