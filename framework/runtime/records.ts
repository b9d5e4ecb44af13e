import type { Severity } from '../component/standard-ports.js';
import type { Time } from '../types/time.js';

interface Origin {
  readonly node: string;
  readonly time: Time;
  /** The instance and the member, such as `sensor.WasReset`. */
  readonly name: string;
}

export interface EventRecord extends Origin {
  readonly kind: 'event';
  readonly severity: Severity;
  readonly args: Readonly<Record<string, unknown>>;
  readonly text: string;
}

export interface TelemetryRecord extends Origin {
  readonly kind: 'telemetry';
  readonly value: unknown;
}

export type Observations = { event: EventRecord; telemetry: TelemetryRecord };
