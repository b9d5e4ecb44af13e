import { ValueError, show } from '../types/errors.js';
import { integerRange } from '../types/primitives.js';
import type { IntegerName } from '../types/type.js';
import type { Codec, Reader, Writer } from './cursor.js';

// Floats and bigints are converted here, which is cheaper than a DataView for each message.
const scratch = new DataView(new ArrayBuffer(8));

function write8(writer: Writer, value: number): void {
  const at = writer.claim(1);
  writer.bytes[at] = value;
}

function write16(writer: Writer, value: number): void {
  const at = writer.claim(2);
  writer.bytes[at] = value >> 8;
  writer.bytes[at + 1] = value;
}

export function write32(writer: Writer, value: number): void {
  const at = writer.claim(4);
  const { bytes } = writer;
  bytes[at] = value >> 24;
  bytes[at + 1] = value >> 16;
  bytes[at + 2] = value >> 8;
  bytes[at + 3] = value;
}

function writeScratch64(writer: Writer): void {
  write32(writer, scratch.getInt32(0));
  write32(writer, scratch.getInt32(4));
}

function read8(reader: Reader): number {
  return reader.bytes[reader.take(1)]!;
}

function read16(reader: Reader): number {
  const at = reader.take(2);
  return (reader.bytes[at]! << 8) | reader.bytes[at + 1]!;
}

function int32At(bytes: Uint8Array, at: number): number {
  return (bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!;
}

export function read32(reader: Reader): number {
  return int32At(reader.bytes, reader.take(4));
}

function readScratch64(reader: Reader): DataView {
  const at = reader.take(8);
  scratch.setInt32(0, int32At(reader.bytes, at));
  scratch.setInt32(4, int32At(reader.bytes, at + 4));
  return scratch;
}

function outOfRange(name: IntegerName, value: unknown): ValueError {
  const [min, max] = integerRange(name);
  const form = name.endsWith('64') ? 'a bigint' : 'a whole number';
  return new ValueError(`${show(value)} is outside ${name} (${form} from ${String(min)} to ${String(max)})`);
}

function integerCheck(name: IntegerName): (value: unknown) => number {
  const [min, max] = integerRange(name).map(Number) as [number, number];
  return (value) => {
    // Adding 0 turns -0 into the 0 that the wire would give.
    if (typeof value === 'number' && value >= min && value <= max && Math.floor(value) === value) {
      return value + 0;
    }
    throw outOfRange(name, value);
  };
}

function bigIntegerCodec(name: 'U64' | 'I64'): Codec<bigint> {
  const [min, max] = integerRange(name);
  const copy = (value: unknown): bigint => {
    if (typeof value === 'bigint' && value >= min && value <= max) return value;
    throw outOfRange(name, value);
  };
  return {
    copy,
    write(writer, value) {
      scratch.setBigUint64(0, copy(value));
      writeScratch64(writer);
    },
    read: name === 'U64' ? (r) => readScratch64(r).getBigUint64(0) : (r) => readScratch64(r).getBigInt64(0),
  };
}

const u8 = integerCheck('U8');
const u16 = integerCheck('U16');
const u32 = integerCheck('U32');
const i8 = integerCheck('I8');
const i16 = integerCheck('I16');
const i32 = integerCheck('I32');

// Spelled out, so that each function has one callee for the JIT to inline.
export const INTEGER_CODECS: Readonly<Record<IntegerName, Codec<number> | Codec<bigint>>> = {
  U8: { copy: u8, write: (w, v) => write8(w, u8(v)), read: read8 },
  U16: { copy: u16, write: (w, v) => write16(w, u16(v)), read: read16 },
  U32: { copy: u32, write: (w, v) => write32(w, u32(v)), read: (r) => read32(r) >>> 0 },
  I8: { copy: i8, write: (w, v) => write8(w, i8(v)), read: (r) => (read8(r) << 24) >> 24 },
  I16: { copy: i16, write: (w, v) => write16(w, i16(v)), read: (r) => (read16(r) << 16) >> 16 },
  I32: { copy: i32, write: (w, v) => write32(w, i32(v)), read: read32 },
  U64: bigIntegerCodec('U64'),
  I64: bigIntegerCodec('I64'),
};

function f64(value: unknown): number {
  if (typeof value === 'number') return value;
  throw new ValueError(`${show(value)} is not a number`);
}

function f32(value: unknown): number {
  const rounded = Math.fround(f64(value));
  if (Number.isFinite(rounded) || !Number.isFinite(value)) return rounded;
  throw new ValueError(`${show(value)} is outside F32 (about ±3.4e38)`);
}

// NaN has many bit patterns, and which one the processor holds must not show on the wire.
const QUIET_NAN_32 = 0x7fc00000;
const QUIET_NAN_64 = 0x7ff8000000000000n;

export const F32_CODEC: Codec<number> = {
  copy: f32,
  write(writer, value) {
    scratch.setFloat32(0, f32(value));
    write32(writer, Number.isNaN(value) ? QUIET_NAN_32 : scratch.getInt32(0));
  },
  read(reader) {
    scratch.setInt32(0, read32(reader));
    return scratch.getFloat32(0);
  },
};

export const F64_CODEC: Codec<number> = {
  copy: f64,
  write(writer, value) {
    if (Number.isNaN(value)) scratch.setBigUint64(0, QUIET_NAN_64);
    else scratch.setFloat64(0, f64(value));
    writeScratch64(writer);
  },
  read: (reader) => readScratch64(reader).getFloat64(0),
};

function boolean(value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw new ValueError(`${show(value)} is not true or false`);
}

const hex = (byte: number): string => `0x${byte.toString(16).padStart(2, '0')}`;

export function boolCodec(trueByte: number, falseByte: number): Codec<boolean> {
  return {
    copy: boolean,
    write: (writer, value) => write8(writer, boolean(value) ? trueByte : falseByte),
    read(reader) {
      const byte = read8(reader);
      if (byte === trueByte || byte === falseByte) return byte === trueByte;
      throw new ValueError(`the byte 0x${byte.toString(16)} is not a bool (${hex(trueByte)} or ${hex(falseByte)})`);
    },
  };
}

/** The length before a string or bytes. */
export interface Length {
  readonly write: (writer: Writer, length: number) => void;
  /** Above 2^53 it is rounded, which is still far over every limit. */
  readonly read: (reader: Reader) => number;
}

/** The kinds of length, by their width in bytes. */
export const LENGTHS: Readonly<Record<2 | 4 | 8, Length>> = {
  2: { write: write16, read: read16 },
  4: { write: write32, read: (reader) => read32(reader) >>> 0 },
  8: {
    write(writer, length) {
      write32(writer, 0);
      write32(writer, length);
    },
    read(reader) {
      const at = reader.take(8);
      return (int32At(reader.bytes, at) >>> 0) * 2 ** 32 + (int32At(reader.bytes, at + 4) >>> 0);
    },
  },
};
