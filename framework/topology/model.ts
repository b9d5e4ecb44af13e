import type { WireProfile } from '../../config/wire-profiles.js';
import type { Component } from '../component/definition.js';
import type { Directory } from '../component/directory.js';
import type { PeerDictionary } from '../component/peer-reports.js';
import type { PortEntry } from '../component/port-table.js';
import type { LogFilter } from '../io/index.js';
import type { Fault } from './fault.js';
import type { Field } from './input/field.js';

export interface Instance {
  readonly name: string;
  readonly node: string;
  readonly component: Component;
  /** As the component's schema gave it back. */
  readonly config: unknown;
  /** Its configuration's layers, merged but not yet parsed. */
  readonly written?: Field;
  readonly baseId: number;
  readonly queueDepth: number;
  readonly logLevel: LogFilter;
  /** The length of each of its port arrays. */
  readonly sizes: ReadonlyMap<PortEntry, number>;
  /** Added by the framework, as a link's hub is. */
  readonly generated: boolean;
  /** For a hub that was given its peer's dictionary: the further events and channels that it shows. */
  readonly peer?: PeerDictionary;
}

export interface Endpoint {
  readonly instance: Instance;
  readonly port: PortEntry;
  readonly index: number;
}

/** What the instance at one end of a connection between nodes has to know of the other end. */
export interface RemoteEnd {
  readonly side: 'sender' | 'receiver';
  /** The node of the other end. */
  readonly node: string;
  /** A best-effort link lies between. */
  readonly lossy: boolean;
  /** How many calls the receiver's queue holds, if it has one. */
  readonly depth?: number;
  /** Present on the two connections that carry a question and its answer, with the same `name`. */
  readonly exchange?: { readonly name: string; readonly carries: 'requests' | 'replies' | 'commands' | 'responses' };
}

/** The time pattern between nodes, which has no connections. */
export interface SharedTime {
  /** The input on this node whose time other nodes follow. */
  readonly provider?: { readonly instance: string; readonly port: string };
  /** The instances on this node that follow the time of another. */
  readonly followers: readonly { readonly instance: string; readonly node: string }[];
}

export interface Connection {
  readonly from: Endpoint;
  readonly to: Endpoint;
  /** Whether the receiver starts before the sender. Not so for command and health wiring, which runs both ways. */
  readonly ordersStart: boolean;
  /** The pattern that made it, if any. */
  readonly pattern?: string;
  /** Where `to` is a link's hub, the name of the instance at the far end. */
  readonly receiver?: string;
  /** Present where one end is a link's hub, and the other is not. */
  readonly remote?: RemoteEnd;
}

export interface Timeouts {
  readonly startMs: number;
  readonly stopMs: number;
  readonly parametersMs: number;
  /** Ends a node whose event loop has been stuck for this long. Without it, that is only reported. */
  readonly hangMs?: number;
}

/** An ordinary, complete topology for one process. */
export interface NodePlan {
  readonly name: string;
  readonly wire: WireProfile;
  readonly timeouts: Timeouts;
  readonly directory: Directory;
  readonly sharedTime: SharedTime;
  /** In the order they start. */
  readonly instances: readonly Instance[];
  readonly connections: readonly Connection[];
}

/** A link, for tools to show. In each pair the listener comes first. */
export interface LinkSummary {
  readonly between: readonly [string, string];
  readonly kind: string;
  readonly hubs: readonly [string, string];
  readonly drivers: readonly [string, string];
}

/** A module, and the file that names it. */
export interface ModuleSource {
  /** An absolute path, or a package. */
  readonly specifier: string;
  readonly from: string;
}

/** A checked topology. */
export interface Topology {
  readonly name: string;
  readonly warnings: readonly Fault[];
  /** Each topology file, and whose it is: `framework`, `library` or `project`. */
  readonly files: ReadonlyMap<string, string>;
  /** Those listed under `components`. */
  readonly modules: readonly ModuleSource[];
  readonly targets: ReadonlyMap<string, ModuleSource>;
  readonly generators: readonly ModuleSource[];
  /** By node. */
  readonly platforms: ReadonlyMap<string, string>;
  readonly links: readonly LinkSummary[];
  readonly instances: readonly Instance[];
  /** From sender to receiver, whatever links lie between. */
  readonly connections: readonly Connection[];
  /** Nodes that are called come before their callers, which therefore stop first. */
  readonly nodes: readonly NodePlan[];
}

export function endpointName({ instance, port, index }: Endpoint): string {
  return `${instance.name}.${port.name}${port.size === undefined ? '' : `[${index}]`}`;
}
