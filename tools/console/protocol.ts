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
  readonly shape: Shape;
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

/** Instances that the graph can show as one box. A `range` is a run of neighbours in a fold that has very many. */
export interface Fold {
  readonly kind: 'node' | 'include' | 'link' | 'range';
  readonly label: string;
  /** The index of the fold that it is in. */
  readonly parent?: number;
  /** For a link, its index among the links. */
  readonly link?: number;
  /** Whether it is unfolded at first. */
  readonly open: boolean;
}

interface InstanceInfo {
  readonly name: string;
  readonly node: string;
  readonly type: string;
  /** Its id in a drawing. */
  readonly box: string;
  /** The index of the innermost fold that it is in. */
  readonly fold: number;
  readonly hasQueue: boolean;
}

export interface ConnectionInfo {
  /** The indices of the two instances. */
  readonly from: number;
  readonly to: number;
  /** The two ports, as `instance.port`. */
  readonly output: string;
  readonly input: string;
  readonly pattern?: string;
}

export interface LinkInfo {
  readonly between: readonly [string, string];
  readonly kind: string;
  /** The instance that speaks for each end. */
  readonly hubs: readonly [string, string];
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

export interface RecordingInfo {
  /** In seconds since 1970. Positions are seconds after this. */
  readonly start: number;
  readonly duration: number;
  /** A simulation's times are shown in UTC, as the terminal shows them. */
  readonly isUtc: boolean;
}

/** A warning, or worse, on a recording's slider. */
export interface Mark extends Pick<Line, 'severity' | 'name'> {
  readonly position: number;
}

export interface Playback {
  readonly position: number;
  readonly isPlaying: boolean;
  readonly speed: number;
  /** The rest of the update is not yet that of the position. */
  readonly isLoading: boolean;
  /** How much of the recording has been read once, from 0 to 1. A seek beyond that waits. */
  readonly surveyed: number;
  readonly marks: readonly Mark[];
  /** The number of the last request to steer that this update follows. */
  readonly steered: number;
}

export type Steering = Partial<Pick<Playback, 'position' | 'isPlaying' | 'speed'>>;

/** What never changes during a run. */
export interface Description {
  /** Tells one run from the next. The view adds it. */
  readonly run?: string;
  readonly name: string;
  readonly nodes: readonly string[];
  readonly links: readonly LinkInfo[];
  /** How the ground link is made, in a view from the ground. The only node is `running` while that link is up. */
  readonly groundLink?: string;
  readonly folds: readonly Fold[];
  /** With none, the page has no graph. */
  readonly instances: readonly InstanceInfo[];
  readonly connections: readonly ConnectionInfo[];
  readonly drawings: { readonly plain: Drawing; readonly patterns: Drawing };
  readonly channels: readonly ChannelInfo[];
  readonly commands: readonly CommandInfo[];
  /** Present if the page plays a recording. */
  readonly recording?: RecordingInfo;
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
  readonly run: string;
  /** In seconds by a steady clock, as are the times of values and points. */
  readonly now: number;
  readonly nodes: readonly (readonly [string, NodeState])[];
  readonly links: readonly ('up' | 'down' | 'unknown')[];
  /** Calls a second, by output. */
  readonly rates: readonly (readonly [string, number])[];
  readonly loads: readonly (readonly [string, Load])[];
  /** Only the channels that were asked for whole have their `leaves`. */
  readonly values: readonly (readonly [string, Value])[];
  readonly plots: readonly (readonly [string, readonly Point[]])[];
  /** Those after the number that was asked for. */
  readonly lines: readonly Line[];
  readonly lastLine: number;
  /** After a seek: the lines take the place of those that the page has. */
  readonly replacesLines?: boolean;
  readonly commands: readonly SentCommand[];
  readonly playback?: Playback;
}
