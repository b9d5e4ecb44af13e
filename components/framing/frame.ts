// The F´ frame: start word U32, payload length U32, payload, and a CRC-32 of all that.

import { z } from 'zod';

export const START_WORD = 0xdeadbeef;
export const HEADER_BYTES = 8;
export const OVERHEAD_BYTES = HEADER_BYTES + 4;

/** The default fits the largest hub message: 10 bytes of header and 65,535 of data, behind a descriptor. */
export const maxPayload = z
  .int()
  .min(4)
  .max(16 * 1024 * 1024)
  .default(4 + 10 + 0xffff);
