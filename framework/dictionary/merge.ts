import { isDeepStrictEqual } from 'node:util';
import { WIRE_PARTS } from '../../config/wire-profiles.js';
import { show } from '../types/errors.js';
import type { Type } from '../types/type.js';
import { Catalog } from './catalog.js';
import type { ChannelEntry, Dictionary, Entry, PacketEntry, ParameterEntry } from './dictionary.js';
import { DictionaryError } from './error.js';
import { DICTIONARY_LIMITS } from './limits.js';
import type { DictionaryFile } from './reading/file.js';
import { outlineOf } from './shapes.js';

type Files = readonly [DictionaryFile, ...DictionaryFile[]];

/** One dictionary from one or more files. What several files define alike is kept once, and the rest is a clash. */
export function merge(files: Files, packetSet: string | undefined): Dictionary {
  const [first] = files;
  const merger = new Merger(files);
  const warnings = files.flatMap((file) => file.warnings);
  const told = files.filter((file) => !file.isGuessed);
  const { wire, widths } = told[0] ?? first;
  if (told.length === 0) {
    warnings.push(`${first.file}: It does not tell which version of F´ it is for, so ${wire.name} is assumed.`);
  }
  if (packetSet !== undefined) requirePacketSet(files, packetSet);

  merger.named('The wire setting', wireSettingsOf, String);
  const dictionary: Dictionary = {
    name: [...new Set(files.map((file) => file.name))].join('+'),
    frameworkVersion: first.frameworkVersion,
    projectVersion: first.projectVersion,
    warnings,
    wire,
    widths,
    spacecraftId: firstStated(files, 'spacecraftId'),
    tmFrameBytes: firstStated(files, 'tmFrameBytes'),
    productUserDataBytes: firstStated(files, 'productUserDataBytes'),
    constants: merger.named(
      'The constant',
      (file) => file.constants,
      (value) => value,
    ),
    types: merger.named('The type', (file) => file.types, outlineOf),
    commands: merger.catalog(
      'command',
      (file) => file.commands,
      ({ args }) => outlineOf(args),
    ),
    events: merger.catalog(
      'event',
      (file) => file.events,
      (event) => [event.severity, event.format, outlineOf(event.args)],
    ),
    channels: merger.catalog<ChannelEntry>('channel', (file) => file.channels, nameOfType),
    parameters: merger.catalog<ParameterEntry>('parameter', (file) => file.parameters, nameOfType),
    records: merger.catalog(
      'record',
      (file) => file.records,
      (record) => [nameOfType(record), record.array],
    ),
    containers: merger.catalog(
      'container',
      (file) => file.containers,
      () => undefined,
    ),
    packets: merger.catalog(
      'packet',
      (file) => packetsOf(file, packetSet, warnings),
      ({ channels }) => channels.map(({ name }) => name),
    ),
  };
  merger.refuseClashes();
  return dictionary;
}

/**
 * The value from the first file that states one. Each comes from a constant, so files that differ are refused there.
 */
function firstStated(files: Files, key: 'spacecraftId' | 'tmFrameBytes' | 'productUserDataBytes'): number | undefined {
  return files.find((file) => file[key] !== undefined)?.[key];
}

function nameOfType({ type }: Entry & { readonly type: Type }): string {
  return type.name;
}

/** The wire settings on which the files must agree. A profile that was only guessed gives way to the others. */
function wireSettingsOf({ wire, widths, isGuessed }: DictionaryFile): [string, unknown][] {
  const settings = isGuessed ? [] : WIRE_PARTS.map((part): [string, unknown] => [part, wire[part]]);
  return settings.concat(Object.entries(widths).map(([key, bytes]) => [`width of ${key}`, bytes]));
}

function requirePacketSet(files: Files, name: string): void {
  const names = new Set(files.flatMap((file) => [...file.packetSets.keys()]));
  if (names.has(name)) return;
  const choices = names.size === 0 ? 'It has none.' : `It has ${listOf(names)}.`;
  throw new DictionaryError(`${files[0].file}: The dictionary has no packet set ${show(name)}. ${choices}`);
}

/**
 * The packets of the chosen set, or of the only one. With several and no choice there are none, since a vehicle's
 * packets do not tell their set, and a wrong guess would show wrong values.
 */
function packetsOf(file: DictionaryFile, chosen: string | undefined, warnings: string[]): readonly PacketEntry[] {
  const sets = file.packetSets;
  if (chosen !== undefined && sets.has(chosen)) return sets.get(chosen)!;
  if (sets.size <= 1) return [...sets.values()].flat();
  warnings.push(
    `${file.file}: Its telemetry packets are not decoded until a packet set is chosen: ${listOf(sets.keys())}.`,
  );
  return [];
}

function listOf(names: Iterable<string>): string {
  return [...names].slice(0, DICTIONARY_LIMITS.listed).join(', ');
}

/** Gathers definitions from the files, and notes the clashes. Two are alike if their `essenceOf` is. */
class Merger {
  readonly #clashes: string[] = [];

  constructor(private readonly files: Files) {}

  named<T>(
    subject: string,
    definitionsOf: (file: DictionaryFile) => Iterable<readonly [string, T]>,
    essenceOf: (definition: T) => unknown,
  ): Map<string, T> {
    const merged = new Map<string, T>();
    const origins = new Map<string, string>();
    for (const file of this.files) {
      for (const [name, definition] of definitionsOf(file)) {
        if (!merged.has(name)) {
          merged.set(name, definition);
          origins.set(name, file.file);
        } else if (!isDeepStrictEqual(essenceOf(merged.get(name)!), essenceOf(definition))) {
          this.#clashes.push(`${subject} ${name} differs between ${origins.get(name)!} and ${file.file}.`);
        }
      }
    }
    return merged;
  }

  catalog<E extends Entry>(
    kind: string,
    entriesOf: (file: DictionaryFile) => readonly E[],
    essenceOf: (entry: E) => unknown,
  ): Catalog<E> {
    const merged = this.named(
      `The ${kind}`,
      (file) => entriesOf(file).map((entry) => [entry.name, { entry, file: file.file }] as const),
      ({ entry }) => [entry.id, essenceOf(entry)],
    );
    const owners = new Map<number, string>();
    for (const { entry, file } of merged.values()) {
      const owner = `${entry.name} of ${file}`;
      const earlier = owners.get(entry.id);
      if (earlier === undefined) owners.set(entry.id, owner);
      else this.#clashes.push(`The ${kind}s ${earlier} and ${owner} both have the number ${entry.id}.`);
    }
    return new Catalog(
      kind,
      Array.from(merged.values(), ({ entry }) => entry),
    );
  }

  refuseClashes(): void {
    if (this.#clashes.length === 0) return;
    const lines = this.#clashes.slice(0, DICTIONARY_LIMITS.listed);
    const unlisted = this.#clashes.length - lines.length;
    if (unlisted > 0) lines.push(`There are ${unlisted} more clashes.`);
    throw new DictionaryError(`The dictionaries cannot be merged.\n${lines.join('\n')}`);
  }
}
