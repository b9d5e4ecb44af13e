import type { Emitter } from 'mitt';
import type { WireProfile } from '../../config/wire-profiles.js';
import type { Directory } from '../component/directory.js';
import type { Disk } from '../component/disk.js';
import type { Simulation } from '../component/simulation.js';
import type { CommandStatus } from '../component/standard-ports.js';
import type { Logging } from '../io/index.js';
import type { Instance, Timeouts } from '../topology/model.js';
import type { Pacer } from './pacer.js';
import type { Observations } from './records.js';
import type { Peers } from './remote/peers.js';
import type { Reporter } from './reporter.js';
import type { Scheduler } from './scheduler.js';
import type { TimeSource } from './time-source.js';

/** Is called with each command as it arrives. The function that it returns is called with the command's status. */
export type CommandObserver = (command: string, args: unknown) => (status: CommandStatus) => void;

/** How a journal gets between the runtime and the components. It does so as they are made, so a node without one pays nothing. */
export interface Taps {
  /** The instance to run in place of this one, which is the same with a tapped component if it is recorded. */
  instance(instance: Instance): Instance;
  commandsOf(instance: string): CommandObserver;
  parameter(instance: string, name: string, value: unknown, isDefault: boolean): void;
}

/** What the instances of one node share. */
export interface NodeServices {
  readonly wire: WireProfile;
  readonly directory: Directory;
  readonly timeouts: Timeouts;
  readonly time: TimeSource;
  readonly disk: Disk;
  readonly random: () => number;
  readonly simulation: Simulation | undefined;
  /** A debugger may hold this node or another for any time, so silence is no sign of failure. */
  readonly debugging: boolean;
  readonly scheduler: Scheduler;
  readonly peers: Peers;
  /** By instance, the node whose time it follows. */
  readonly timeFrom: ReadonlyMap<string, string>;
  readonly pacer: Pacer;
  readonly reporter: Reporter;
  readonly logging: Logging;
  readonly observers: Emitter<Observations>;
  taps?: Taps;
  /** Until when instances wait for parameters from another node. They share the wait. */
  parametersDue?: number;
  /** The stop has passed the level of those who take events and telemetry. */
  reportsClosed?: boolean;
  /** Holds the calls to `$` ports that were made before wiring. Undefined afterwards. */
  beforeWiring: (() => void)[] | undefined;
}
