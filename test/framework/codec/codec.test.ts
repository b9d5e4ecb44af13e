import fc from 'fast-check';
import {
  F32,
  F64,
  I16,
  I32,
  I64,
  I8,
  Severity,
  Time,
  U16,
  U32,
  U64,
  U8,
  ValueError,
  bool,
  bytes,
  defineArray,
  defineEnum,
  defineStruct,
  deserialize,
  serialize,
  string,
} from 'tprime';
import { expect, test } from 'vitest';
import { fitText } from '../../../framework/codec/blobs.js';
import { codecOf } from '../../../framework/codec/codec.js';
import { fromHex, hex } from '../../support/network.js';

const Mode = defineEnum('Test.Mode', ['OFF', 'ON']);
const Inner = defineStruct('Test.Inner', { mode: Mode, path: defineArray('Test.Path', I16, 3), at: Time });
const Everything = defineStruct('Test.Everything', {
  u8: U8,
  u16: U16,
  u32: U32,
  u64: U64,
  i8: I8,
  i32: I32,
  i64: I64,
  f32: F32,
  f64: F64,
  flag: bool,
  text: string(60),
  blob: bytes(20_000),
  inner: Inner,
});

const int = (min, max) => fc.integer({ min, max });
const everything = fc.record({
  u8: int(0, 255),
  u16: int(0, 65535),
  u32: int(0, 2 ** 32 - 1),
  i8: int(-128, 127),
  i32: fc.integer(),
  u64: fc.bigInt(0n, 2n ** 64n - 1n),
  i64: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
  f32: fc.double({ min: -1e38, max: 1e38 }),
  f64: fc.double(),
  flag: fc.boolean(),
  text: fc.string({ unit: 'binary', maxLength: 15 }),
  blob: int(0, 20_000).map((length) => new Uint8Array(length).fill(length)),
  inner: fc.record({
    mode: fc.constantFrom('OFF', 'ON'),
    path: fc.array(fc.oneof(int(-32768, 32767), fc.constant(-0)), { minLength: 3, maxLength: 3 }),
    at: fc.record({
      base: int(0, 3),
      context: int(0, 255),
      seconds: int(0, 2 ** 32 - 1),
      microseconds: int(0, 999_999),
    }),
  }),
});

test('a copy within a process equals a round trip through bytes', () => {
  fc.assert(
    fc.property(everything, (value) => {
      const { blob, ...copied } = codecOf(Everything).copy(value);
      const { blob: sentBlob, ...sent } = deserialize(Everything, serialize(Everything, value));
      expect(sent).toEqual(copied);
      expect(hex(sentBlob)).toBe(hex(blob));
    }),
  );
});

test('serialized bytes stay intact while later values are serialized', () => {
  const Text = string(9000);
  const texts = Array.from({ length: 50 }, (_, i) => String(i).repeat(i * 90));
  expect(texts.map((text) => serialize(Text, text)).map((data) => deserialize(Text, data))).toEqual(texts);
});

test('any bytes decode to a value that encodes to the same bytes, or are refused with a ValueError', () => {
  const Small = defineStruct('Test.Small', { flag: bool, blob: bytes(3), n: I8 });
  const likely = fc.array(fc.constantFrom(0, 0, 0, 1, 2, 0x41, 0xc3, 0xff), { minLength: 3, maxLength: 6 });
  const outcomes = new Set();
  const property = fc.property(likely, (list) => {
    let value;
    try {
      value = deserialize(Small, Uint8Array.from(list));
    } catch (error) {
      expect(error).toBeInstanceOf(ValueError);
      outcomes.add('refused');
      return;
    }
    expect([...serialize(Small, value)]).toEqual(list);
    outcomes.add('decoded');
  });
  fc.assert(property, { numRuns: 2000 });
  expect(outcomes.size).toBe(2);
});

const good = { mode: 'ON', path: [1, 2, 3], at: { base: 0, context: 0, seconds: 0, microseconds: 0 } };

test.each([
  [U8, 256, '256 is outside U8 (a whole number from 0 to 255)'],
  [U32, -1, '-1 is outside U32'],
  [I32, 1.5, '1.5 is outside I32'],
  [U16, NaN, 'NaN is outside U16'],
  [U16, '1', "'1' is outside U16"],
  [U64, 1, '1 is outside U64 (a bigint from 0 to 18446744073709551615)'],
  [I64, 2n ** 63n, '9223372036854775808n is outside I64'],
  [F32, 1e39, '1e+39 is outside F32'],
  [F64, null, 'null is not a number'],
  [bool, 1, '1 is not true or false'],
  [string(3), 'éé', '4 bytes is over the limit of 3'],
  [string(8), '\ud800', 'half a surrogate pair'],
  [bytes(1), [1], 'is not a Uint8Array'],
  [Mode, 'toString', "'toString' is not a constant of Test.Mode (OFF, ON)"],
  [Inner, undefined, 'undefined is not an object'],
  [Inner, { ...good, mode: undefined }, 'mode: undefined is not a constant'],
  [Inner, { ...good, path: [1, 2] }, 'path: needs 3 element(s), but has 2'],
  [Inner, { ...good, path: [1, 2, 40000] }, 'path[2]: 40000 is outside I16'],
  [Inner, { ...good, at: { ...good.at, microseconds: 1e6 } }, 'at.microseconds: 1000000 is not below 1000000'],
])('a value outside its type is refused, as bytes and as a copy: %#', (type, value, message) => {
  expect(() => serialize(type, value)).toThrow(message);
  expect(() => codecOf(type).copy(value)).toThrow(message);
});

test('short and surplus bytes are refused, naming the field', () => {
  expect(() => deserialize(Inner, fromHex('000000010001'))).toThrow('path[1]: needs 2 byte(s), but 0 remain');
  expect(() => deserialize(U8, fromHex('0102'))).toThrow('1 byte(s) are left over');
});

test('a leading byte order mark is part of a string', () => {
  expect(deserialize(string(8), serialize(string(8), '\ufeffa'))).toBe('\ufeffa');
});

test("F´'s own enums take the width of the wire profile", () => {
  expect(hex(serialize(Severity, 'WARNING_HI'))).toBe('02');
  expect(hex(serialize(Severity, 'WARNING_HI', 'fprime-4.0'))).toBe('00000002');
  expect(deserialize(Severity, fromHex('00000002'), 'fprime-3.5')).toBe('WARNING_HI');
});

test('fields may be named like keywords, or like the variables of the compiled code', () => {
  const Odd = defineStruct('Test.Odd', { class: U8, value: U8, field: U8, constructor: U8, kind: U8 });
  const value = { class: 1, value: 2, field: 3, constructor: 4, kind: 5 };
  expect(deserialize(Odd, serialize(Odd, value))).toEqual(value);
});

test('fitted text is valid for its type and starts like the original', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), int(0, 20), (text, size) => {
      const fitted = fitText(text, size);
      expect(deserialize(string(size), serialize(string(size), fitted))).toBe(fitted);
      expect(text.startsWith(fitted.replace(/...$/, ''))).toBe(true);
    }),
  );
});
