import type { Outcome } from '../../framework/index.js';

/** What the command line starts and stops: one node in this process, or many in processes of their own. */
export interface Running {
  /** Resolves to whether it started. */
  readonly started: Promise<boolean>;
  readonly stopped: Promise<Outcome>;
  stop(): unknown;
}

/** One life of one node, wherever it runs. It is observed and commanded through the feed that it was started with. */
export interface NodeHandle extends Running {
  stopDownTo(level: number): Promise<unknown>;
  stop(): Promise<unknown>;
  /** Ends it as a crash would, where that is possible. */
  kill(): Promise<unknown>;
}
