// How values of F´'s types get to the page and back.

import { Time, type Type } from '../../framework/index.js';
import { integerRange } from '../../framework/types/primitives.js';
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
