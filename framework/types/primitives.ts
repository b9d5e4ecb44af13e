import { requireInteger } from './rules.js';
import { makeType, type IntegerName, type Type } from './type.js';

function integer<T>(name: IntegerName): Type<T> {
  return makeType({ kind: 'integer', name, bits: Number(name.slice(1)), signed: name.startsWith('I') });
}

/** An unsigned integer of 8 bits. */
export const U8: Type<number> = integer('U8');
/** An unsigned integer of 16 bits. */
export const U16: Type<number> = integer('U16');
/** An unsigned integer of 32 bits. */
export const U32: Type<number> = integer('U32');
/** An unsigned integer of 64 bits, as a `bigint`. */
export const U64: Type<bigint> = integer('U64');
/** A signed integer of 8 bits. */
export const I8: Type<number> = integer('I8');
/** A signed integer of 16 bits. */
export const I16: Type<number> = integer('I16');
/** A signed integer of 32 bits. */
export const I32: Type<number> = integer('I32');
/** A signed integer of 64 bits, as a `bigint`. */
export const I64: Type<bigint> = integer('I64');
/** A floating-point number of 32 bits. */
export const F32: Type<number> = makeType({ kind: 'float', name: 'F32', bits: 32 });
/** A floating-point number of 64 bits. */
export const F64: Type<number> = makeType({ kind: 'float', name: 'F64', bits: 64 });
/** True or false, in one byte. */
export const bool: Type<boolean> = makeType({ kind: 'bool', name: 'bool' });

/** The most that a U16 length can count. It holds for wider lengths too, so that a type fits every wire profile. */
export const MAX_PREFIXED_BYTES = 0xffff;

function prefixed<T>(kind: 'string' | 'bytes', maxBytes: number): Type<T> {
  requireInteger(maxBytes, 0, MAX_PREFIXED_BYTES, `The size of ${kind}()`);
  return makeType({ kind, name: `${kind}(${maxBytes})`, maxBytes });
}

/** Text of at most `maxBytes` bytes of UTF-8. */
export function string(maxBytes: number): Type<string> {
  return prefixed('string', maxBytes);
}

/** Up to `maxBytes` raw bytes, copied like any other value. For bulk data see `FwBuffer`. */
export function bytes(maxBytes: number): Type<Uint8Array> {
  return prefixed('bytes', maxBytes);
}

export function integerRange(name: IntegerName): [min: bigint, max: bigint] {
  const span = 1n << BigInt(name.slice(1));
  return name.startsWith('I') ? [-span / 2n, span / 2n - 1n] : [0n, span - 1n];
}
