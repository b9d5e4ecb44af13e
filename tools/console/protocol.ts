// What the console's server and its page say to each other. Types only.

import type { Limit, Line, Load, Point, Value } from '../launch/sample.js';

export type { Line, Load, Point, Value };

export type Shape = { readonly name: string } & (
  | { readonly kind: 'integer'; readonly min: string; readonly max: string }
  | { readonly kind: 'float'; readonly max: number }
  | { readonly kind: 'bool' }
  | { readonly kind: 'string' | 'bytes'; readonly maxBytes: number }
  | { readonly kind: 'enum'; readonly constants: readonly string[] }
  | { readonly kind: 'array'; readonly element: Shape; readonly length: number }
  | { readonly kind: 'struct'; readonly fields: readonly (readonly [string, Shape])[] }
);

export interface ChannelInfo {
  readonly name: string;
  readonly node: string;
  readonly description?: string;
  readonly limits: readonly Limit[];
  /** The numbers in it that can be plotted. */
  readonly series: readonly string[];
  /** It belongs to a service, a driver or a link. */
  readonly builtIn: boolean;
}

export interface CommandInfo {
  readonly name: string;
  readonly node: string;
  readonly description?: string;
  readonly args: Shape;
}

export interface Drawing {
  /** Absent if the topology is too large to lay out. The last line of each label is for live figures. */
  readonly dot?: string;
  readonly arrows: readonly {
    readonly id: string;
    /** Each is keyed by its output. */
    readonly connections: readonly { readonly from: string; readonly to: string }[];
    readonly nodes: readonly [string, string];
  }[];
}

/** What never changes during a run. */
export interface Description {
  readonly name: string;
  readonly nodes: readonly string[];
  readonly links: readonly { readonly between: readonly [string, string]; readonly kind: string }[];
  readonly instances: readonly {
    readonly name: string;
    readonly node: string;
    readonly type: string;
    readonly box: string;
    readonly hasQueue: boolean;
  }[];
  readonly drawings: { readonly plain: Drawing; readonly patterns: Drawing };
  readonly channels: readonly ChannelInfo[];
  readonly commands: readonly CommandInfo[];
}

export interface SentCommand {
  readonly id: number;
  readonly time: number;
  readonly name: string;
  readonly args: string;
  /** Absent until it is answered. */
  status?: string;
}

export type NodeState = 'starting' | 'running' | 'silent' | 'down' | 'elsewhere';

/** Maps are lists of pairs, so that no name can clash with a property. */
export interface Update {
  readonly now: number;
  readonly nodes: readonly (readonly [string, NodeState])[];
  readonly links: readonly ('up' | 'down' | 'unknown')[];
  /** Calls a second, by output. */
  readonly rates: readonly (readonly [string, number])[];
  readonly loads: readonly (readonly [string, Load])[];
  readonly values: readonly (readonly [string, Value])[];
  readonly plots: readonly (readonly [string, readonly Point[]])[];
  /** Those after the number that was asked for. */
  readonly lines: readonly Line[];
  readonly lastLine: number;
  readonly commands: readonly SentCommand[];
}
