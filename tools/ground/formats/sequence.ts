import { crc32 } from 'node:zlib';
import { Reader, Writer } from '../../../framework/codec/cursor.js';
import { encodeCommand } from '../../../framework/dictionary/commands.js';
import type { CommandEntry, Dictionary } from '../../../framework/dictionary/dictionary.js';
import { DictionaryError } from '../../../framework/dictionary/error.js';
import { readUnsigned, writeUnsigned } from '../../../framework/dictionary/headers.js';
import { fieldsOf } from '../../../framework/dictionary/shapes.js';
import { ValueError, show, within } from '../../../framework/types/errors.js';
import { readSequenceTime, type SequenceTime } from './sequence-times.js';
import { valueOf, wordsOf } from './sequence-words.js';

/** The limit on a sequence: in characters for a text, and in bytes for a file. */
export const LONGEST_SEQUENCE = 16 * 1024 * 1024;
const LONGEST_LINE = 256 * 1024;
const MOST_FAULTS = 100;

const ANY_TIME_BASE = 0xffff;
const ANY_CONTEXT = 0xff;
const ABSOLUTE = 0;
const RELATIVE = 1;
const END = 2;
const CRC_BYTES = 4;

/** How to compile a sequence. */
export interface CompileOptions {
  /** The name of the text, for messages. Default: `sequence`. */
  readonly file?: string;
  /** The time base that the vehicle's clock must have for the sequence to run. Default: 0xffff, which is any. */
  readonly timeBase?: number;
}

interface SequenceFault {
  /** From 1. */
  readonly line: number;
  readonly message: string;
}

/** A sequence's text cannot be compiled. `faults` says what is wrong with each line. */
export class SequenceError extends Error {
  override readonly name = 'SequenceError';

  constructor(
    readonly file: string,
    readonly faults: readonly SequenceFault[],
  ) {
    super(faults.map(({ line, message }) => `${file}:${line}: ${message}`).join('\n'));
  }
}

interface Step {
  readonly time: SequenceTime;
  readonly packet: Uint8Array;
}

/** Turns a sequence in the F´ ground system's text format into the file that a sequencer runs. Throws a SequenceError. */
export function compileSequence(dictionary: Dictionary, text: string, options: CompileOptions = {}): Uint8Array {
  const { file = 'sequence', timeBase = anyTimeBase(dictionary) } = options;
  const lastBase = 2 ** (8 * dictionary.widths.timeBase) - 1;
  if (!Number.isInteger(timeBase) || timeBase < 0 || timeBase > lastBase) {
    throw new RangeError(`The time base must be a whole number from 0 to ${lastBase}, not ${show(timeBase)}`);
  }
  if (text.length > LONGEST_SEQUENCE) {
    throw new SequenceError(file, [{ line: 1, message: `The text is longer than ${LONGEST_SEQUENCE} characters.` }]);
  }

  const steps: Step[] = [];
  const faults: SequenceFault[] = [];
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    try {
      const step = stepOf(dictionary, line);
      if (step) steps.push(step);
    } catch (error) {
      if (!(error instanceof ValueError || error instanceof DictionaryError)) throw error;
      const isLast = faults.length === MOST_FAULTS;
      faults.push({ line: index + 1, message: isLast ? 'The faults from here on are not listed.' : sentenceOf(error) });
      if (isLast) break;
    }
  }
  if (faults.length > 0) throw new SequenceError(file, faults);
  return fileOf(dictionary, steps, timeBase);
}

function anyTimeBase({ widths }: Dictionary): number {
  return ANY_TIME_BASE % 2 ** (8 * widths.timeBase);
}

function sentenceOf(error: ValueError | DictionaryError): string {
  return error instanceof ValueError ? `${error.message}.` : error.message;
}

/** Undefined for a line that is blank or only a comment. */
function stepOf(dictionary: Dictionary, line: string): Step | undefined {
  if (line.length > LONGEST_LINE) throw new ValueError(`The line is longer than ${LONGEST_LINE} characters`);
  const [timeWord, name, ...words] = wordsOf(line);
  if (timeWord === undefined) return undefined;
  const time = readSequenceTime(timeWord);
  if (name === undefined) throw new ValueError('A command must follow the time');
  const command = dictionary.commands.get(name);
  return { time, packet: encodeCommand(dictionary, command, argumentsOf(command, words)) };
}

function argumentsOf(command: CommandEntry, words: readonly string[]): Record<string, unknown> {
  const fields = Object.entries(fieldsOf(command.args));
  if (words.length !== fields.length) {
    const names = fields.length === 0 ? '' : ` (${fields.map(([name]) => name).join(', ')})`;
    const hint = words.some((word) => /^[[{]/.test(word)) ? '. Put an array or a struct in quotes' : '';
    throw new ValueError(`${command.name} takes ${fields.length} argument(s)${names}, but has ${words.length}${hint}`);
  }
  const args: Record<string, unknown> = {};
  for (const [index, [name, type]] of fields.entries()) {
    try {
      args[name] = valueOf(words[index]!, type);
    } catch (error) {
      throw within(command.name, within(name, error));
    }
  }
  return args;
}

function fileOf({ widths }: Dictionary, steps: readonly Step[], timeBase: number): Uint8Array {
  const writer = new Writer();
  for (const { time, packet } of steps) {
    writeUnsigned(writer, 1, time.isAbsolute ? ABSOLUTE : RELATIVE);
    writeUnsigned(writer, 4, time.seconds);
    writeUnsigned(writer, 4, time.microseconds);
    writeUnsigned(writer, 4, packet.length);
    writer.append(packet);
  }
  const records = writer.finish();

  writeUnsigned(writer, 4, records.length + CRC_BYTES);
  writeUnsigned(writer, 4, steps.length);
  writeUnsigned(writer, widths.timeBase, timeBase);
  writeUnsigned(writer, widths.timeContext, ANY_CONTEXT);
  const content = Buffer.concat([writer.finish(), records]);

  writeUnsigned(writer, CRC_BYTES, crc32(content));
  return Buffer.concat([content, writer.finish()]);
}

/** The time of each command in a compiled sequence. Throws a ValueError if the bytes end too soon. */
export function timesIn({ widths }: Dictionary, bytes: Uint8Array): SequenceTime[] {
  const reader = new Reader(bytes);
  reader.take(4);
  const count = readUnsigned(reader, 4);
  reader.take(widths.timeBase + widths.timeContext);
  const times: SequenceTime[] = [];
  while (times.length < count) {
    const kind = readUnsigned(reader, 1);
    if (kind === END) break;
    const seconds = readUnsigned(reader, 4);
    const microseconds = readUnsigned(reader, 4);
    reader.take(readUnsigned(reader, 4));
    times.push({ isAbsolute: kind === ABSOLUTE, seconds, microseconds });
  }
  return times;
}
