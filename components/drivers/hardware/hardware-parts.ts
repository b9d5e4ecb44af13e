// The parts of a definition that the GPIO, I2C and SPI drivers have in common.

import type { z } from 'zod';
import { U32, bool, channel, event, type Context } from '../../../framework/index.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { milliseconds } from '../../common/settings.js';
import { telemetryMs } from '../../common/telemetry-period.js';
import { cause, peer as device } from '../shared/driver-parts.js';

export const hardwareConfig = { retryMs: milliseconds.min(1).default(500), telemetryMs };

export const hardwareSheet = {
  // The queue is what runs requests one at a time, in order.
  kind: 'active',
  runLevel: RUN_LEVEL.driver,
  events: {
    Opened: event('ACTIVITY_HI', 'Opened {}', { device }),
    OpenError: event('WARNING_HI', 'Cannot open {}: {}', { device, cause }),
    Closed: event('WARNING_HI', 'Lost {}: {}', { device, cause }),
    TransferError: event(
      'WARNING_HI',
      'Cannot use {}: {}',
      { device, cause },
      { throttle: { count: 20, everyMs: 10_000 } },
    ),
  },
  telemetry: { Open: channel(bool), Errors: channel(U32) },
} as const;

export const ON_LINUX = { requires: { platforms: ['linux'] } };
export const SIMULATED = { name: 'sim' };

type AnyHardware = typeof hardwareSheet & {
  readonly name: string;
  readonly config: z.ZodObject<typeof hardwareConfig>;
};

/** What the shared code needs of a driver's context. */
export type HardwareContext = Pick<Context<AnyHardware>, 'config' | 'clock' | 'log' | 'tlm'>;
