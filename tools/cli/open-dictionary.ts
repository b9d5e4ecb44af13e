import type { Dictionary } from '../../framework/dictionary/dictionary.js';
import { DictionaryError } from '../../framework/dictionary/error.js';
import { loadDictionary } from '../../framework/dictionary/load.js';
import { complain } from '../launch/process/complain.js';
import type { DictionaryFlags } from './dictionary-options.js';
import { refuseWithLines } from './usage-lines.js';

/** Loads the dictionary that a command was given, and prints its warnings. */
export function openDictionary(file: string, { merge = [], wire, packetSet }: DictionaryFlags): Dictionary {
  try {
    const dictionary = loadDictionary([file, ...merge], { wire, packetSet });
    for (const warning of dictionary.warnings) complain(`warning: ${warning}`);
    return dictionary;
  } catch (error) {
    if (!(error instanceof DictionaryError)) throw error;
    refuseWithLines(error.message);
  }
}
