import { shapeOf, type Type } from './type.js';

/** The value of a type that is nearest to nothing. For an enum that is its constant 0, or else its first. */
export function zeroOf(type: Type): unknown {
  const shape = shapeOf(type);
  switch (shape.kind) {
    case 'integer':
      return shape.bits === 64 ? 0n : 0;
    case 'float':
      return 0;
    case 'bool':
      return false;
    case 'string':
      return '';
    case 'bytes':
      return new Uint8Array(0);
    case 'buffer':
      return undefined;
    case 'enum': {
      const names = Object.keys(shape.constants);
      return names.find((name) => Number(shape.constants[name]) === 0) ?? names[0];
    }
    case 'array':
      return new Array<unknown>(shape.length).fill(zeroOf(shape.element));
    case 'struct':
    case 'time':
      return Object.fromEntries(Object.entries(shape.fields).map(([name, field]) => [name, zeroOf(field)]));
  }
}
