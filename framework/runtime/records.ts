import type { Severity } from '../component/standard-ports.js';
import type { LogEntry } from '../io/index.js';
import type { Time } from '../types/time.js';

interface Origin {
  readonly node: string;
  readonly time: Time;
  /** The instance and the member, such as `sensor.WasReset`. */
  readonly name: string;
}

/** An event that an instance logged, with its arguments and its text. */
export interface EventRecord extends Origin {
  readonly kind: 'event';
  readonly severity: Severity;
  readonly args: Readonly<Record<string, unknown>>;
  readonly text: string;
  /** On the first report of an error: the places in your code that it came through, one to a line. */
  readonly stack?: string;
  /** For an event of a C++ deployment, the hub that it came through. A FATAL one does not stop this node. */
  readonly via?: string;
}

/** One value that an instance wrote to a channel. */
export interface TelemetryRecord extends Origin {
  readonly kind: 'telemetry';
  readonly value: unknown;
}

/** A line from an instance's `logger`. Its `name` is the instance's. */
export interface LogRecord extends LogEntry {
  readonly kind: 'log';
  readonly node: string;
}

export type Observations = { event: EventRecord; telemetry: TelemetryRecord; log: LogRecord };
