import type { Emitter } from 'mitt';
import type { WireProfile } from '../../config/wire-profiles.js';
import type { Pacer } from './pacer.js';
import type { Observations } from './records.js';
import type { Reporter } from './reporter.js';
import type { Scheduler } from './scheduler.js';
import type { TimeSource } from './time-source.js';

/** What the instances of one node share. */
export interface NodeServices {
  readonly wire: WireProfile;
  readonly time: TimeSource;
  readonly scheduler: Scheduler;
  readonly pacer: Pacer;
  readonly reporter: Reporter;
  readonly observers: Emitter<Observations>;
  /** Holds the calls to `$` ports that were made before wiring. Undefined afterwards. */
  beforeWiring: (() => void)[] | undefined;
}
