// The key `wire`: a profile's name, or a map that takes the widths from a dictionary or overrides them.

import { isDeepStrictEqual } from 'node:util';
import { DEFAULT_WIRE_PROFILE, WIRE_PROFILES, describeWire, type WireProfile } from '../../config/wire-profiles.js';
import type { ProjectDictionaries } from './dictionaries.js';
import type { Draft } from './draft.js';
import type { Faults } from './fault.js';
import type { Field } from './input/field.js';
import { isPlainObject } from './input/loose-text.js';
import { validate } from './input/validate.js';
import { SCHEMA } from './schema.js';

function problemOf({ descriptorBytes, trueByte, falseByte }: WireProfile): string | undefined {
  if (trueByte === falseByte) return `trueByte and falseByte must differ, but both are ${trueByte}`;
  if ([2, 4].includes(descriptorBytes)) return undefined;
  return `the dictionary's FwPacketDescriptorType has ${descriptorBytes} byte, and a tprime deployment needs 2 or 4`;
}

async function readWire(
  field: Field,
  dictionaries: ProjectDictionaries,
  faults: Faults,
): Promise<WireProfile | undefined> {
  if (!isPlainObject(field.value)) {
    const name = validate(SCHEMA.wire, field, 'wire', faults).data;
    return name && WIRE_PROFILES[name];
  }
  const { data } = validate(SCHEMA.wireParts, field, 'wire', faults);
  if (!data) return undefined;
  const { profile, dictionary, ...parts } = data;
  const base =
    dictionary === undefined
      ? WIRE_PROFILES[profile ?? DEFAULT_WIRE_PROFILE]
      : (await dictionaries.read(dictionary, field.child('dictionary').position(), profile))?.wire;
  if (!base) return undefined;
  const given = Object.entries<unknown>(parts).filter(([, value]) => value !== undefined);
  const wire: WireProfile = { ...base, ...Object.fromEntries(given) };
  const problem = problemOf(wire);
  if (problem === undefined) return wire;
  faults.add(field.position(), `wire: ${problem}.`);
  return undefined;
}

/** The outermost file that has the key decides. */
export async function resolveWire(
  { files }: Draft,
  dictionaries: ProjectDictionaries,
  faults: Faults,
): Promise<WireProfile> {
  let chosen: { wire: WireProfile; depth: number } | undefined;
  for (const { field: file, scope } of files.toSorted((a, b) => a.scope.depth - b.scope.depth)) {
    const field = file.child('wire');
    const wire = field.given ? await readWire(field, dictionaries, faults) : undefined;
    if (!wire) continue;
    chosen ??= { wire, depth: scope.depth };
    if (scope.depth > chosen.depth || isDeepStrictEqual(wire, chosen.wire)) continue;
    const message = `Another include asks for ${describeWire(chosen.wire)}. Choose one with wire in the main file.`;
    faults.add(field.position(), message);
  }
  return chosen?.wire ?? WIRE_PROFILES[DEFAULT_WIRE_PROFILE];
}
