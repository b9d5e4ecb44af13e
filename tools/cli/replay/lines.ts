import { stripVTControlCharacters } from 'node:util';
import { compileFormat } from '../../../framework/format/format.js';
import type { TelemetryRecord } from '../../../framework/index.js';
import type { TextOutput } from '../../../framework/io/index.js';
import { toJson } from '../../describe/json-values.js';
import type { RunDescription } from '../../recording/description.js';
import type { RecordedKind } from '../../recording/records.js';
import { LatestValues } from '../output/latest-values.js';
import { eventLine, jsonLine, logLine, telemetryLine, type OutputOptions } from '../output/record-lines.js';
import type { Shown } from './calls.js';
import { extraLine } from './extra-lines.js';
import type { Extra, ReplayOptions } from './options.js';
import { PacedValues } from './paced-values.js';
import type { Outputs, Printer } from './printer.js';

const KINDS_OF: Readonly<Record<Extra, readonly RecordedKind[]>> = {
  calls: ['journal'],
  commands: ['command', 'response'],
  parameters: ['parameter'],
  nodes: ['node', 'link'],
};

function onlyWith(text: string | undefined, output: TextOutput, colour: boolean): TextOutput {
  if (text === undefined) return output;
  const wanted = text.toLowerCase();
  return {
    write(line) {
      if ((colour ? stripVTControlCharacters(line) : line).toLowerCase().includes(wanted)) output.write(line);
    },
  };
}

/** Prints records as a run does, as text or as JSON. */
export class LinePrinter implements Printer {
  readonly kinds: readonly RecordedKind[];
  readonly #out: TextOutput;
  readonly #logs: TextOutput;
  readonly #showsNodes: boolean;
  /** Absent where every value is printed: in JSON, and in a search, which must miss nothing. */
  readonly #paced: PacedValues | undefined;
  readonly #formats = new WeakMap<RunDescription, ReadonlyMap<string, (values: unknown[]) => string>>();

  constructor(
    { show = [], name = [], grep }: ReplayOptions,
    private readonly format: OutputOptions,
    { out, errors }: Outputs,
  ) {
    const isSearch = grep !== undefined || name.some((pattern) => !pattern.startsWith('!'));
    this.kinds = [
      'event',
      'log',
      'supervision',
      'node',
      ...(format.telemetry === false ? [] : (['telemetry'] as const)),
      ...show.flatMap((extra) => KINDS_OF[extra]),
    ];
    this.#out = onlyWith(grep, out, format.colour);
    this.#logs = format.json ? onlyWith(grep, errors, false) : this.#out;
    this.#showsNodes = show.includes('nodes');
    this.#paced = format.json || isSearch ? undefined : new PacedValues();
  }

  add({ at, record, description }: Shown): void {
    this.#paced?.advanceTo(at);
    switch (record.kind) {
      case 'event':
        return this.#out.write(eventLine(record, this.format));
      case 'supervision':
        return this.#out.write(eventLine(record.event, this.format));
      case 'log':
        return this.#logs.write(logLine(record, this.format));
      case 'telemetry':
        return this.#addValue(record, at, description);
      case 'node':
        if (record.state === 'started') this.#beginLife(record.node, at, description);
        // A simulation prints its last values when all its nodes have stopped.
        else if (!description.simulated) this.#paced?.print(record.node);
        if (this.#showsNodes) this.#out.write(extraLine(record, this.format));
        return;
      case 'call':
      case 'command':
      case 'response':
      case 'parameter':
      case 'link':
        return this.#out.write(extraLine(record, this.format));
      default:
    }
  }

  flush(): void {
    this.#paced?.printAll();
  }

  #beginLife(node: string, at: number, { channels }: RunDescription): void {
    if (!this.#paced) return;
    const shown = channels.filter((channel) => channel.node === node && (this.format.telemetry ?? channel.printed));
    const specs = shown.map((channel) => [channel.name, channel] as const);
    this.#paced.begin(node, at, new LatestValues(specs, this.#out, this.format));
  }

  #addValue(record: TelemetryRecord, at: number, description: RunDescription): void {
    if (this.format.json) return this.#out.write(jsonLine(record));
    if (!this.#paced) {
      const text = this.#formatsIn(description).get(record.name)?.([record.value]) ?? toJson(record.value);
      return this.#out.write(telemetryLine(record, text, this.format));
    }
    if (!this.#paced.has(record.node)) this.#beginLife(record.node, at, description);
    this.#paced.add(record);
  }

  #formatsIn(file: RunDescription): ReadonlyMap<string, (values: unknown[]) => string> {
    const known = this.#formats.get(file);
    if (known) return known;
    const formats = new Map(
      file.channels.map(({ name, type, format = '{}' }) => [name, compileFormat(format, [type])]),
    );
    this.#formats.set(file, formats);
    return formats;
  }
}
