// The F´ frame: start word U32, payload length U32, payload, and a CRC-32 of all that.

import { z } from 'zod';
import { copyBytes, writeUnsigned } from '../../common/big-endian.js';
import { DESCRIPTOR } from '../../common/packets.js';
import { crc32 } from './crc32.js';

export const START_WORD = 0xdeadbeef;
export const HEADER_BYTES = 8;
export const OVERHEAD_BYTES = HEADER_BYTES + 4;

/** A descriptor, and a hub message with 65,535 bytes of data and the 16 bytes of header that it has with a U64 length. */
export const DEFAULT_MAX_PAYLOAD = 4 + 16 + 0xffff;

export const maxPayload = z
  .int()
  .min(4)
  .max(16 * 1024 * 1024)
  .default(DEFAULT_MAX_PAYLOAD);

/** A `descriptorBytes` above 0 puts the file descriptor before `data`. */
export function writeFrame(frame: Uint8Array, data: Uint8Array, dataBytes: number, descriptorBytes: 0 | 2 | 4): void {
  const end = HEADER_BYTES + descriptorBytes + dataBytes;
  writeUnsigned(frame, 0, 4, START_WORD);
  writeUnsigned(frame, 4, 4, end - HEADER_BYTES);
  if (descriptorBytes !== 0) writeUnsigned(frame, HEADER_BYTES, descriptorBytes, DESCRIPTOR.file);
  copyBytes(data, 0, dataBytes, frame, HEADER_BYTES + descriptorBytes);
  writeUnsigned(frame, end, 4, crc32(frame, 0, end));
}
