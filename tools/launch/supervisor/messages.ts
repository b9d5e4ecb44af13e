import type { TextOutput } from '../../../framework/io/index.js';
import type { NodeRuntime } from '../../../framework/runtime/node-runtime.js';
import type { Overrides } from '../../../framework/topology/input/overrides.js';
import type { NodePlan } from '../../../framework/topology/model.js';
import type { CommandArgs, Feed, FeedKind, FeedRecord } from '../feed.js';

/**
 * What a node needs in order to run. It includes the files as they were checked, so that a node
 * restarted after an edit still matches its peers, and needs no compiler.
 */
export interface Assignment {
  readonly file: string;
  readonly overrides: Overrides;
  readonly texts: Record<string, string>;
  readonly compiled: Readonly<Record<string, string>>;
  /** Its standard output is for the observer alone, and what else is written there goes to standard error. */
  readonly exclusiveOutput?: boolean;
  /** Its process gets the flags that Node was given here. */
  readonly inheritsFlags?: boolean;
  /** It tells which of the user's files it loads. */
  readonly reportsFiles?: boolean;
  /** Present if any node can be debugged. For those that can, the port on which each would like to listen. */
  readonly inspectorPorts?: Readonly<Record<string, number>>;
  /** The URL of an ObserverModule, and what to pass to it. */
  readonly observer?: { readonly module: string; readonly options: unknown };
  /** The same for a RecorderModule. */
  readonly recorder?: { readonly module: string; readonly options: unknown };
}

/** Listens to a node's feed inside its process, so that no record has to cross to the parent, or is lost in a crash. */
export interface ObserverModule {
  /** Returns a function to call once the node has stopped. */
  observe(feed: Feed, plan: NodePlan, output: TextOutput, options: unknown): () => void;
}

/** Records a node from inside its process. What it sends appears on the parent's feed, as parcels. */
export interface RecorderModule {
  /** `send` resolves once the pipe has taken the contents. */
  observe(plan: NodePlan, send: (contents: unknown) => Promise<unknown>, options: unknown): ChildRecorder;
}

export interface ChildRecorder {
  /** Called before the node starts. */
  readonly attach: (runtime: NodeRuntime) => void;
  /** Called once it has stopped. Resolves when everything has been sent. */
  readonly drain: () => Promise<void>;
}

/** What the parent's feed wants of the node. */
interface Interest {
  readonly kinds: readonly FeedKind[];
  readonly outputs: readonly string[];
}

/** Each gets an `answer`. */
export type Request =
  | { readonly kind: 'stop-down-to'; readonly level: number }
  | { readonly kind: 'watch'; readonly output: string }
  | { readonly kind: 'command'; readonly name: string; readonly args: CommandArgs };

export type Order =
  | { readonly kind: 'run'; readonly assignment: Assignment; readonly interest: Interest; readonly supervisor: number }
  | { readonly kind: 'stop' }
  | (Request & { readonly id: number });

export type Report =
  | { readonly kind: 'listening' | 'started' | 'signalled' }
  | { readonly kind: 'failed'; readonly reason: string }
  | { readonly kind: 'files'; readonly files: readonly string[] }
  | { readonly kind: 'records'; readonly records: FeedRecord[] }
  | { readonly kind: 'answer'; readonly id: number; readonly result?: unknown; readonly error?: string };
