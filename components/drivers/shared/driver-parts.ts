// The parts of a definition that the built-in drivers have in common.

import { z } from 'zod';
import { Sched, U32, U64, bool, channel, input, string, type Context } from '../../../framework/index.js';
import { ByteStreamDriverModel, Disconnect } from '../../common/byte-stream-model.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { milliseconds } from '../../common/settings.js';
import { telemetryMs } from '../../common/telemetry-period.js';
import { DEFAULT_RETRY } from '../../os/sockets/socket-read-task.js';

const MiB = 1024 * 1024;

export const cause = string(200);
export const peer = string(120);

const driverConfig = {
  reconnect: z.boolean().default(true),
  retryMinMs: milliseconds.min(1).default(DEFAULT_RETRY.minMs),
  retryMaxMs: milliseconds.min(1).default(DEFAULT_RETRY.maxMs),
  sendBufferSize: z
    .int()
    .min(64)
    .max(256 * MiB)
    .default(MiB / 4),
  recvBufferSize: z
    .int()
    .min(1)
    .max(16 * MiB)
    .default(1024),
  telemetryMs,
};

/** Refuses waits between tries that contradict each other. */
export function driverSchema<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<typeof driverConfig & Shape> {
  return z.object({ ...driverConfig, ...shape }).refine(
    (config) => {
      const { retryMinMs, retryMaxMs } = config as Record<'retryMinMs' | 'retryMaxMs', number>;
      return retryMinMs <= Math.max(retryMaxMs, DEFAULT_RETRY.minMs);
    },
    { path: ['retryMinMs'], error: 'cannot be more than retryMaxMs' },
  );
}

export const driverSheet = {
  kind: 'passive',
  runLevel: RUN_LEVEL.driver,
  inputs: { ...ByteStreamDriverModel.inputs, run: input.sync(Sched), disconnect: input.sync(Disconnect) },
  outputs: ByteStreamDriverModel.outputs,
  telemetry: {
    BytesSent: channel(U64),
    BytesRecv: channel(U64),
    Connected: channel(bool),
    Reconnects: channel(U32),
  },
} as const;

export type AnyDriver = typeof driverSheet & {
  readonly name: string;
  readonly config: z.ZodObject<typeof driverConfig>;
};

/** What the shared code needs of a driver's context. */
export type DriverContext = Omit<Context<AnyDriver>, 'log'>;
