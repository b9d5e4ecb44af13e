import { crc32 as nativeCrc32 } from 'node:zlib';

export const POLYNOMIAL = 0xedb88320;
/** Below this, calling into zlib costs more than the tables do. */
const NATIVE_FROM_BYTES = 256;

/** Eight tables of 256. In table n, an entry is the CRC of that byte and n zero bytes, so eight bytes take one step. */
const TABLES = new Int32Array(8 * 256);
for (let byte = 0; byte < 256; byte++) {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ POLYNOMIAL : crc >>> 1;
  TABLES[byte] = crc;
}
for (let at = 256; at < TABLES.length; at++) TABLES[at] = (TABLES[at - 256]! >>> 8) ^ TABLES[TABLES[at - 256]! & 0xff]!;

/** zlib's CRC-32 of the bytes from `start` up to `end`, continuing from the CRC `before`. */
export function crc32(bytes: Uint8Array, start: number, end: number, before = 0): number {
  if (end - start >= NATIVE_FROM_BYTES) return nativeCrc32(bytes.subarray(start, end), before);
  let crc = ~before;
  let at = start;
  for (; at + 8 <= end; at += 8) {
    crc =
      TABLES[0x700 + ((crc ^ bytes[at]!) & 0xff)]! ^
      TABLES[0x600 + (((crc >>> 8) ^ bytes[at + 1]!) & 0xff)]! ^
      TABLES[0x500 + (((crc >>> 16) ^ bytes[at + 2]!) & 0xff)]! ^
      TABLES[0x400 + ((crc >>> 24) ^ bytes[at + 3]!)]! ^
      TABLES[0x300 + bytes[at + 4]!]! ^
      TABLES[0x200 + bytes[at + 5]!]! ^
      TABLES[0x100 + bytes[at + 6]!]! ^
      TABLES[bytes[at + 7]!]!;
  }
  for (; at < end; at++) crc = TABLES[(crc ^ bytes[at]!) & 0xff]! ^ (crc >>> 8);
  return ~crc >>> 0;
}
