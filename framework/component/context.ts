import type { z } from 'zod';
import type { WireProfile } from '../../config/wire-profiles.js';
import type { Logger, Logging } from '../io/index.js';
import type { Time } from '../types/time.js';
import type { Clock } from './clock.js';
import type { ChannelSpec, EventSpec, ParameterSpec } from './dictionary-specs.js';
import type { Directory } from './directory.js';
import type { Disk } from './disk.js';
import type { NewsExchange } from './peers.js';
import type { InternalSpec, OutputSpec, PortArraySize } from './port-specs.js';
import type { NoFields, Port } from './port.js';
import type { Containers } from './products.js';
import type { RequestPort } from './request.js';
import type { Simulation } from './simulation.js';
import type { ComponentSpec, Group } from './spec.js';

/** With no fields, the argument can be left out. */
type Arguments<A> = keyof A extends never ? [args?: Record<string, never>] : [args: A];

/** An output port: call it to send. */
export interface Output<A, R = void> {
  (...args: Arguments<A>): R;
  /** Whether the topology has wired it, which is in doubt only for an optional output. */
  readonly connected: boolean;
  /** The name of the instance that it is connected to, on whichever node. */
  readonly target: string | undefined;
  /** Whether the queue, pool or link behind this output has room for a call now. */
  readonly writable: boolean;
  /**
   * Resolves when there is room, which is then kept for a call made before the next `await`. Also
   * resolves, room or not, when `signal` aborts.
   */
  ready(signal?: AbortSignal): Promise<void>;
}

export interface EventLog<A> {
  (...args: Arguments<A>): void;
  /** Lets a throttled event be logged again. */
  resetThrottle(): void;
}

/** A queued component's own queue. */
export interface Queue {
  readonly length: number;
  /** Runs up to `max` waiting handlers (default: those waiting now) and returns how many ran. */
  dispatch(max?: number): number;
}

export interface Drop {
  /** The port it arrived at, or was meant for. */
  readonly port: string;
  /** Drops are counted by port and reason, so keep changing values in `detail`. */
  readonly reason: string;
  readonly detail?: string;
  /** Default: 1. */
  readonly count?: number;
  /** Default: `call`. */
  readonly unit?: string;
}

/** Small fixed sizes are tuples, so a literal index is checked. */
type PortArray<T, Size, Items extends readonly T[] = readonly []> = Items['length'] extends Size
  ? number extends Size
    ? readonly T[]
    : Items
  : Items['length'] extends 32
    ? readonly T[]
    : PortArray<T, Size, readonly [...Items, T]>;

/** A serial output gives false if the bytes do not fit the typed port that it is connected to. */
type Result<R, O, Name> = Name extends 'serial' ? false | undefined : O extends { optional: true } ? R | undefined : R;

type CallOf<P, O> =
  P extends RequestPort<infer A, infer R>
    ? Output<A, Promise<R>>
    : P extends Port<infer A, infer R, infer Name>
      ? Output<A, Result<R, O, Name>>
      : never;

type OutputFor<S> =
  S extends OutputSpec<infer P, infer O>
    ? O extends { size: infer Size extends PortArraySize }
      ? PortArray<CallOf<P, O>, Size>
      : CallOf<P, O>
    : never;

type Outputs<G> = { readonly [K in keyof G]: OutputFor<G[K]> };
type Internals<G> = { readonly [K in keyof G]: G[K] extends InternalSpec<Port<infer A>> ? Output<A> : never };
type Logs<G> = { readonly [K in keyof G]: G[K] extends EventSpec<infer A> ? EventLog<A> : never };
type Channels<G> = { readonly [K in keyof G]: G[K] extends ChannelSpec<infer T> ? (value: T) => void : never };
type Values<G> = { readonly [K in keyof G]: G[K] extends ParameterSpec<unknown, infer V> ? V : never };

/** All that an implementation gets from the framework. */
export interface Context<S extends ComponentSpec> {
  /** The instance's name in the topology. */
  readonly name: string;
  /** The name of the node that the instance runs on. */
  readonly node: string;
  /** The topology's wire profile, which sets the widths that differ between versions of F´. */
  readonly wire: WireProfile;
  /** Every node's instances, with their ids. */
  readonly topology: Directory;
  /** @internal A debugger may hold this node or another for any time, so silence is no sign of failure. */
  readonly debugging: boolean;
  /** @internal For link hubs. */
  readonly newsExchange: NewsExchange;
  /** Present in a simulation, where a component must leave the machine alone. */
  readonly simulation: Simulation | undefined;
  /** The instance's configuration, with the defaults filled in. */
  readonly config: S extends { config: z.ZodType } ? z.output<S['config']> : NoFields;
  /** Time and timers. */
  readonly clock: Clock;
  /** @internal The time with which its events and telemetry are tagged, which follows the time pattern. */
  readonly timeTag: () => Time;
  /** The machine's file system, or in a simulation the one that the built-in services and a test's `files` see. */
  readonly disk: Disk;
  /** From 0 up to 1. In a simulation it follows the seed. Not for secrets. */
  readonly random: () => number;
  /** The outputs, each called as `out.name(args)`, or `out.name[i](args)` in a port array. */
  readonly out: Outputs<Group<S, 'outputs'>>;
  /** The internal ports. A call on one joins the component's own queue. */
  readonly internal: Internals<Group<S, 'internal'>>;
  /** The events, each logged as `log.Name(args)`. */
  readonly log: Logs<Group<S, 'events'>>;
  /** Free-form text for whoever is at the machine. What the ground should know is an event, in `log`. */
  readonly logger: Logger;
  /** The loggers of this node's instances, and their outputs. */
  readonly logging: Logging;
  /** The telemetry channels, each written as `tlm.Name(value)`. */
  readonly tlm: Channels<Group<S, 'telemetry'>>;
  /** The parameters' current values. Read one each time that you need it, since a command can change it. */
  readonly params: Values<Group<S, 'parameters'>>;
  /** The containers of its data products, each started as `products.Name.open()`. */
  readonly products: Containers<S>;
  /** A queued component's own queue, whose `dispatch(max?)` runs the handlers that are waiting. */
  readonly queue: S['kind'] extends 'queued' ? Queue : undefined;
  /** Aborts when the deployment begins to stop this component's run level. */
  readonly stopping: AbortSignal;
  /** Counts and reports data that the component had to discard. */
  readonly reportDrop: (drop: Drop) => void;
  /** Wakes senders waiting in `ready()`. Call it when a `hasRoom` answer may have become true. */
  readonly signalRoom: () => void;
  /** Wraps a callback for outside code, so that a throw or rejection is contained and reported as `label`. */
  readonly contain: <A extends unknown[]>(label: string, callback: (...args: A) => unknown) => (...args: A) => void;
}
