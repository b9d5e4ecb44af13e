import type { Overrides } from '../../framework/topology/input/overrides.js';
import type { OutputOptions } from '../output/record-lines.js';

/**
 * What a node needs in order to run. It includes the files as they were checked, so that a node
 * restarted after an edit still matches its peers, and needs no compiler.
 */
export interface Assignment {
  readonly file: string;
  readonly overrides: Overrides;
  readonly texts: Record<string, string>;
  readonly compiled: Readonly<Record<string, string>>;
  readonly output: OutputOptions;
}

export type Order = ({ readonly kind: 'run' } & Assignment) | { readonly kind: 'stop-sources' | 'stop' };

export type Report =
  | { readonly kind: 'listening' | 'started' | 'sources-stopped' | 'signalled' }
  | { readonly kind: 'failed'; readonly reason: string };
