import { WIRE_PROFILE_NAMES, type WireProfileName } from '../../config/wire-profiles.js';
import { collect, type OptionSpec } from './option-spec.js';

export interface DictionaryFlags {
  readonly merge?: readonly string[];
  readonly wire?: WireProfileName;
  readonly packetSet?: string;
}

function parseProfile(text: string): WireProfileName {
  const name = WIRE_PROFILE_NAMES.find((candidate) => candidate === text);
  if (name === undefined) throw new Error(`Give one of ${WIRE_PROFILE_NAMES.join(', ')}.`);
  return name;
}

/** For every command that reads a dictionary. */
export const DICTIONARY_OPTIONS: readonly OptionSpec[] = [
  { flags: '--merge <dictionary>', help: 'another dictionary to merge with it (repeatable)', parse: collect },
  { flags: '--wire <profile>', help: 'the version of F´, where the dictionary does not tell it', parse: parseProfile },
  { flags: '--packet-set <name>', help: 'the set of telemetry packets in use, where the dictionary has several' },
];
