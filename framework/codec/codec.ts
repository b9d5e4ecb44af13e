import {
  DEFAULT_WIRE_PROFILE,
  WIRE_PROFILES,
  type WireProfile,
  type WireProfileName,
} from '../../config/wire-profiles.js';
import { ValueError, show } from '../types/errors.js';
import { requireType, shapeOf, type Settled, type Type } from '../types/type.js';
import { BUFFER_CODEC, bytesCodec, stringCodec } from './blobs.js';
import { arrayCodec, enumCodec, structCodec, timeCodec } from './composites.js';
import { Reader, Writer, type Codec } from './cursor.js';
import { F32_CODEC, F64_CODEC, INTEGER_CODECS, LENGTHS, boolCodec } from './numbers.js';
import { profileOf, requireProfile } from './profile.js';

type Codecs = WeakMap<Type, Codec>;

const codecsByProfile = new WeakMap<WireProfile, Codecs>();
/** Profiles that write values alike share their codecs. */
const codecsByParts = new Map<string, Codecs>();
const writer = new Writer();

function codecsFor(wire: WireProfile): Codecs {
  requireProfile(wire);
  const parts = [wire.frameworkEnum, wire.sizeBytes, wire.trueByte, wire.falseByte].join();
  const codecs = codecsByParts.get(parts) ?? new WeakMap();
  codecsByParts.set(parts, codecs);
  codecsByProfile.set(wire, codecs);
  return codecs;
}

/** The codec of a type, compiled on first use. */
export function codecOf<T>(type: Type<T>, wire: WireProfile = WIRE_PROFILES[DEFAULT_WIRE_PROFILE]): Codec<T> {
  const cache = codecsByProfile.get(wire) ?? codecsFor(wire);
  let codec = cache.get(type);
  if (codec === undefined) {
    codec = compile(type, wire);
    cache.set(type, codec);
  }
  return codec as Codec<T>;
}

function compile(type: Type, wire: WireProfile): Codec {
  requireType(type, 'A codec');
  const shape = shapeOf(type);
  switch (shape.kind) {
    case 'integer':
      return INTEGER_CODECS[shape.name];
    case 'float':
      return shape.bits === 32 ? F32_CODEC : F64_CODEC;
    case 'bool':
      return boolCodec(wire.trueByte, wire.falseByte);
    case 'string':
      return stringCodec(shape.maxBytes, LENGTHS[wire.sizeBytes]);
    case 'bytes':
      return bytesCodec(shape.maxBytes, LENGTHS[wire.sizeBytes]);
    case 'buffer':
      return BUFFER_CODEC;
    case 'enum': {
      const stored = shape.representation === 'profile' ? wire.frameworkEnum : shape.representation;
      return enumCodec(shape.name, shape.constants, INTEGER_CODECS[stored], stored.endsWith('64') ? BigInt : Number);
    }
    case 'array':
      return arrayCodec(codecOf(shape.element, wire), shape.length);
    case 'struct':
    case 'time': {
      const members = structCodec(Object.entries(shape.fields).map(([name, field]) => [name, codecOf(field, wire)]));
      return shape.kind === 'time' ? timeCodec(members) : members;
    }
  }
}

export function encode(codec: Codec, value: unknown): Uint8Array {
  writer.begin();
  codec.write(writer, value);
  return writer.finish();
}

/** Gives back the memory of what `encode` has just returned, once that has been copied. */
export function discardEncoded(message: Uint8Array): void {
  writer.takeBack(message);
}

export function decode<T>(codec: Codec<T>, bytes: Uint8Array): T {
  if (!(bytes instanceof Uint8Array)) throw new ValueError(`${show(bytes)} is not a Uint8Array`);
  const reader = new Reader(bytes);
  const value = codec.read(reader);
  requireEnd(reader);
  return value;
}

/** Throws a ValueError unless every byte has been read. */
export function requireEnd(reader: Reader): void {
  if (reader.remaining > 0) throw new ValueError(`${reader.remaining} byte(s) are left over`);
}

/** The bytes that F´ uses for a value. In a component, give the context's `wire`. Throws a ValueError that names the field. */
export function serialize<T>(
  type: Type<T>,
  value: Settled<T>,
  wire: WireProfileName | WireProfile = DEFAULT_WIRE_PROFILE,
): Uint8Array {
  return encode(codecOf(type, profileOf(wire)), value);
}

/** The value in `bytes`, which must hold exactly one. Throws a ValueError that names the field. */
export function deserialize<T>(
  type: Type<T>,
  bytes: Uint8Array,
  wire: WireProfileName | WireProfile = DEFAULT_WIRE_PROFILE,
): T {
  return decode(codecOf(type, profileOf(wire)), bytes);
}
