import { stat, writeFile } from 'node:fs/promises';
import { format, parse } from 'node:path';
import { reasonOf, unlessMissing } from '../../components/os/disk/disk-errors.js';
import { readSequenceSource } from '../ground/formats/sequence-source.js';
import { SequenceError, compileSequence } from '../ground/formats/sequence.js';
import { EXIT } from '../launch/process/process-end.js';
import { UsageError } from '../launch/usage-error.js';
import type { DictionaryFlags } from './dictionary-options.js';
import { openDictionary } from './open-dictionary.js';
import { printFaults } from './output/faults.js';

interface SeqOptions extends DictionaryFlags {
  readonly out?: string;
  readonly timeBase?: string;
}

/** Gives the exit status. */
export async function seq(dictionaryFile: string, file: string, options: SeqOptions): Promise<number> {
  const dictionary = openDictionary(dictionaryFile, options);
  const { out = format({ ...parse(file), base: '', ext: '.bin' }) } = options;
  const timeBase = options.timeBase === undefined ? undefined : numberOf(options.timeBase);
  const text = await attempt(`read ${file}`, () => readText(file));

  let bytes: Uint8Array;
  try {
    bytes = compileSequence(dictionary, text, { file, timeBase });
  } catch (error) {
    if (error instanceof RangeError) throw new UsageError(error.message);
    if (!(error instanceof SequenceError)) throw error;
    printFaults(error.faults.map((fault) => ({ file, ...fault })));
    return EXIT.usage;
  }
  await attempt(`write ${out}`, async () => {
    for (const input of [file, dictionaryFile, ...(options.merge ?? [])]) {
      if (await isSameFile(input, out)) throw new Error('it is an input. Name another file with --out');
    }
    await writeFile(out, bytes);
  });
  process.stderr.write(`Wrote ${out}: ${bytes.length} bytes.\n`);
  return EXIT.clean;
}

function numberOf(text: string): number {
  if (!/^(\d+|0x[\da-f]+)$/i.test(text)) throw new UsageError(`--time-base needs a number, such as 2, not "${text}"`);
  return Number(text);
}

async function attempt<T>(action: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw new UsageError(`cannot ${action}: ${reasonOf(error)}`);
  }
}

async function readText(file: string): Promise<string> {
  const source = await readSequenceSource(file);
  if (typeof source !== 'string') throw new Error('it is binary, so it may have been compiled already');
  return source;
}

async function isSameFile(input: string, output: string): Promise<boolean> {
  const [read, written] = await Promise.all([stat(input), unlessMissing(stat(output))]);
  return read.isFile() && read.dev === written?.dev && read.ino === written.ino;
}
