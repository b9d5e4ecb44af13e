import {
  F32,
  F64,
  I16,
  I32,
  I64,
  I8,
  MAX_PREFIXED_BYTES,
  U16,
  U32,
  U64,
  U8,
  bool,
  integerRange,
  string,
} from '../../types/primitives.js';
import { Time } from '../../types/time.js';
import { makeType, shapeOf, type Fields, type Type } from '../../types/type.js';
import { DICTIONARY_LIMITS } from '../limits.js';
import { outlineOf } from '../shapes.js';
import type { Place, Warn } from './place.js';

const PRIMITIVES = new Map<string, Type>(
  [U8, U16, U32, U64, I8, I16, I32, I64, F32, F64, bool].map((type) => [type.name, type]),
);
/** FPP's limit for the size of a string or an array. */
const LARGEST_SIZE = 2 ** 31 - 1;

/** How much work a type can cause: see DICTIONARY_LIMITS. */
interface Bulk {
  readonly nesting: number;
  readonly members: number;
  readonly parts: number;
}
const PRIMITIVE_BULK: Bulk = { nesting: 0, members: 1, parts: 1 };

/** Turns one file's type definitions, and the references to them, into types. */
export class TypeReader {
  /** Every definition, by name. */
  readonly named = new Map<string, Type>();
  readonly #definitions = new Map<string, Place>();
  readonly #bulk = new Map<Type, Bulk>();
  /** The definitions being read, outermost first. */
  readonly #open: string[] = [];
  readonly #warn: Warn;
  #membersInAll = 0;

  constructor(definitions: readonly Place[], warn: Warn) {
    this.#warn = warn;
    for (const definition of definitions) {
      const name = definition.at('qualifiedName').qualifiedName();
      if (PRIMITIVES.has(name) || name === 'string') throw definition.fault(`${name} is the name of a built-in type.`);
      if (this.#definitions.has(name)) throw definition.fault('Another type has the same name.');
      this.#definitions.set(name, definition);
    }
    for (const [name, definition] of this.#definitions) this.#resolve(name, definition);
  }

  /** The type of a channel, a parameter or a record. */
  typeAt(reference: Place): Type {
    return this.#count(this.#refer(reference), reference);
  }

  /** The struct of a command's or an event's arguments. */
  argumentsOf(owner: Place, name: string): Type {
    const fields = new Map<string, Type>();
    for (const parameter of owner.listAt('formalParams')) {
      const field = parameter.at('name').identifier();
      if (fields.has(field)) throw parameter.fault('Another argument has the same name.');
      fields.set(field, this.#refer(parameter.at('type')));
    }
    return this.#count(this.#struct(name, Object.fromEntries(fields), owner), owner);
  }

  #refer(reference: Place): Type {
    const name = reference.at('name').qualifiedName();
    if (name !== 'string') return PRIMITIVES.get(name) ?? this.#resolve(name, reference);
    const size = reference.at('size').integer(0, LARGEST_SIZE);
    if (size > MAX_PREFIXED_BYTES)
      this.#warn(reference, `Only strings of up to ${MAX_PREFIXED_BYTES} bytes get through.`);
    return string(Math.min(size, MAX_PREFIXED_BYTES));
  }

  #resolve(name: string, reference: Place): Type {
    const known = this.named.get(name);
    if (known) return known;
    const definition = this.#definitions.get(name);
    if (!definition) throw reference.fault(`The type ${name} is not in typeDefinitions.`);
    if (this.#open.includes(name)) {
      const cycle = [...this.#open.slice(this.#open.indexOf(name)), name];
      throw reference.fault(`The type ${name} contains itself: ${cycle.join(' -> ')}.`);
    }
    // Each level may be reached through an alias.
    if (this.#open.length > 2 * DICTIONARY_LIMITS.typeNesting) throw this.#tooDeep(reference);

    this.#open.push(name);
    const type = this.#define(name, definition);
    this.#open.pop();
    this.named.set(name, type);
    return type;
  }

  #define(name: string, definition: Place): Type {
    switch (definition.at('kind').oneOf(['alias', 'array', 'enum', 'struct'])) {
      case 'alias':
        return this.#refer(definition.at('underlyingType').optional() ?? definition.at('type'));
      case 'array':
        return this.#array(name, this.#refer(definition.at('elementType')), definition.at('size'));
      case 'enum':
        return this.#enum(name, definition);
      case 'struct': {
        const struct = this.#struct(name, this.#members(definition.at('members')), definition);
        // A dictionary has no kind for a time, so `tprime dict` writes it as this struct.
        return outlineOf(struct) === outlineOf(Time) ? Time : struct;
      }
    }
  }

  #enum(name: string, definition: Place): Type {
    const representation = definition.at('representationType');
    const stored = shapeOf(this.#refer(representation));
    if (stored.kind !== 'integer') throw representation.fault(`${stored.name} is not an integer type.`);
    const [min, max] = integerRange(stored.name);
    const constants = new Map<string, number | bigint>();
    const values = new Set<number | bigint>();
    for (const constant of definition.at('enumeratedConstants').items()) {
      const key = constant.at('name').identifier();
      const value = constant.at('value').bigInteger(min, max);
      if (constants.has(key)) throw constant.fault('Another constant has the same name.');
      if (values.has(value)) throw constant.fault(`Another constant has the value ${String(value)}.`);
      constants.set(key, value);
      values.add(value);
    }
    if (constants.size === 0) throw definition.fault('An enum needs at least one constant.');
    return makeType({ kind: 'enum', name, representation: stored.name, constants: Object.fromEntries(constants) });
  }

  /** In order of their indexes, which is the order on the wire. */
  #members(members: Place): Fields {
    const byIndex = new Map<number, [string, Type]>();
    for (const key of members.keys()) {
      const member = members.at(key);
      const name = member.identifier(key);
      const index = member.at('index').integer(0, LARGEST_SIZE);
      if (byIndex.has(index)) throw member.fault(`Another member has the index ${index}.`);
      const type = this.#refer(member.at('type'));
      const size = member.at('size').optional();
      byIndex.set(index, [name, size ? this.#array(undefined, type, size) : type]);
    }
    return Object.fromEntries([...byIndex].sort(([a], [b]) => a - b).map(([, field]) => field));
  }

  /** A struct's member that is an array has no name of its own. */
  #array(name: string | undefined, element: Type, size: Place): Type {
    const length = size.integer(1, LARGEST_SIZE);
    const { nesting, members, parts } = this.#bulkOf(element);
    const type = makeType({ kind: 'array', name: name ?? `${element.name}[${length}]`, element, length });
    return this.#bounded(type, { nesting: nesting + 1, members: members + 1, parts: parts * length + 1 }, size);
  }

  #struct(name: string, fields: Fields, place: Place): Type {
    const type = makeType({ kind: 'struct', name, fields: Object.freeze(fields) });
    const bulk = { nesting: 1, members: 1, parts: 1 };
    for (const field of Object.values(fields)) {
      const { nesting, members, parts } = this.#bulkOf(field);
      bulk.nesting = Math.max(bulk.nesting, nesting + 1);
      bulk.members += members;
      bulk.parts += parts;
    }
    return this.#bounded(type, bulk, place);
  }

  #bulkOf(type: Type): Bulk {
    return this.#bulk.get(type) ?? PRIMITIVE_BULK;
  }

  #bounded(type: Type, bulk: Bulk, place: Place): Type {
    const { typeNesting, membersOfType, partsOfValue } = DICTIONARY_LIMITS;
    if (bulk.nesting > typeNesting) throw this.#tooDeep(place);
    if (bulk.members > membersOfType) {
      throw place.fault(`It has ${bulk.members} members at all its levels. The limit is ${membersOfType}.`);
    }
    if (bulk.parts > partsOfValue) {
      throw place.fault(`One value of it would have ${bulk.parts} parts. The limit is ${partsOfValue}.`);
    }
    this.#bulk.set(type, bulk);
    return type;
  }

  #count(type: Type, place: Place): Type {
    const { membersInAll } = DICTIONARY_LIMITS;
    this.#membersInAll += this.#bulkOf(type).members;
    if (this.#membersInAll <= membersInAll) return type;
    throw place.fault(`With this one, the entries' types have more than ${membersInAll} members in all.`);
  }

  #tooDeep(place: Place): Error {
    return place.fault(`Types are nested more than ${DICTIONARY_LIMITS.typeNesting} deep.`);
  }
}
