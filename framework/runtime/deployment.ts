import type { CommandStatus } from '../component/standard-ports.js';
import type { Logging } from '../io/index.js';
import type { Observations } from './records.js';

/** How a deployment ended. `reason` is the first thing that went wrong. */
export type Outcome = { readonly ok: true } | { readonly ok: false; readonly reason: string };

/** One node of a topology, running in this process. It runs once. */
export interface Deployment {
  /** Resolves when it has stopped, whatever the cause. */
  readonly stopped: Promise<Outcome>;
  /** Its instances' loggers, once it has been started. */
  readonly logging: Logging;
  /** Returns a function that removes the listener. */
  on<Kind extends keyof Observations>(kind: Kind, listener: (record: Observations[Kind]) => void): () => void;
  /** Rejects if a component fails to start, once the others have been stopped. */
  start(): Promise<void>;
  stop(): Promise<Outcome>;
  /**
   * Runs a command by name, such as `sensor.RESET`, on whichever node has that instance. Rejects if the name or the
   * arguments are wrong, or if that node is away, restarts or falls silent. It runs at most once.
   */
  command(name: string, args?: Readonly<Record<string, unknown>>): Promise<CommandStatus>;
}
