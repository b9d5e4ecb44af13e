import { z } from 'zod';
import { LIMITS } from '../../../config/limits.js';
import { telemetryMs } from '../../common/telemetry-period.js';
import { MAX_FLIGHT } from './packets.js';

const KiB = 1024;
const MiB = 1024 * KiB;
const period = z.int().min(1).max(3_600_000);

/** What a topology can give beside a link's transport. */
export const linkKeys = {
  delivery: z.enum(['reliable', 'best-effort']).default('reliable'),
  windowBytes: z
    .int()
    .min(64)
    .max(256 * MiB)
    .optional(),
  maxCallBytes: z
    .int()
    .min(1)
    .max(256 * MiB)
    .default(16 * MiB + 64 * KiB),
  heartbeatMs: period.default(500),
  timeoutMs: period.default(3000),
};

export function allowsForALostHeartbeat({
  heartbeatMs,
  timeoutMs,
}: Record<'heartbeatMs' | 'timeoutMs', number>): boolean {
  return timeoutMs >= 2 * heartbeatMs;
}
export const TIMEOUT_TOO_SHORT = { path: ['timeoutMs'], error: 'must be at least twice heartbeatMs' };

const carried = z
  .array(
    z.object({
      name: z.string(),
      type: z.string().default(''),
      /** Calls in one lane stay in order, and wait for each other. */
      lane: z.int().min(0).max(0xffff).default(0),
      priority: z.int().min(0).max(255).default(0),
    }),
  )
  .max(LIMITS.portArraySize)
  .default([]);

export const linkHubConfig = z
  .object({
    role: z.enum(['listener', 'dialler']),
    peer: z.string().default('the peer'),
    sends: carried,
    receives: carried,
    ...linkKeys,
    packetBytes: z.int().min(64).max(65_535).default(1200),
    flightPackets: z.int().min(1).max(MAX_FLIGHT).default(MAX_FLIGHT),
    retryMs: period.default(20),
    telemetryMs,
  })
  .refine(allowsForALostHeartbeat, TIMEOUT_TOO_SHORT)
  // Data that goes stale should not wait behind much.
  .transform((config) => ({
    ...config,
    windowBytes: config.windowBytes ?? (config.delivery === 'reliable' ? MiB : 64 * KiB),
  }));

export type LinkHubConfig = z.output<typeof linkHubConfig>;
