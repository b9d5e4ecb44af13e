import { closeSync, openSync, readSync } from 'node:fs';
import type { WireProfileName } from '../../config/wire-profiles.js';
import { profileOf } from '../codec/profile.js';
import { decodeFile } from '../io/text-file.js';
import { messageOf } from '../types/errors.js';
import type { Dictionary } from './dictionary.js';
import { DictionaryError } from './error.js';
import { DICTIONARY_LIMITS } from './limits.js';
import { merge } from './merge.js';
import { readDictionaryFile, tooLarge } from './reading/file.js';
import type { Source } from './reading/json.js';

const CHUNK_BYTES = 256 * 1024;

/** How to read a dictionary that leaves something open. */
export interface DictionaryOptions {
  /** The profile for whatever the dictionary does not state. Default: that of its version of F´. */
  readonly wire?: WireProfileName;
  /** The set of telemetry packets that the vehicle sends. Default: the only one. */
  readonly packetSet?: string;
}

/** Reads one of F´'s JSON dictionaries, or merges several. Throws a DictionaryError that names the place of a fault. */
export function loadDictionary(files: string | readonly string[], options: DictionaryOptions = {}): Dictionary {
  const sources = [files].flat().map((file) => ({ file, text: readDictionaryText(file) }));
  return parseDictionary(sources, options);
}

/** The same as `loadDictionary`, from text. */
export function parseDictionary(sources: Source | readonly Source[], options: DictionaryOptions = {}): Dictionary {
  const wire = options.wire === undefined ? undefined : profileOf(options.wire).name;
  const [first, ...others] = [sources].flat().map((source) => readDictionaryFile(source, wire));
  if (!first) throw new DictionaryError('No dictionary was given.');
  return merge([first, ...others], options.packetSet);
}

/** Reads by chunks, since a pipe or a device does not tell its size. */
function readDictionaryText(file: string): string {
  const chunks: Buffer[] = [];
  let size = 0;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, 'r');
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    while (size <= DICTIONARY_LIMITS.fileBytes) {
      const count = readSync(descriptor, chunk);
      if (count === 0) return decodeFile(Buffer.concat(chunks));
      chunks.push(Buffer.from(chunk.subarray(0, count)));
      size += count;
    }
  } catch (error) {
    throw new DictionaryError(`${file}: The dictionary cannot be read: ${messageOf(error)}`, { cause: error });
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  throw tooLarge(file);
}
