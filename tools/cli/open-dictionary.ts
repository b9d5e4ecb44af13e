import type { Dictionary } from '../../framework/dictionary/dictionary.js';
import { DictionaryError } from '../../framework/dictionary/error.js';
import { loadDictionary } from '../../framework/dictionary/load.js';
import { complain } from '../launch/process/complain.js';
import { UsageError } from '../launch/usage-error.js';
import type { DictionaryFlags } from './dictionary-options.js';

/** Loads the dictionary that a command was given, and prints its warnings. */
export function openDictionary(file: string, { merge = [], wire, packetSet }: DictionaryFlags): Dictionary {
  try {
    const dictionary = loadDictionary([file, ...merge], { wire, packetSet });
    for (const warning of dictionary.warnings) complain(`warning: ${warning}`);
    return dictionary;
  } catch (error) {
    if (!(error instanceof DictionaryError)) throw error;
    // Each clash has a line of its own, and a UsageError is printed on one.
    const lines = error.message.split('\n');
    const last = lines.pop()!;
    lines.forEach(complain);
    throw new UsageError(last);
  }
}
