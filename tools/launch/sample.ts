// A node's state in brief. Types only, and with no imports, since the console's page uses them too.

type Alarm = 'yellow' | 'orange' | 'red';
export interface Limit {
  readonly side: 'low' | 'high';
  readonly level: Alarm;
  readonly value: number;
}

export interface Line {
  /** In seconds. */
  readonly time: number;
  readonly node: string;
  /** An event's severity, or a log line's level. */
  readonly severity: string;
  readonly name: string;
  readonly text: string;
}

export interface Value {
  readonly text: string;
  readonly alarm?: Alarm;
  /** When it was written, in seconds. In a sample, times count from when that was taken, and so are negative. */
  readonly at: number;
  /** The text of each number, string and the like in a struct or an array, in order. A very large one lacks its last. */
  readonly leaves?: readonly string[];
}

/** The time, and then each series. What is not finite is null. */
export type Point = readonly [number, ...(number | null)[]];

export interface Load {
  readonly queued: number;
  readonly peak: number;
  readonly dropped: number;
}

/** What a node has done since its last sample. Its size is bounded, however busy the node is. */
export interface Sample {
  readonly kind: 'sample';
  readonly node: string;
  readonly running: boolean;
  readonly elapsedMs: number;
  readonly lines: readonly Line[];
  /** How many older lines did not fit. */
  readonly skipped: number;
  readonly channels: readonly (readonly [name: string, latest: Value, points: readonly Point[]])[];
  readonly calls: readonly (readonly [output: string, count: number])[];
  readonly loads: readonly (readonly [instance: string, load: Load])[];
}
