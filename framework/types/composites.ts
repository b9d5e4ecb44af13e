import { LIMITS } from '../../config/limits.js';
import { DefinitionError, show } from './errors.js';
import { I32, integerRange } from './primitives.js';
import { isRecord, requireIdentifier, requireInteger, requireQualifiedName } from './rules.js';
import { makeType, requireType, shapeOf, type Fields, type Type, type ValuesOf } from './type.js';

type Constants = readonly string[] | Readonly<Record<string, number | bigint>>;
type NamesOf<C> = C extends readonly (infer Name)[] ? Name : keyof C & string;

/** An enum whose values are its constants' names. A list of names is numbered from 0. */
export function defineEnum<const C extends Constants>(
  name: string,
  constants: C,
  representation: Type<number> | Type<bigint> = I32,
): Type<NamesOf<C>> {
  requireQualifiedName(name, 'An enum');
  requireType(representation, name);
  const stored = shapeOf(representation);
  if (stored.kind !== 'integer') throw new DefinitionError(`${name}: ${stored.name} is not an integer type`);
  const entries = Array.isArray(constants)
    ? constants.map((constant: string, index) => [constant, index] as const)
    : Object.entries(constants as Record<string, number | bigint>);
  if (entries.length === 0) throw new DefinitionError(`${name}: an enum needs at least one constant`);

  const [min, max] = integerRange(stored.name);
  const seen = new Set<string | bigint>();
  for (const [constant, value] of entries) {
    requireIdentifier(constant, name);
    if (!(typeof value === 'bigint' || Number.isSafeInteger(value)) || value < min || value > max) {
      throw new DefinitionError(`${name}.${constant}: ${show(value)} does not fit ${stored.name}`);
    }
    if (seen.has(constant) || seen.has(BigInt(value))) {
      throw new DefinitionError(`${name}.${constant}: its name or its value ${show(value)} is used twice`);
    }
    seen.add(constant).add(BigInt(value));
  }
  return makeType({ kind: 'enum', name, representation: stored.name, constants: Object.fromEntries(entries) });
}

/** One of F´'s own enums, whose width differs between F´ versions. */
export function frameworkEnum<const C extends Readonly<Record<string, number>>>(
  name: string,
  constants: C,
): Type<keyof C & string> {
  return makeType({ kind: 'enum', name, representation: 'profile', constants });
}

/** An array of exactly `length` elements. */
export function defineArray<T>(name: string, element: Type<T>, length: number): Type<readonly T[]> {
  requireQualifiedName(name, 'An array');
  requireType(element, name);
  requireInteger(length, 1, LIMITS.arrayElements, `${name}: the length`);
  return makeType({ kind: 'array', name, element, length });
}

/** A struct whose members are sent in the order they are written. */
export function defineStruct<const F extends Fields>(name: string, fields: F): Type<ValuesOf<F>> {
  requireQualifiedName(name, 'A struct');
  return structOf(name, fields);
}

/** The same for argument lists, whose `name` serves only in messages. */
export function structOf<F extends Fields>(name: string, fields: F): Type<ValuesOf<F>> {
  if (!isRecord(fields) || typeof fields.kind === 'string') {
    throw new DefinitionError(`${name}: expected named fields such as { id: U32 }, not ${show(fields)}`);
  }
  for (const [field, type] of Object.entries(fields)) {
    requireIdentifier(field, name);
    requireType(type, `${name}, field ${field}`);
  }
  return makeType({ kind: 'struct', name, fields: Object.freeze({ ...fields }) });
}
