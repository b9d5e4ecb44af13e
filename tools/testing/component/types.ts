import type { z } from 'zod';
import type { SimulatedHardware } from '../../../components/os/simulated-hardware.js';
import type { Answering } from '../../../framework/component/handlers.js';
import type { ComponentSpec, Group } from '../../../framework/component/spec.js';
import type {
  ChannelSpec,
  CommandSpec,
  CommandStatus,
  EventSpec,
  FwBuffer,
  LogRecord,
  ParameterSpec,
  PeerChange,
  Port,
  RecordSpec,
  RequestPort,
  TopologyDefinition,
} from '../../../framework/index.js';
import type { Duration } from '../../launch/duration.js';
import type { Call, Recorded } from '../history.js';
import type { SentProduct } from '../sent-products.js';
import type { InitialFiles, SimulatedFiles } from '../simulated-files.js';

type ArgsOf<M> = M extends { port: Port<infer A> } | CommandSpec<infer A> | EventSpec<infer A> ? A : never;
type ResultOf<M> = M extends { port: RequestPort<unknown, infer R> }
  ? Promise<R>
  : M extends { port: Port<unknown, infer R> }
    ? R
    : never;
type Requests<G> = { [K in keyof G as G[K] extends { port: RequestPort } ? K : never]: G[K] };
type Given<A, Rest extends unknown[] = []> = keyof A extends never
  ? [args?: Record<string, never>, ...Rest]
  : [args: A, ...Rest];
type ParameterOf<M> = M extends ParameterSpec<infer T> ? T : never;

type RecordOf<G> = {
  [K in keyof G]: G[K] extends RecordSpec<infer T, infer IsArray>
    ? { readonly name: K; readonly value: IsArray extends true ? T[] : T }
    : never;
}[keyof G];

type Inputs<S> = Group<S, 'inputs'>;
type Outputs<S> = Group<S, 'outputs'>;
type Commands<S> = Group<S, 'commands'>;
type Parameters<S> = Group<S, 'parameters'>;

type StubArgs<M> = [args: ArgsOf<M>, portNum: number];

/** As a condition, this makes the compiler work out the port before it reads the stub, so `() => 'OK'` keeps its exact type. */
type Stub<M> = M extends { port: RequestPort<unknown, infer R> }
  ? [undefined] extends [R]
    ? (...args: StubArgs<M>) => unknown
    : Answering<StubArgs<M>, R>
  : (...args: StubArgs<M>) => [undefined] extends [ResultOf<M>] ? unknown : ResultOf<M>;

export type Stubs<S> = { -readonly [K in keyof Outputs<S>]?: Stub<Outputs<S>[K]> };

/** How `testComponent` sets up the component. */
export interface ComponentTestOptions<S extends ComponentSpec> {
  /** Its configuration, as a topology would give it. */
  readonly config?: S extends { config: z.ZodType } ? z.input<S['config']> : never;
  /** Stored values, which it loads at start. */
  readonly params?: { readonly [K in keyof Parameters<S>]?: ParameterOf<Parameters<S>[K]> };
  /** Functions that answer its outputs, or act on their calls. */
  readonly stubs?: Stubs<S>;
  /** For port arrays of size `auto`. Default: 1. */
  readonly sizes?: { readonly [K in keyof Inputs<S> | keyof Outputs<S>]?: number };
  /** Optional outputs to leave unconnected. */
  readonly unconnected?: readonly (keyof Outputs<S>)[];
  /** Overrides the component's own. */
  readonly queueDepth?: number;
  /** The wire profile. Default: `fprime-4.1`. */
  readonly wire?: TopologyDefinition['wire'];
  /** What the simulated disk holds at the start, by path. */
  readonly files?: InitialFiles;
  /** Prepares the simulated hardware, before the component starts. */
  readonly hardware?: (hardware: SimulatedHardware) => unknown;
  /** The seed of its `random`. Default: 1. */
  readonly seed?: number;
}

/** One component in virtual time. Its queue and its timers run only in `step`, `drain`, `advance`, `command` and `request`. */
export interface ComponentTest<S extends ComponentSpec> extends Recorded, AsyncDisposable {
  /** Calls an input, as a sender would. */
  readonly in: {
    readonly [K in keyof Inputs<S>]: ((
      ...args: Given<ArgsOf<Inputs<S>[K]>, [portNum?: number]>
    ) => ResultOf<Inputs<S>[K]>) & {
      /** What a sender's `writable` would say. */
      writable(portNum?: number): boolean;
    };
  };
  /** Makes a request of an input, and lets time pass until it has its reply or its error. */
  readonly request: {
    readonly [K in keyof Requests<Inputs<S>>]: (
      ...args: Given<ArgsOf<Requests<Inputs<S>>[K]>, [portNum?: number]>
    ) => ResultOf<Requests<Inputs<S>>[K]>;
  };
  /** Sends a command without waiting. Its answer joins `responses`. */
  readonly send: { readonly [K in keyof Commands<S>]: (...args: Given<ArgsOf<Commands<S>[K]>>) => void };
  /** Sends a command, and lets time pass until it is answered. */
  readonly command: {
    readonly [K in keyof Commands<S>]: (...args: Given<ArgsOf<Commands<S>[K]>>) => Promise<CommandStatus>;
  };
  /** Assign a function to answer an output, or to act on its calls. */
  readonly stubs: Stubs<S>;

  /** The calls made on each output, oldest first. */
  readonly out: { readonly [K in keyof Outputs<S>]: Call<ArgsOf<Outputs<S>[K]>>[] };
  /** The arguments of each event that it logged, by the event's name. */
  readonly events: { readonly [K in keyof Group<S, 'events'>]: ArgsOf<Group<S, 'events'>[K]>[] };
  /** The values written to each channel. */
  readonly tlm: {
    readonly [K in keyof Group<S, 'telemetry'>]: (Group<S, 'telemetry'>[K] extends ChannelSpec<infer T> ? T : never)[];
  };
  /** The data products that it sent, by their container's name. */
  readonly products: { readonly [K in keyof Group<S, 'containers'>]: SentProduct<RecordOf<Group<S, 'records'>>>[] };
  /** What its logger wrote, from `debug` up. */
  readonly logLines: readonly LogRecord[];
  /** The answers to commands, in the order in which they came. */
  readonly responses: { readonly command: string; readonly status: CommandStatus }[];
  /** The simulated disk, which can be read, written and made to fail. */
  readonly files: SimulatedFiles;
  readonly hardware: SimulatedHardware;
  /** How many calls wait in its queue. */
  readonly queued: number;
  /** Virtual milliseconds since the start. */
  readonly now: number;

  /** Sets a parameter by its command, as the ground would. */
  setParameter<K extends keyof Parameters<S>>(name: K, value: ParameterOf<Parameters<S>[K]>): Promise<CommandStatus>;
  /** Tells it of another node, as a link would, and runs everything that needs no time to pass. */
  peerChanged(change: PeerChange): Promise<void>;
  /** Sets what an output's `writable` says. That of its containers is set by the name `$productSend`. */
  setWritable(output: keyof Outputs<S> | '$productSend', writable: boolean): void;
  /** A buffer that the component has to pass on or release. */
  buffer(bytes: ArrayLike<number>): FwBuffer;
  /** How many drops have been reported, at one port or at all. */
  dropped(port?: string): number;
  /** Runs the next handler in the queue. Gives false if none could run. */
  step(): Promise<boolean>;
  /** Runs everything that needs no time to pass. */
  drain(): Promise<void>;
  /** Lets time pass, given in milliseconds or as text such as `5s`. */
  advance(time: Duration): Promise<void>;
  /** Moves the clock on with nothing running, as a handler that blocks does. */
  stall(time: Duration): void;
  /** Steps the time of day, as NTP or GPS does. Timers and `now` take no notice. */
  setWallClock(to: Date | string): void;
  /** Empties the histories. */
  clear(): void;
  /** Declares that a fault whose text has this in it must occur. */
  expectFailure(pattern: string | RegExp): void;
  /** Stops it, and throws for leaked buffers and unexpected faults. In a vitest test it is called for you. */
  finish(): Promise<void>;
}
