import { crc32 as nativeCrc32 } from 'node:zlib';

export const POLYNOMIAL = 0xedb88320;
/** Below this, calling into zlib costs more than the table does. */
const NATIVE_FROM_BYTES = 128;

const TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ POLYNOMIAL : crc >>> 1;
  return crc;
});

/** zlib's CRC-32 of the bytes from `start` up to `end`, continuing from the CRC `before`. */
export function crc32(bytes: Uint8Array, start: number, end: number, before = 0): number {
  if (end - start >= NATIVE_FROM_BYTES) return nativeCrc32(bytes.subarray(start, end), before);
  let crc = ~before;
  for (let at = start; at < end; at++) crc = TABLE[(crc ^ bytes[at]!) & 0xff]! ^ (crc >>> 8);
  return ~crc >>> 0;
}
