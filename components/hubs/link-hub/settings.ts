import { z } from 'zod';
import { LIMITS } from '../../../config/limits.js';
import { telemetryMs } from '../../common/telemetry-period.js';
import { MAX_FLIGHT } from './packets.js';

const KiB = 1024;
const MiB = 1024 * KiB;
const period = z.int().min(1).max(3_600_000);

export const busyPollMs = z.number().min(0).max(60_000).optional();

/** What a topology can give beside a link's transport. */
const linkKeys = {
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
  directCommands: z.boolean().default(true),
  busyPollMs,
};

/** Connecting and greeting take a few round trips, so they get this many times `timeoutMs`. */
export const HANDSHAKE_PATIENCE = 5;

function allowsForALostHeartbeat({ heartbeatMs, timeoutMs }: Record<'heartbeatMs' | 'timeoutMs', number>): boolean {
  return timeoutMs >= 2 * heartbeatMs;
}
const TIMEOUT_TOO_SHORT = { path: ['timeoutMs'], error: 'must be at least twice heartbeatMs' };

/** The keys that any kind of link takes. */
export const linkOptions = z.object(linkKeys).refine(allowsForALostHeartbeat, TIMEOUT_TOO_SHORT);

const priority = z.int().min(0).max(255);

/** One connection. Splitting a topology fills these in, and `Handling` in the framework says what each means. */
const connection = z.object({
  name: z.string(),
  type: z.string().default(''),
  /** Calls in one lane stay in order, and wait for each other. */
  lane: z.int().min(0).max(0xffff).default(0),
  priority: priority.default(0),
  urgent: z.array(z.object({ opcode: z.int().min(0).max(0xffff_ffff), priority })).optional(),
  depth: z.int().min(1).optional(),
  onFull: z.enum(['drop-oldest', 'receiver']).optional(),
  sender: z.string().optional(),
  independent: z.boolean().optional(),
  pooled: z.boolean().optional(),
  paceCalls: z.int().min(1).optional(),
});
export type Carried = z.output<typeof connection>;

const carried = z.array(connection).max(LIMITS.portArraySize).default([]);
const nodes = z.array(z.string()).max(LIMITS.nodes).default([]);

export const linkHubConfig = z
  .object({
    role: z.enum(['listener', 'dialler']),
    peer: z.string().default('the peer'),
    sends: carried,
    receives: carried,
    /** The nodes of which it tells the peer, and those of which the peer tells it. */
    tellsOf: nodes,
    hearsOf: nodes,
    ...linkKeys,
    /** How far beyond its window a connection can go with a burst that its receiver's queue would hold. */
    burstBytes: z
      .int()
      .min(0)
      .max(256 * MiB)
      .default(0),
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
