import { z } from 'zod';
import { DEFAULTS } from '../../../config/defaults.js';
import { LIMITS } from '../../../config/limits.js';
import { filePath, milliseconds } from '../../common/settings.js';
import { telemetryMs } from '../../common/telemetry-period.js';
import { LARGEST_PAYLOAD } from './hub-message.js';

const portCount = z.int().min(0).max(LIMITS.portArraySize);
const indices = z
  .array(
    z
      .int()
      .min(0)
      .max(LIMITS.portArraySize - 1),
  )
  .default([]);
const size = z.int().min(32).max(LARGEST_PAYLOAD).optional();

/** What is known of the deployment on the other side. A limit that is left out is not enforced. */
const peer = z.object({
  /** Its `FW_COM_BUFFER_MAX_SIZE`. */
  comBufferBytes: size,
  /** The most that its driver reads at once, where one read has to be one message. */
  datagramBytes: size,
  /** The largest F´ frame that its deframer takes. */
  frameBytes: size,
  /** The outputs of its hub that lead somewhere. */
  connected: z
    .object({
      serialOut: indices,
      bufferOut: indices,
      eventOut: z.boolean().default(false),
      tlmOut: z.boolean().default(false),
      cmdDispOut: indices,
      cmdRespOut: indices,
    })
    .optional(),
  // These two are read while the topology loads: see framework/topology/check/peer-dictionaries.ts.
  dictionary: filePath.optional(),
  prefix: z
    .string()
    .regex(/^[A-Za-z_]\w*$/, 'use letters, digits and _, with a letter first')
    .optional(),
});

export const hubConfig = z.object({
  serialPorts: portCount.default(DEFAULTS.hubPorts),
  bufferPorts: portCount.default(DEFAULTS.hubPorts),
  // None by default: F´ up to 4.1 asserts on a command or response message.
  commandPorts: portCount.default(0),
  telemetryMs,
  peer: peer.optional(),
  whileAway: z.enum(['hold', 'drop']).default('hold'),
  pace: z.object({ messages: z.int().min(1).max(1_000_000), everyMs: milliseconds.min(1) }).optional(),
  backlogBytes: z
    .int()
    .min(1024)
    .max(2 ** 28)
    .default(2 ** 18),
});

export type HubConfig = z.output<typeof hubConfig>;

/** Otherwise each message goes straight to the transport. */
export function hasBacklog({ pace, whileAway }: HubConfig): boolean {
  return pace !== undefined || whileAway === 'drop';
}
