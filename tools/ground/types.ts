import type { CommandStatus, EventRecord, LogRecord, TelemetryRecord } from '../../framework/index.js';
import type { Duration } from '../launch/duration.js';
import type { GroundCounts } from './decoder.js';
import type { Progress } from './progress.js';

export interface Deadline {
  /** Default: the ground's `timeout`. */
  readonly within?: Duration;
}

/** How `uplink` sends a file. `within` is the limit for each step, so a long transfer does not need a long one. */
export interface UplinkOptions extends Deadline {
  /** Its path on the vehicle. Default: the file's own name. */
  readonly to?: string;
  /** Is called after each packet. */
  readonly onProgress?: (progress: Progress) => void;
}

/** How `downlink` fetches a file. `within` is the limit for each step. */
export interface DownlinkOptions extends Deadline {
  /** Its path inside the downlink folder. Default: the file's own name. */
  readonly to?: string;
  /** The instance of FileDownlink to ask, if the vehicle has several. */
  readonly instance?: string;
  /** Is called after each packet. */
  readonly onProgress?: (progress: Progress) => void;
}

/** The path of a sequence's file, its text, or what `compileSequence` made of it. */
export type SequenceSource = string | { readonly text: string } | Uint8Array;

/** How `runSequence` runs a sequence. */
export interface RunSequenceOptions {
  /** The binary file's path on the vehicle. Default: the source's name, ending in `.bin`. */
  readonly to?: string;
  /** The sequencer to run it, if the vehicle has several. */
  readonly instance?: string;
  /** How long it may run. Default: its own waits, and the ground's `timeout` for each command. */
  readonly within?: Duration;
}

/** The names and types of a vehicle, as `tprime types` prints them. */
export interface VehicleTypes {
  readonly commands: object;
  readonly events: object;
  readonly channels: object;
}

type AnyArguments = Readonly<Record<string, unknown>>;

/** With these, names and arguments are checked only when they are used. */
export interface AnyVehicle {
  readonly commands: Record<string, AnyArguments>;
  readonly events: Record<string, AnyArguments>;
  readonly channels: Record<string, unknown>;
}

type Given<A> = string extends keyof A
  ? [args?: A, deadline?: Deadline]
  : [keyof A] extends [never]
    ? [args?: Record<string, never>, deadline?: Deadline]
    : [args: A, deadline?: Deadline];

type CommandName<V extends VehicleTypes> = keyof V['commands'] & string;
type ChannelName<V extends VehicleTypes> = keyof V['channels'] & string;
type EventName<V extends VehicleTypes> = (keyof V['events'] & string) | `ground.${string}`;
type EventArguments<V extends VehicleTypes, N> = string extends keyof V['events']
  ? AnyArguments
  : N extends keyof V['events']
    ? V['events'][N]
    : AnyArguments;
/** Any name can be read from `Record<string, never>`, which is how declarations write no arguments. */
type Closed<A> = A extends Record<string, never> ? object : A;
type EventOf<V extends VehicleTypes, N> = string extends keyof V['events']
  ? EventRecord
  : Omit<EventRecord, 'args'> & { readonly args: Closed<EventArguments<V, N>> };

/** Without declarations a channel's type is the caller's word, as in a topology's test. */
type WaitForValue<V extends VehicleTypes> =
  string extends ChannelName<V>
    ? <T = number>(channel: string, wanted: T | ((value: T) => boolean), deadline?: Deadline) => Promise<T>
    : <N extends ChannelName<V>>(
        channel: N,
        wanted: V['channels'][N] | ((value: V['channels'][N]) => boolean),
        deadline?: Deadline,
      ) => Promise<V['channels'][N]>;

/** The ground for one vehicle. A name is the dictionary's full one, or any end of it that fits only one member. */
export interface Ground<V extends VehicleTypes = AnyVehicle> extends AsyncDisposable {
  /** The vehicle's events and the ground's own, oldest first. */
  readonly log: EventRecord[];
  /** Always empty, since a vehicle does not send its log lines. */
  readonly logLines: LogRecord[];
  /** Milliseconds since the ground started. */
  readonly now: number;
  /** The port that it listens on, which is of use after `listen: 0`. */
  readonly port: number | undefined;
  /** Whether a command could leave now. */
  readonly isLinkUp: boolean;
  /** How much has been decoded, and how much could not be. */
  readonly counts: Readonly<GroundCounts>;

  /** Sends a command, and gives the status that the dispatcher reports. Rejects with a GroundError if there is none. */
  command<N extends CommandName<V>>(name: N, ...rest: Given<V['commands'][N]>): Promise<CommandStatus>;
  /** Sends a command, and resolves once it has left. It is for one that will have no answer, such as a reboot. */
  send<N extends CommandName<V>>(name: N, ...rest: Given<V['commands'][N]>): Promise<void>;
  /** Sends a file, given by its path or as bytes. Resolves once the vehicle has confirmed it. */
  uplink(source: string | Uint8Array, options?: UplinkOptions): Promise<void>;
  /** Fetches a file from the vehicle. Gives its path on the ground, once its checksum has matched. */
  downlink(source: string, options?: DownlinkOptions): Promise<string>;
  /** Compiles a sequence unless it is binary, uplinks it and runs it. Gives `OK` once all its commands have succeeded. */
  runSequence(source: SequenceSource, options?: RunSequenceOptions): Promise<CommandStatus>;

  /** The events of that name, oldest first. The list grows as they come. */
  eventsOf<N extends EventName<V>>(name: N): EventOf<V, N>[];
  /** A channel's values, oldest first. The list grows as they come. */
  valuesOf<N extends ChannelName<V>>(channel: N): V['channels'][N][];
  /** Calls `listener` with each record from now on. Returns a function that removes it. */
  on(kind: 'event', listener: (record: EventRecord) => void): () => void;
  on(kind: 'telemetry', listener: (record: TelemetryRecord) => void): () => void;

  /** Lets time pass, given in milliseconds or as text such as `5s`. */
  advance(time: Duration): Promise<void>;
  /** Waits until `condition` holds. */
  waitFor(condition: () => boolean, deadline?: Deadline): Promise<void>;
  /** The earliest such event that no wait has given yet, which may have come already. `args` are some of its arguments. */
  waitForEvent<N extends EventName<V>>(
    name: N,
    options?: Deadline & { readonly args?: Partial<EventArguments<V, N>> },
  ): Promise<EventOf<V, N>>;
  /** The channel's present value if that fits, or else the next that does. `wanted` is a value or a test of one. */
  readonly waitForValue: WaitForValue<V>;

  /** Declares that a fault whose text has this in it must occur, such as a FATAL event. */
  expectFailure(pattern: string | RegExp): void;
  /** Closes the link, and throws for unexpected faults. In a vitest test it is called for you. */
  finish(): Promise<void>;
}
