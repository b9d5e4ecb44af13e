// What the ground needs to run a sequence on its vehicle: the binary file, and the command that starts it.

import { basename, extname } from 'node:path';
import { realDisk } from '../../components/os/disk/real-disk.js';
import { readSequence } from '../../components/services/cmd-sequencer/sequence-file.js';
import type { CommandEntry, Dictionary } from '../../framework/dictionary/dictionary.js';
import { fieldsOf } from '../../framework/dictionary/shapes.js';
import { shapeOf } from '../../framework/types/type.js';
import { compileSequence } from './formats/sequence.js';

/** The constants by which versions of F´ ask for an answer at the sequence's end. */
const BLOCKING = ['BLOCK', 'WAIT'];

export interface PreparedSequence {
  readonly bytes: Uint8Array;
  readonly destination: string;
  readonly command: CommandEntry;
  readonly args: object;
}

async function binaryOf(dictionary: Dictionary, source: string | { readonly text: string }): Promise<Uint8Array> {
  if (typeof source !== 'string') return compileSequence(dictionary, source.text);
  const bytes = await realDisk.readFile(await realDisk.realPath(source));
  // A binary one starts with its size, whose first byte is 0. No text does.
  return bytes[0] === 0 ? bytes : compileSequence(dictionary, Buffer.from(bytes).toString(), { file: source });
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
  source: string | { readonly text: string },
  { to, instance }: { readonly to?: string; readonly instance?: string },
): Promise<PreparedSequence> {
  const command = dictionary.commands.get(instance === undefined ? 'CS_RUN' : `${instance}.CS_RUN`);
  const destination = to ?? `${typeof source === 'string' ? basename(source, extname(source)) : 'sequence'}.bin`;
  return { bytes: await binaryOf(dictionary, source), destination, command, args: runArguments(command, destination) };
}

/** How long it may take: its own waits, and `timeoutMs` for each of its commands and for starting it. */
export function allowanceFor({ wire }: Dictionary, bytes: Uint8Array, timeoutMs: number): number {
  let endsAt = Date.now();
  try {
    for (const { absolute, seconds } of readSequence(wire, bytes).records) {
      endsAt = (absolute ? Math.max(endsAt, seconds * 1000) : endsAt + seconds * 1000) + 1000 + timeoutMs;
    }
  } catch {
    // The vehicle is the judge of a binary file, and refuses a bad one at once.
  }
  return Math.max(0, endsAt - Date.now()) + timeoutMs;
}
