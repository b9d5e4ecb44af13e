// What the ground needs to run a sequence on its vehicle: the binary file, and the command that starts it.

import { basename, extname } from 'node:path';
import { explained } from '../../components/os/disk/disk-errors.js';
import type { CommandEntry, Dictionary } from '../../framework/dictionary/dictionary.js';
import { fieldsOf } from '../../framework/dictionary/shapes.js';
import { shapeOf } from '../../framework/types/type.js';
import { readSequenceSource } from './formats/sequence-source.js';
import { compileSequence, timesIn } from './formats/sequence.js';
import type { SequenceSource } from './types.js';

/** The constants by which versions of F´ ask for an answer at the sequence's end. */
const BLOCKING = ['BLOCK', 'WAIT'];

export interface PreparedSequence {
  readonly bytes: Uint8Array;
  readonly destination: string;
  readonly command: CommandEntry;
  readonly args: object;
}

async function binaryOf(dictionary: Dictionary, source: SequenceSource): Promise<Uint8Array> {
  if (source instanceof Uint8Array) return source;
  if (typeof source !== 'string') return compileSequence(dictionary, source.text);
  const content = await explained('read', source, () => readSequenceSource(source));
  return typeof content === 'string' ? compileSequence(dictionary, content, { file: source }) : content;
}

function runArguments(command: CommandEntry, destination: string): object {
  const entries = Object.entries(fieldsOf(command.args)).map(([name, type]) => {
    const shape = shapeOf(type);
    return [name, shape.kind === 'enum' ? BLOCKING.find((constant) => constant in shape.constants) : destination];
  });
  return Object.fromEntries(entries) as object;
}

export async function prepareSequence(
  dictionary: Dictionary,
  source: SequenceSource,
  { to, instance }: { readonly to?: string; readonly instance?: string },
): Promise<PreparedSequence> {
  const command = dictionary.commands.get(instance === undefined ? 'CS_RUN' : `${instance}.CS_RUN`);
  const destination = to ?? `${typeof source === 'string' ? basename(source, extname(source)) : 'sequence'}.bin`;
  return { bytes: await binaryOf(dictionary, source), destination, command, args: runArguments(command, destination) };
}

/** How long it may take: its own waits, and `timeoutMs` for each of its commands and for starting it. */
export function allowanceFor(dictionary: Dictionary, bytes: Uint8Array, timeoutMs: number): number {
  const now = Date.now();
  let endsAt = now;
  try {
    for (const { isAbsolute, seconds } of timesIn(dictionary, bytes)) {
      // One more second covers the fraction.
      const waitEndsAt = 1000 + (isAbsolute ? Math.max(endsAt, seconds * 1000) : endsAt + seconds * 1000);
      endsAt = waitEndsAt + timeoutMs;
    }
  } catch {
    // The vehicle is the judge of a binary file, and refuses a bad one at once.
  }
  return endsAt - now + timeoutMs;
}
