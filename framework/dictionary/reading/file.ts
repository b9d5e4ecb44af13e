import type { WireProfileName } from '../../../config/wire-profiles.js';
import type { Type } from '../../types/type.js';
import type {
  ChannelEntry,
  CommandEntry,
  Entry,
  EventEntry,
  PacketEntry,
  ParameterEntry,
  RecordEntry,
} from '../dictionary.js';
import { DictionaryError } from '../error.js';
import { DICTIONARY_LIMITS } from '../limits.js';
import { EntryReader } from './entries.js';
import { parseJson, plainJson, type Source } from './json.js';
import { Place, type Warn } from './place.js';
import { TypeReader } from './types.js';
import { readWire, type WireFacts } from './wire.js';

/** A file with none of these is some other JSON. */
const MAIN_LISTS = ['commands', 'events', 'telemetryChannels', 'parameters', 'records', 'typeDefinitions'];

/** What one file says. */
export interface DictionaryFile extends WireFacts {
  readonly file: string;
  readonly name: string;
  readonly frameworkVersion: string;
  readonly projectVersion: string;
  readonly warnings: readonly string[];
  readonly constants: ReadonlyMap<string, unknown>;
  readonly types: ReadonlyMap<string, Type>;
  readonly commands: readonly CommandEntry[];
  readonly events: readonly EventEntry[];
  readonly channels: readonly ChannelEntry[];
  readonly parameters: readonly ParameterEntry[];
  readonly records: readonly RecordEntry[];
  readonly containers: readonly Entry[];
  readonly packetSets: ReadonlyMap<string, readonly PacketEntry[]>;
}

export function readDictionaryFile(source: Source, assumedWire?: WireProfileName): DictionaryFile {
  const root = rootOf(source);
  const warnings: string[] = [];
  const warn: Warn = (place, message) => {
    if (warnings.length < DICTIONARY_LIMITS.listed) warnings.push(place.describe(message));
    else warnings[DICTIONARY_LIMITS.listed] = `${source.file}: It has more warnings, which are not listed.`;
  };
  const metadata = (key: string): string | undefined => root.at('metadata').optional()?.at(key).optional()?.text();

  const types = new TypeReader(root.listAt('typeDefinitions'), warn);
  const constants = readConstants(root);
  const facts = readWire(root, types.named, assumedWire);
  const entries = new EntryReader(root, types, facts.widths, warn);
  const channels = entries.channels();
  return {
    ...facts,
    file: source.file,
    name: safeName(metadata('deploymentName') ?? ''),
    frameworkVersion: metadata('frameworkVersion') ?? 'unknown',
    projectVersion: metadata('projectVersion') ?? 'unknown',
    warnings,
    constants,
    types: types.named,
    commands: entries.commands(),
    events: entries.events(),
    channels,
    parameters: entries.parameters(),
    records: entries.records(),
    containers: entries.containers(),
    packetSets: entries.packetSets(channels),
  };
}

/** A deployment's name ends up in terminals and in the names of files, so it keeps only plain characters. */
function safeName(name: string): string {
  return name.replace(/[^\w.-]+/g, '_').slice(0, DICTIONARY_LIMITS.nameLength) || 'deployment';
}

function rootOf(source: Source): Place {
  const { file, text } = source;
  if (Buffer.byteLength(text) > DICTIONARY_LIMITS.fileBytes) throw tooLarge(file);
  if (text.trimStart().startsWith('<')) {
    throw new DictionaryError(`${file}: It is XML. Give the JSON dictionary, which F´ writes from version 3.5 on.`);
  }
  const root = new Place(source, parseJson(source));
  if (!root.keys().some((key) => MAIN_LISTS.includes(key))) {
    throw root.fault(`It is not an F´ dictionary, since it has none of ${MAIN_LISTS.join(', ')}.`);
  }
  return root;
}

export function tooLarge(file: string): DictionaryError {
  return new DictionaryError(`${file}: It is larger than the limit of ${DICTIONARY_LIMITS.fileBytes / 2 ** 20} MiB.`);
}

function readConstants(root: Place): Map<string, unknown> {
  const constants = new Map<string, unknown>();
  for (const constant of root.listAt('constants')) {
    const name = constant.at('qualifiedName').qualifiedName();
    const { value } = constant.at('value');
    if (constants.has(name)) throw constant.fault('Another constant has the same name.');
    if (value === undefined) throw constant.fault('It has no value.');
    constants.set(name, plainJson(value));
  }
  return constants;
}
