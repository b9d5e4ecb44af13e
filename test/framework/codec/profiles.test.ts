import fc from 'fast-check';
import { Severity, Time, U16, bool, bytes, defineArray, defineStruct, deserialize, serialize, string } from 'tprime';
import { expect, test } from 'vitest';
import { WIRE_PROFILES } from '../../../config/wire-profiles.js';
import { discardEncoded } from '../../../framework/codec/codec.js';
import { serializerOf } from '../../../framework/codec/serializer.js';
import { fromHex, hex } from '../../support/network.js';

const changed = (parts) => ({ ...WIRE_PROFILES['fprime-4.1'], ...parts });

test.each([
  ['fprime-4.1', '0007'],
  [changed({ sizeBytes: 4 }), '00000007'],
  ['fprime-4.4', '0000000000000007'],
])('the profile gives the width of a length: %#', (wire, length) => {
  const encoded = `${length}736571732fc3a9`;
  expect(hex(serialize(string(240), 'seqs/é', wire))).toBe(encoded);
  expect(deserialize(string(240), fromHex(encoded), wire)).toBe('seqs/é');
  expect(hex(deserialize(bytes(7), fromHex(encoded), wire))).toBe(encoded.slice(length.length));
});

test.each(['0000000100000001', '00000000ffffffff', 'ffffffffffffffff'])('the length %s is over the limit', (length) => {
  expect(() => deserialize(string(8), fromHex(`${length}41`), 'fprime-4.4')).toThrow('over the limit of 8');
});

test('the profile gives the bytes for true and false', () => {
  const wire = changed({ trueByte: 1, falseByte: 2 });
  expect([true, false].map((value) => hex(serialize(bool, value, wire)))).toEqual(['01', '02']);
  expect(deserialize(bool, fromHex('02'), wire)).toBe(false);
  expect(() => deserialize(bool, fromHex('ff'), wire)).toThrow('not a bool (0x01 or 0x02)');
});

test.each([changed({ sizeBytes: 3 }), changed({ trueByte: 0 }), {}, 'fprime-9'])('%j is no profile', (wire) => {
  expect(() => serialize(bool, true, wire)).toThrow('is not a wire profile');
});

test.each(Object.values(WIRE_PROFILES))(
  "in $name a type's sizes are those of its least and greatest values",
  (wire) => {
    const names = defineArray('Test.Names', string(3), 2);
    const type = defineStruct('Test.Sized', { names, severity: Severity, at: Time, n: U16, flag: bool });
    const value = { severity: 'FATAL', at: { base: 0, context: 0, seconds: 0, microseconds: 0 }, n: 0, flag: true };
    const { minBytes, maxBytes, serialize: write } = serializerOf(type, wire);
    expect([minBytes, maxBytes]).toEqual(['', 'abc'].map((name) => write({ ...value, names: [name, name] }).length));
  },
);

test('a value can be read from the middle of some bytes', () => {
  const { deserializeAt } = serializerOf(string(4), WIRE_PROFILES['fprime-4.1']);
  expect(deserializeAt(fromHex('ff00026869ff'), 1)).toEqual({ value: 'hi', end: 5 });
});

test('any bytes are text that keeps their ASCII, and that fits the type again', () => {
  const ascii = (codes) => codes.filter((code) => code < 0x80 && code !== 0x3f);
  const likely = fc.array(fc.constantFrom(0x41, 0x80, 0xb0, 0xbd, 0xbf, 0xc3, 0xe2, 0xef, 0xf0, 0xff), {
    maxLength: 8,
  });
  const property = fc.property(likely, fc.nat(4), (list, spare) => {
    const type = string(list.length + spare);
    const text = deserialize(type, Uint8Array.of(0, list.length, ...list));
    expect(ascii([...serialize(type, text).subarray(2)])).toEqual(ascii(list));
  });
  fc.assert(property, { numRuns: 500 });
});

test('only the latest message can be taken back, and only once', () => {
  const [older, latest] = [1, 2].map((n) => serialize(U16, n));
  discardEncoded(older);
  discardEncoded(latest);
  discardEncoded(latest);
  const next = serialize(U16, 3);
  expect([hex(older), next.byteOffset]).toEqual(['0001', latest.byteOffset]);
});
