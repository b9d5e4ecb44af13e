import type { WireProfile } from '../../config/wire-profiles.js';
import { shapeOf, type Type } from '../types/type.js';

const BUFFER_LENGTH_BYTES = 4;

/** The most bytes that a value of the type takes on the wire. Infinity if it holds an `FwBuffer`. */
export function maxSizeOf(type: Type, wire: WireProfile): number {
  return sizeOf(type, wire, (maxBytes) => maxBytes);
}

/** The fewest bytes that a value of the type takes on the wire, which is with every string empty. */
export function minSizeOf(type: Type, wire: WireProfile): number {
  return sizeOf(type, wire, () => 0);
}

function sizeOf(type: Type, wire: WireProfile, contentOf: (maxBytes: number) => number): number {
  const shape = shapeOf(type);
  switch (shape.kind) {
    case 'integer':
    case 'float':
      return shape.bits / 8;
    case 'bool':
      return 1;
    case 'string':
    case 'bytes':
      return wire.sizeBytes + contentOf(shape.maxBytes);
    case 'buffer':
      return BUFFER_LENGTH_BYTES + contentOf(Infinity);
    case 'enum': {
      const stored = shape.representation === 'profile' ? wire.frameworkEnum : shape.representation;
      return Number(stored.slice(1)) / 8;
    }
    case 'array':
      return shape.length * sizeOf(shape.element, wire, contentOf);
    case 'struct':
    case 'time':
      return Object.values(shape.fields).reduce((sum, field) => sum + sizeOf(field, wire, contentOf), 0);
  }
}
