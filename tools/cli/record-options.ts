import { UsageError } from '../launch/usage-error.js';
import type { RecordOptions } from '../recording/options.js';
import { parsePath, type OptionSpec } from './option-spec.js';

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
