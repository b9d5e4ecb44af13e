import { z } from 'zod';
import { U16, definePort } from '../../../framework/index.js';
import { readUnsigned, writeUnsigned } from '../../common/big-endian.js';

export const SPACE_HEADER_BYTES = 6;
export const IDLE_APID = 0x7ff;
export const COUNT_MODULUS = 0x4000;
const UNSEGMENTED = 0xc000;

/** The ground system keeps one count for each APID, for both directions. */
export const ApidCount = definePort('Svc.Ccsds.ApidCount', { apid: U16, count: U16 });

export const spacecraftId = z.int().min(0).max(0x3ff).default(0x44);

/** Writes the header of an unsegmented packet. For one on its way up, `apid` has the type bit too. */
export function writeSpaceHeader(bytes: Uint8Array, at: number, apid: number, count: number, dataBytes: number): void {
  writeUnsigned(bytes, at, 2, apid);
  writeUnsigned(bytes, at + 2, 2, UNSEGMENTED | count);
  writeUnsigned(bytes, at + 4, 2, dataBytes - 1);
}

/** Undefined unless a whole packet of version 0 starts there. */
export function readSpacePacket(
  bytes: Uint8Array,
  at: number,
): { apid: number; count: number; data: Uint8Array } | undefined {
  const start = at + SPACE_HEADER_BYTES;
  const end = start + readUnsigned(bytes, at + 4, 2) + 1;
  if (end > bytes.length || bytes[at]! >> 5 !== 0) return undefined;
  return {
    apid: readUnsigned(bytes, at, 2) & IDLE_APID,
    count: readUnsigned(bytes, at + 2, 2) % COUNT_MODULUS,
    data: bytes.subarray(start, end),
  };
}
