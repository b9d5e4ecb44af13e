// Channels as a table: the time, and then a column for each number or text in them.

import type { Time, Type } from '../../../framework/index.js';
import { escapeControls, type TextOutput } from '../../../framework/io/index.js';
import { fieldsIn } from '../../launch/series.js';
import { UsageError } from '../../launch/usage-error.js';
import type { ChannelDescription, RunDescription } from '../../recording/description.js';
import type { Shown } from './calls.js';
import type { Printer } from './printer.js';

/** The most columns that a spreadsheet opens. */
const MAX_COLUMNS = 16_384;
/** Text that a spreadsheet would run as a formula, rob of its first character, or turn into a number, a date or a bool. */
const WOULD_BE_CONVERTED = /^\s*([-=+@'＝＋－＠]|[\d\s.,:/%$()+-]*\d[\d\s.,:/%$()e+-]*$|(true|false)\s*$)/i;

interface Column {
  readonly label: string;
  readonly cell: (value: unknown) => string;
}

function textCell(text: string): string {
  const mark = WOULD_BE_CONVERTED.test(text) ? "'" : '';
  return `"${mark}${escapeControls(text).replaceAll('"', '""')}"`;
}

const headerCell = (label: string): string => (/^[a-z_][\w.[\]]*$/i.test(label) ? label : textCell(label));
const timeCell = ({ seconds, microseconds }: Time): string => `${seconds}.${String(microseconds).padStart(6, '0')}`;

function cellOf(type: Type, value: unknown): string {
  switch (type.kind) {
    case 'integer':
    case 'float':
      return String(value);
    case 'bool':
      return value === true ? '1' : '0';
    case 'time':
      return timeCell(value as Time);
    case 'bytes':
      return `0x${Buffer.from(value as Uint8Array).toString('hex')}`;
    default:
      return textCell(String(value));
  }
}

function* columnsOf(type: Type, name: string): Generator<Column> {
  for (const { type: part, label, read } of fieldsIn(type, name))
    yield { label, cell: (value) => cellOf(part, read(value)) };
}

/** Each value is in the row of its time, whose other cells stay empty unless they were written at that time too. */
export class CsvPrinter implements Printer {
  readonly kinds = ['telemetry'] as const;
  /** The place of each column in a row, after the time. */
  readonly #places = new Map<string, number>();
  readonly #byFile = new WeakMap<RunDescription, ReadonlyMap<string, readonly Column[]>>();
  readonly #lacking = new Set<string>();
  readonly #cells: string[];
  #time: string | undefined;

  constructor(
    channels: readonly ChannelDescription[],
    private readonly output: TextOutput,
    private readonly warn: (message: string) => void,
  ) {
    if (channels.length === 0) throw new UsageError('there is no channel to put in the table');
    for (const { name, type } of channels) {
      for (const { label } of columnsOf(type, name)) {
        if (!this.#places.has(label)) this.#places.set(label, this.#places.size);
        if (this.#places.size >= MAX_COLUMNS)
          throw new UsageError(`the table would have over ${MAX_COLUMNS} columns. Choose channels with --name`);
      }
    }
    this.#cells = new Array<string>(this.#places.size).fill('');
    output.write(`${['time', ...this.#places.keys()].map(headerCell).join(',')}\n`);
  }

  add({ record, description }: Shown): void {
    if (record.kind !== 'telemetry') return;
    const columns = this.#columnsIn(description).get(record.name);
    if (!columns?.every(({ label }) => this.#places.has(label))) return this.#leaveOut(record.name);
    const time = timeCell(record.time);
    const isTaken = columns.some(({ label }) => this.#cells[this.#places.get(label)!] !== '');
    if (time !== this.#time || isTaken) this.flush();
    this.#time = time;
    for (const { label, cell } of columns) this.#cells[this.#places.get(label)!] = cell(record.value);
  }

  flush(): void {
    if (this.#time === undefined) return;
    this.output.write(`${this.#time},${this.#cells.join(',')}\n`);
    this.#cells.fill('');
    this.#time = undefined;
  }

  /** A channel's type can differ between the runs of one recording. */
  #columnsIn(file: RunDescription): ReadonlyMap<string, readonly Column[]> {
    const known = this.#byFile.get(file);
    if (known) return known;
    const columns = new Map<string, Column[]>();
    for (const { name, type } of file.channels) {
      const [first] = columnsOf(type, name);
      if (first && this.#places.has(first.label)) columns.set(name, [...columnsOf(type, name)]);
    }
    this.#byFile.set(file, columns);
    return columns;
  }

  #leaveOut(name: string): void {
    if (this.#lacking.has(name) || this.#lacking.size >= MAX_COLUMNS) return;
    this.#lacking.add(name);
    this.warn(`values of ${name} are left out, since they are not of the type in the table. --json has them`);
  }
}
