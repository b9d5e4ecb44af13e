// The key `wire`: a profile's name, or a map that takes the widths from a dictionary or overrides them.

import { isDeepStrictEqual } from 'node:util';
import {
  DEFAULT_WIRE_PROFILE,
  WIRE_PROFILES,
  WIRE_PROFILE_NAMES,
  describeWire,
  type WireProfile,
} from '../../config/wire-profiles.js';
import type { Dictionary } from '../dictionary/dictionary.js';
import { isPlainObject } from '../types/rules.js';
import type { ProjectDictionaries } from './dictionaries.js';
import type { Draft } from './draft.js';
import type { Faults } from './fault.js';
import type { Field } from './input/field.js';
import { validate } from './input/validate.js';
import { SCHEMA } from './schema.js';

interface WireChoice {
  readonly wire: WireProfile;
  /** The one that its widths come from, if they do. */
  readonly dictionary?: Dictionary | undefined;
}

function problemOf({ descriptorBytes, trueByte, falseByte }: WireProfile): string | undefined {
  if (trueByte === falseByte) return `trueByte and falseByte must differ, but both are ${trueByte}`;
  if ([2, 4].includes(descriptorBytes)) return undefined;
  return `the dictionary's FwPacketDescriptorType has ${descriptorBytes} byte, and a tprime deployment needs 2 or 4`;
}

/**
 * Refuses an unknown profile, and returns whether it did. The schema's own fault would suggest the name that is spelt
 * most alike, which may have other widths.
 */
function refuseUnknownProfile(field: Field, faults: Faults): boolean {
  const { value } = field;
  if (typeof value !== 'string' || Object.hasOwn(WIRE_PROFILES, value)) return false;
  faults.add(
    field.position(),
    `There is no wire profile "${value}". The profiles are ${WIRE_PROFILE_NAMES.join(', ')}, and F´ 4.2 has fprime-4.1. ` +
      'For another version, write wire: { dictionary: PATH }.',
  );
  return true;
}

async function readWire(
  field: Field,
  dictionaries: ProjectDictionaries,
  faults: Faults,
): Promise<WireChoice | undefined> {
  if (refuseUnknownProfile(field, faults) || refuseUnknownProfile(field.child('profile'), faults)) return undefined;
  if (!isPlainObject(field.value)) {
    const name = validate(SCHEMA.wire, field, 'wire', faults).data;
    return name && { wire: WIRE_PROFILES[name] };
  }
  const { data } = validate(SCHEMA.wireParts, field, 'wire', faults);
  if (!data) return undefined;
  const { profile, dictionary: file, ...parts } = data;
  let dictionary: Dictionary | undefined;
  if (file !== undefined) {
    dictionary = await dictionaries.read(file, field.child('dictionary').position(), profile);
    if (!dictionary) return undefined;
  }
  const base = dictionary?.wire ?? WIRE_PROFILES[profile ?? DEFAULT_WIRE_PROFILE];
  const given = Object.entries<unknown>(parts).filter(([, value]) => value !== undefined);
  const wire: WireProfile = { ...base, ...Object.fromEntries(given) };
  const problem = problemOf(wire);
  if (problem === undefined) return { wire, dictionary };
  faults.add(field.position(), `wire: ${problem}.`);
  return undefined;
}

/** The topology's wire profile. The outermost file that has the key decides. */
export async function resolveWire(
  { files }: Draft,
  dictionaries: ProjectDictionaries,
  faults: Faults,
): Promise<WireChoice> {
  let chosen: (WireChoice & { depth: number }) | undefined;
  for (const { field: file, scope } of files.toSorted((a, b) => a.scope.depth - b.scope.depth)) {
    const field = file.child('wire');
    const choice = field.given ? await readWire(field, dictionaries, faults) : undefined;
    if (!choice) continue;
    chosen ??= { ...choice, depth: scope.depth };
    if (scope.depth > chosen.depth || isDeepStrictEqual(choice.wire, chosen.wire)) continue;
    const message = `Another include asks for ${describeWire(chosen.wire)}. Choose one with wire in the main file.`;
    faults.add(field.position(), message);
  }
  return chosen ?? { wire: WIRE_PROFILES[DEFAULT_WIRE_PROFILE] };
}
