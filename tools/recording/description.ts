// What a recording says of itself, so that it can be read without the topology or the code.

import type { WireProfile } from '../../config/wire-profiles.js';
import type { ChannelSpec, Severity, Type } from '../../framework/index.js';
import { oneOfEachName } from '../describe/names.js';

export interface PortDescription {
  /** The name of the port's type. */
  readonly name: string;
  readonly args: Type;
  /** The type of its result, or of a request's reply. */
  readonly returns?: Type;
  readonly isRequest: boolean;
}

export interface InstanceDescription {
  readonly name: string;
  readonly node: string;
  /** The name of its component. */
  readonly type: string;
  readonly baseId: number;
  readonly implementation?: string;
  readonly inputs: Readonly<Record<string, PortDescription>>;
  readonly outputs: Readonly<Record<string, PortDescription>>;
}

export interface EventDescription {
  readonly name: string;
  readonly severity: Severity;
  readonly format: string;
  readonly args: Type;
  readonly description?: string;
  /** For an event of a deployment beyond a hub, that hub's name. */
  readonly via?: string;
}

export interface ChannelDescription extends Pick<ChannelSpec, 'type' | 'format' | 'limits' | 'description'> {
  readonly name: string;
  readonly node: string;
  /** Whether `tprime run` prints it without `--telemetry`. */
  readonly printed: boolean;
}

export interface CommandDescription {
  readonly name: string;
  readonly args: Type;
  readonly description?: string;
}

interface ParameterDescription {
  readonly name: string;
  readonly type: Type;
}

/** One run. It holds no configuration, since that is where secrets are. */
export interface RunDescription {
  readonly name: string;
  readonly wire: WireProfile;
  readonly simulated: boolean;
  readonly seed?: number;
  /** The nodes that were recorded. */
  readonly nodes: readonly string[];
  /** Those of the whole topology. */
  readonly allNodes: readonly string[];
  readonly instances: readonly InstanceDescription[];
  readonly events: readonly EventDescription[];
  readonly channels: readonly ChannelDescription[];
  readonly commands: readonly CommandDescription[];
  readonly parameters: readonly ParameterDescription[];
  /** By node, what its journal's batches refer to. Whoever decodes them checks it. */
  readonly journals: Readonly<Record<string, unknown>>;
  /** The console's description of the topology. The console checks it. */
  readonly console?: unknown;
}

// A definition's members and a dictionary's hold more than a file should, so these three take only what is described.

export function describeEvent({ name, severity, format, args, description, via }: EventDescription): EventDescription {
  return { name, severity, format, args, description, via };
}

export function describeChannel(channel: ChannelDescription): ChannelDescription {
  const { name, node, type, format, limits, description, printed } = channel;
  return { name, node, type, format, limits, description, printed };
}

export function describeCommand({ name, args, description }: CommandDescription): CommandDescription {
  return { name, args, description };
}

/** Several runs, or the nodes of one that were recorded apart, as one. Where they differ, the last holds. */
export function uniteDescriptions(all: readonly RunDescription[]): RunDescription {
  return {
    ...all.at(-1)!,
    nodes: [...new Set(all.flatMap(({ nodes }) => nodes))],
    allNodes: [...new Set(all.flatMap(({ allNodes }) => allNodes))],
    instances: oneOfEachName(all.flatMap(({ instances }) => instances)),
    events: oneOfEachName(all.flatMap(({ events }) => events)),
    channels: oneOfEachName(all.flatMap(({ channels }) => channels)),
    commands: oneOfEachName(all.flatMap(({ commands }) => commands)),
    parameters: oneOfEachName(all.flatMap(({ parameters }) => parameters)),
    journals: Object.fromEntries(all.flatMap(({ journals }) => Object.entries(journals))),
    console: all.findLast((description) => description.console !== undefined)?.console,
  };
}
