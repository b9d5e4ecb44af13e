import type { WireProfile } from '../../config/wire-profiles.js';
import type { Severity } from '../component/standard-ports.js';
import type { Type } from '../types/type.js';
import type { Catalog } from './catalog.js';

/** Something that has a name for people and a number on the wire. */
export interface Entry {
  /** In full, such as `CdhCore.cmdDisp.CMD_NO_OP`. */
  readonly name: string;
  /** For a command, its opcode. */
  readonly id: number;
  readonly description?: string;
}

export interface CommandEntry extends Entry {
  /** A struct with one member for each argument. */
  readonly args: Type;
}

export interface EventEntry extends Entry {
  readonly severity: Severity;
  /** Always fits `args`. */
  readonly format: string;
  readonly args: Type;
}

/** A threshold is a bigint only where a number would lose digits. */
export type Thresholds = { readonly [Level in 'yellow' | 'orange' | 'red']?: number | bigint };

export interface ChannelEntry extends Entry {
  readonly type: Type;
  readonly update: 'always' | 'on change';
  /** Always fits `type`. */
  readonly format?: string;
  readonly limits?: { readonly low?: Thresholds; readonly high?: Thresholds };
}

export interface ParameterEntry extends Entry {
  readonly type: Type;
}

/** A kind of record in a data product. */
export interface RecordEntry extends Entry {
  readonly type: Type;
  /** Whether it holds a count and that many values, instead of one value. */
  readonly array: boolean;
}

/** A packet of telemetry in which each channel has a fixed place. */
export interface PacketEntry extends Entry {
  readonly group: number;
  readonly channels: readonly ChannelEntry[];
}

/** The sizes, in bytes, of the numbers in packets' headers that a project can configure. */
export interface Widths {
  readonly opcode: number;
  readonly eventId: number;
  readonly channelId: number;
  readonly packetId: number;
  readonly timeBase: number;
  readonly timeContext: number;
  readonly productId: number;
  readonly productPriority: number;
}

/** What one or several of F´'s JSON dictionaries say about a deployment. */
export interface Dictionary {
  /** The deployment's name. */
  readonly name: string;
  readonly frameworkVersion: string;
  readonly projectVersion: string;
  /** What is likely a mistake, but leaves the dictionary usable. Each names its place. */
  readonly warnings: readonly string[];

  readonly wire: WireProfile;
  readonly widths: Widths;
  readonly spacecraftId: number | undefined;
  readonly tmFrameBytes: number | undefined;
  readonly productUserDataBytes: number | undefined;
  /** A whole number is a bigint only where a number would lose digits. */
  readonly constants: ReadonlyMap<string, unknown>;
  /** An alias gives the type that it stands for. */
  readonly types: ReadonlyMap<string, Type>;

  readonly commands: Catalog<CommandEntry>;
  readonly events: Catalog<EventEntry>;
  readonly channels: Catalog<ChannelEntry>;
  readonly parameters: Catalog<ParameterEntry>;
  readonly records: Catalog<RecordEntry>;
  readonly containers: Catalog<Entry>;
  /** Those of the packet set in use. */
  readonly packets: Catalog<PacketEntry>;
}
