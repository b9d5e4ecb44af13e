import type { CommandStatus, EventRecord, LogRecord, Outcome, TelemetryRecord } from '../../framework/index.js';

/** A call that was seen on a watched output. A buffer in its arguments is shown as a copy of its bytes. */
export interface CallRecord {
  readonly kind: 'call';
  /** The output, as `instance.port`. */
  readonly name: string;
  readonly portNum: number;
  readonly args: unknown;
}

export type NodeRecord = EventRecord | TelemetryRecord | LogRecord | CallRecord;

/** One life of one node, wherever it runs. */
export interface NodeHandle {
  /** Resolves to whether it started. */
  readonly started: Promise<boolean>;
  readonly stopped: Promise<Outcome>;
  command(name: string, args: Readonly<Record<string, unknown>>): Promise<CommandStatus>;
  watch(output: string): Promise<unknown>;
  stopDownTo(level: number): Promise<unknown>;
  stop(): Promise<unknown>;
  /** Ends it as a crash would, where that is possible. */
  kill(): Promise<unknown>;
}
