// F´'s parameter file: records of 0xA5, a size U32, an id U32 and the value. From F´ 4.2 a CRC comes first.

import { crc32 } from 'node:zlib';

const DELIMITER = 0xa5;
const HEADER_BYTES = 9;
const MAX_VALUE_BYTES = 0xffff;
const CRC_BYTES = 4;
export const MAX_FILE_BYTES = 16 * 1024 * 1024;

/** Serialized values, by id. */
export type Values = Map<number, Uint8Array>;

/** Whether a file of these values would be small enough to be read back. */
export function fitsAFile(values: Values): boolean {
  return [...values.values()].reduce((sum, { length }) => sum + HEADER_BYTES + length, CRC_BYTES) <= MAX_FILE_BYTES;
}

/** F´ leaves out the final inversion of the standard CRC-32. */
const checksumOf = (records: Uint8Array): number => ~crc32(records) >>> 0;

export function writeParameterFile(values: ReadonlyMap<number, Uint8Array>, withCrc: boolean): Uint8Array {
  const records = Buffer.concat(
    [...values].flatMap(([id, value]) => {
      const header = Buffer.alloc(HEADER_BYTES, DELIMITER);
      header.writeUInt32BE(4 + value.length, 1);
      header.writeUInt32BE(id, 5);
      return [header, value];
    }),
  );
  if (!withCrc) return records;
  const file = Buffer.concat([Buffer.alloc(CRC_BYTES), records]);
  file.writeUInt32BE(checksumOf(records));
  return file;
}

function readRecords(records: Buffer): Values {
  const values: Values = new Map();
  for (let at = 0, record = 0; at < records.length; record++) {
    if (records[at] !== DELIMITER) throw new Error(`record ${record} has no delimiter`);
    const size = at + HEADER_BYTES <= records.length ? records.readUInt32BE(at + 1) - 4 : Infinity;
    const end = at + HEADER_BYTES + size;
    if (size < 0 || size > MAX_VALUE_BYTES || end > records.length)
      throw new Error(`record ${record} is cut short, or its size is wrong`);
    values.set(records.readUInt32BE(at + 5), new Uint8Array(records.subarray(at + HEADER_BYTES, end)));
    at = end;
  }
  return values;
}

/** Reads either form, and the CRC in either byte order. Throws an error that says what is wrong. */
export function readParameterFile(bytes: Uint8Array): Values {
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const stored = file.length < CRC_BYTES ? [] : [file.readUInt32BE(), file.readUInt32LE()];
  const afterCrc = file.subarray(CRC_BYTES);
  if (stored.includes(checksumOf(afterCrc))) return readRecords(afterCrc);
  if (file.length > 0 && file[0] !== DELIMITER) throw new Error('its CRC is wrong, or it is not a parameter file');
  return readRecords(file);
}
