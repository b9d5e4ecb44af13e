import type { WireProfile } from '../../config/wire-profiles.js';
import type { Type } from '../types/type.js';
import { codecOf, decode, encode } from './codec.js';
import { Reader } from './cursor.js';
import { maxSizeOf, minSizeOf } from './sizes.js';

/** @internal One type under one wire profile. Each function throws a ValueError that names the field. */
export interface Serializer<T> {
  /** The fewest bytes that a value takes. */
  readonly minBytes: number;
  /** The most bytes that a value takes. Infinity if it holds an `FwBuffer`. */
  readonly maxBytes: number;
  readonly serialize: (value: T) => Uint8Array;
  /** The value in `bytes`, which must hold exactly one. */
  readonly deserialize: (bytes: Uint8Array) => T;
  /** The value that starts at `at`, and where it ends. More may follow it. */
  readonly deserializeAt: (bytes: Uint8Array, at: number) => { value: T; end: number };
}

/** @internal How a component reads and writes a type under its context's `wire`. Make it once and keep it. */
export function serializerOf<T>(type: Type<T>, wire: WireProfile): Serializer<T> {
  const codec = codecOf(type, wire);
  return {
    minBytes: minSizeOf(type, wire),
    maxBytes: maxSizeOf(type, wire),
    serialize: (value) => encode(codec, value),
    deserialize: (bytes) => decode(codec, bytes),
    deserializeAt(bytes, at) {
      const reader = new Reader(bytes);
      reader.take(at);
      const value = codec.read(reader);
      return { value, end: bytes.length - reader.remaining };
    },
  };
}
