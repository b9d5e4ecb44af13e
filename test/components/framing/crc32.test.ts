import fc from 'fast-check';
import { crc32 as expected } from 'node:zlib';
import { expect, test } from 'vitest';
import { crc32 } from '../../../components/framing/fprime/crc32.js';

test("the CRC is zlib's at every length, offset and starting value", () => {
  const bytes = Uint8Array.from({ length: 400 }, (_, i) => Math.imul(i, 0x9e3779b1) >>> 24);
  fc.assert(
    fc.property(fc.nat(99), fc.nat(300), fc.nat(2 ** 32 - 1), (start, length, before) => {
      expect(crc32(bytes, start, start + length, before)).toBe(expected(bytes.subarray(start, start + length), before));
    }),
  );
});
