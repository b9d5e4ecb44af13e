// How values of F´'s types get to the page and back.

import { Time, type Type } from '../../framework/index.js';
import { ValueError, show, within } from '../../framework/types/errors.js';
import { integerRange } from '../../framework/types/primitives.js';
import { isRecord } from '../../framework/types/rules.js';
import { makeType, shapeOf, type IntegerName } from '../../framework/types/type.js';
import type { Shape } from './protocol.js';

export function describeType(type: Type): Shape {
  const shape = shapeOf(type);
  const { name } = shape;
  switch (shape.kind) {
    case 'integer': {
      const [min, max] = integerRange(shape.name).map(String) as [string, string];
      return { kind: 'integer', name, min, max };
    }
    case 'float':
      return { kind: 'float', name, max: shape.bits === 32 ? 3.4028235e38 : Number.MAX_VALUE };
    case 'string':
    case 'bytes':
      return { kind: shape.kind, name, maxBytes: shape.maxBytes };
    case 'enum':
      return { kind: 'enum', name, constants: Object.keys(shape.constants) };
    case 'array':
      return { kind: 'array', name, element: describeType(shape.element), length: shape.length };
    case 'struct':
    case 'time':
      return {
        kind: 'struct',
        name,
        fields: Object.entries(shape.fields).map(([key, field]) => [key, describeType(field)]),
      };
    default:
      return { kind: 'bool', name };
  }
}

/** A type that accepts the same values as the one that was described. Its bytes may differ, so it is only for checking. */
export function typeOf(shape: Shape): Type {
  const { name } = shape;
  switch (shape.kind) {
    case 'integer':
      return makeType({
        kind: 'integer',
        name: name as IntegerName,
        bits: Number(name.slice(1)),
        signed: shape.min !== '0',
      });
    case 'float':
      return makeType({ kind: 'float', name, bits: shape.max === Number.MAX_VALUE ? 64 : 32 });
    case 'enum': {
      const constants = Object.fromEntries(shape.constants.map((constant, index) => [constant, index]));
      return makeType({ kind: 'enum', name, representation: 'U32', constants });
    }
    case 'array':
      return makeType({ ...shape, element: typeOf(shape.element) });
    case 'struct': {
      if (JSON.stringify(shape) === JSON.stringify(describeType(Time))) return Time;
      const fields = Object.fromEntries(shape.fields.map(([key, field]) => [key, typeOf(field)]));
      return makeType({ kind: 'struct', name, fields });
    }
    default:
      return makeType({ ...shape });
  }
}

/** JSON has no 64-bit integers and no bytes, so those come as text. The codec checks the rest. */
export function fromJson(type: Type, value: unknown): unknown {
  const shape = shapeOf(type);
  const part = (step: string, inner: Type, item: unknown): unknown => {
    try {
      return fromJson(inner, item);
    } catch (error) {
      throw within(step, error);
    }
  };
  if (shape.kind === 'array' && Array.isArray(value))
    return value.map((item, index) => part(`[${index}]`, shape.element, item));
  if ('fields' in shape && isRecord(value)) {
    const unknown = Object.keys(value).find((key) => !Object.hasOwn(shape.fields, key));
    if (unknown !== undefined) throw new ValueError(`there is no field ${show(unknown)}`);
    return Object.fromEntries(Object.entries(shape.fields).map(([key, field]) => [key, part(key, field, value[key])]));
  }
  if (
    shape.kind === 'integer' &&
    (Number.isSafeInteger(value) || (typeof value === 'string' && /^-?\d{1,20}$/.test(value)))
  )
    return shape.bits === 64 ? BigInt(value as string) : Number(value);
  if (shape.kind !== 'bytes') return value;
  if (typeof value === 'string' && /^([\da-f]{2})*$/i.test(value)) return new Uint8Array(Buffer.from(value, 'hex'));
  throw new ValueError(`${show(value)} is not pairs of hexadecimal digits`);
}
