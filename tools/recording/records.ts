// What a recording holds, as the reader gives it.

import type { EventRecord, LogRecord, TelemetryRecord, Time } from '../../framework/index.js';
import type { SupervisionRecord } from '../launch/feed.js';
import type { Load } from '../launch/sample.js';
import type { RunDescription } from './description.js';

interface Origin {
  readonly node: string;
  readonly time: Time;
}

/** A command that has reached its instance. Its response has the same `node`, `name` and `id`. */
export interface CommandRecord extends Origin {
  readonly kind: 'command';
  readonly name: string;
  readonly id: number;
  readonly args: Readonly<Record<string, unknown>>;
}

export interface ResponseRecord extends Origin {
  readonly kind: 'response';
  readonly name: string;
  readonly id: number;
  readonly status: string;
}

/** A parameter's first value, or a change to it. */
export interface ParameterRecord extends Origin {
  readonly kind: 'parameter';
  readonly name: string;
  readonly value: unknown;
}

/** The start or the end of one life of a node. A life that was killed has no end. */
export interface NodeRecord extends Origin {
  readonly kind: 'node';
  readonly state: 'started' | 'stopped';
  /** Why it stopped, if that was a failure. */
  readonly reason?: string;
}

/** What `node` has learnt of another. */
export interface LinkRecord extends Origin {
  readonly kind: 'link';
  readonly peer: string;
  readonly state: 'up' | 'down' | 'restarted';
}

/** How busy a node was, for each second in which it did anything. */
export interface LoadsRecord extends Origin {
  readonly kind: 'loads';
  /** The time that `calls` were counted over. */
  readonly elapsedMs: number;
  /** Each instance that has queued or dropped anything in this life. */
  readonly loads: readonly (readonly [instance: string, load: Load])[];
  readonly calls: readonly (readonly [output: string, count: number])[];
  /** Whether each other node is up, so that a file which lacks the last change still tells. */
  readonly peers: readonly (readonly [peer: string, state: LinkRecord['state']])[];
}

/** One batch of a node's journal. */
export interface JournalRecord {
  readonly kind: 'journal';
  readonly node: string;
  readonly bytes: Uint8Array;
}

/** A place where records are missing. */
export interface GapRecord {
  readonly kind: 'gap';
  /** Empty if they may be of any node in the file. */
  readonly node: string;
  /** They were never written, or their bytes are spoilt, or their file has gone, or their file ends early. */
  readonly cause: 'dropped' | 'damaged' | 'removed' | 'cut';
  /** How many, if that is known. */
  readonly count?: number;
  /** The same in words. */
  readonly text: string;
}

export type RecordedRecord =
  | EventRecord
  | TelemetryRecord
  | LogRecord
  | SupervisionRecord
  | CommandRecord
  | ResponseRecord
  | ParameterRecord
  | NodeRecord
  | LinkRecord
  | LoadsRecord
  | JournalRecord
  | GapRecord;

export type RecordedKind = RecordedRecord['kind'];

/** A record, and where it stands in its recording. */
export interface Recorded {
  /** Microseconds since 1970, by a clock that was set when the recording began and never steps. */
  readonly at: number;
  readonly record: RecordedRecord;
  /** That of the file which it came from. */
  readonly description: RunDescription;
}
