import type { Overrides } from '../../../framework/topology/input/overrides.js';
import type { Sample } from '../sampler.js';
import type { NodeRecord } from '../node-handle.js';
import type { OutputOptions } from '../../cli/output/record-lines.js';

/**
 * What a node needs in order to run. It includes the files as they were checked, so that a node
 * restarted after an edit still matches its peers, and needs no compiler.
 */
export interface Assignment {
  readonly file: string;
  readonly overrides: Overrides;
  readonly texts: Record<string, string>;
  readonly compiled: Readonly<Record<string, string>>;
  /** Present if it prints its events and telemetry. */
  readonly output?: OutputOptions;
  /** It sends samples for the console. */
  readonly sampled?: boolean;
  /** Present if it sends them to its parent, with the calls on these outputs. */
  readonly forward?: { readonly watch: readonly string[] };
}

/** Each gets an `answer`. */
export type Request =
  | { readonly kind: 'stop-down-to'; readonly level: number }
  | { readonly kind: 'watch'; readonly output: string }
  | { readonly kind: 'command'; readonly name: string; readonly args: Readonly<Record<string, unknown>> };

export type Order =
  ({ readonly kind: 'run' } & Assignment) | { readonly kind: 'stop' } | (Request & { readonly id: number });

export type Report =
  | { readonly kind: 'listening' | 'started' | 'signalled' }
  | { readonly kind: 'failed'; readonly reason: string }
  | { readonly kind: 'sample'; readonly sample: Sample }
  | { readonly kind: 'records'; readonly records: NodeRecord[] }
  | { readonly kind: 'answer'; readonly id: number; readonly result?: unknown; readonly error?: string };
