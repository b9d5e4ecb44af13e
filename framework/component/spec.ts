import type { z } from 'zod';
import type { ChannelSpec, CommandSpec, EventSpec, ParameterSpec } from './dictionary-specs.js';
import type { InputSpec, InternalSpec, OutputSpec } from './port-specs.js';
import type { NoFields } from './port.js';
import type { ContainerSpec, RecordSpec } from './product-specs.js';
import type { Requirements } from './requirements.js';
import type { Review } from './review.js';

export type Members<T> = Readonly<Record<string, T>>;

/** The same names, each with what `make` gives for its member. A group that was left out has none. */
export function mapMembers<T, U>(members: Members<T> | undefined, make: (member: T, name: string) => U): Members<U> {
  return Object.fromEntries(Object.entries(members ?? {}).map(([name, member]) => [name, make(member, name)]));
}

/** A component's data sheet, as written. */
export interface ComponentSpec {
  readonly name: string;
  /** Passive has no queue. Queued empties its queue itself. Active has it emptied by the runtime. */
  readonly kind: 'passive' | 'queued' | 'active';
  readonly description?: string;
  readonly config?: z.ZodType;
  /** How many calls can wait for each async input. A topology can override it for an instance. */
  readonly queueDepth?: number;
  /** Lower levels start first and stop last. Default 0; drivers are at -20 and timers at 10. */
  readonly runLevel?: number;
  readonly requires?: Requirements;
  /** @internal Checks an instance against the rest of its topology, which its `config` schema cannot see. */
  readonly review?: (review: Review) => void;
  /** @internal Its ping is for information: by default it is never fatally late, and it is left out where it cannot be wired. */
  readonly advisoryPing?: boolean;
  readonly inputs?: Members<InputSpec>;
  readonly outputs?: Members<OutputSpec>;
  readonly internal?: Members<InternalSpec>;
  readonly commands?: Members<CommandSpec>;
  readonly events?: Members<EventSpec>;
  readonly telemetry?: Members<ChannelSpec>;
  readonly parameters?: Members<ParameterSpec>;
  readonly records?: Members<RecordSpec>;
  readonly containers?: Members<ContainerSpec>;
}

/** One group of a spec's members, or none where the spec leaves the group out. */
export type Group<S, Key extends keyof ComponentSpec> = Key extends keyof S ? NonNullable<S[Key]> : NoFields;
