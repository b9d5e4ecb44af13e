import type { z } from 'zod';
import type { WireParts, WireProfileName } from '../../config/wire-profiles.js';
import type { Component } from '../component/definition.js';
import type { LogFilter } from '../io/index.js';
import type { CheckedConnection } from './connection-types.js';
import type { Timeouts } from './model.js';
import type { PatternName } from './schema.js';

interface InstanceSpec<Type = Component, Config = unknown> {
  readonly type: Type;
  readonly node?: string;
  readonly baseId?: number;
  readonly queueDepth?: number;
  readonly logLevel?: LogFilter;
  readonly implementation?: string;
  readonly config?: Config;
}

interface Machine {
  readonly platform?: string;
  readonly features?: readonly string[];
}

interface IncludeSpec {
  readonly file: string;
  readonly count?: number;
  readonly vars?: Readonly<Record<string, string | number>>;
  readonly prefix?: string;
  readonly node?: string;
  readonly baseId?: number;
  /** By instance name, a type with the same ports to use in place of the one that the file gives. */
  readonly types?: Readonly<Record<string, string | Component>>;
  readonly config?: Readonly<Record<string, unknown>>;
}

interface IpLink {
  readonly host?: string;
  readonly port: number;
  readonly listen?: { readonly host?: string; readonly port?: number };
}

type Certificate = { readonly [Key in 'certFile' | 'keyFile' | 'keyEnv']?: string };
type Tls = Certificate & { readonly [Key in 'pskFile' | 'pskEnv' | 'caFile' | 'serverName']?: string } & {
  readonly [End in 'listener' | 'dialler']?: Certificate;
};

interface LinkSpec {
  /** The first listens. */
  readonly between: readonly [string, string];
  readonly tcp?: IpLink & { readonly allow?: readonly string[]; readonly tls?: Tls; readonly busyPollMs?: number };
  readonly udp?: IpLink;
  readonly local?: { readonly path?: string; readonly busyPollMs?: number };
  readonly uart?: {
    readonly device: string | readonly [string, string];
    readonly baud?: number;
    readonly parity?: 'none' | 'odd' | 'even';
    readonly flowControl?: 'none' | 'hardware';
  };
  readonly nats?: {
    readonly servers?: readonly string[];
    readonly tls?: Pick<Tls, keyof Certificate | 'caFile' | 'serverName'>;
    readonly connectTimeoutMs?: number;
    readonly pingMs?: number;
  } & {
    readonly [
      Key in 'subject' | 'user' | `${'password' | 'token'}${'File' | 'Env'}` | 'nkeyFile' | 'credsFile'
    ]?: string;
  };
  readonly delivery?: 'reliable' | 'best-effort';
  /** Makes it carry only these outputs, each written `instance.output`. */
  readonly for?: readonly string[];
  readonly windowBytes?: number;
  readonly maxCallBytes?: number;
  readonly heartbeatMs?: number;
  readonly timeoutMs?: number;
  /** Keeps a node polling for this long after calls have crossed, trading CPU for latency. */
  readonly busyPollMs?: number;
  /** Whether commands from `tprime send`, the console and `Deployment.command` may pass. Default: true. */
  readonly directCommands?: boolean;
}

type Provider = string | { readonly instance: string; readonly for?: readonly string[] };

/** A wire profile with some of its parts overridden. */
interface WireSpec extends Partial<WireParts> {
  /** The profile to start from. Default: `fprime-4.1`, or the one that fits the dictionary. */
  readonly profile?: WireProfileName;
  /** The JSON dictionary of an F´ project, to take the widths from. */
  readonly dictionary?: string;
}

interface Settings extends Machine {
  readonly name: string;
  readonly description?: string;
  readonly wire?: WireProfileName | WireSpec;
  readonly timeouts?: Partial<Timeouts>;
  readonly patterns?: { readonly [Name in PatternName]?: Provider | readonly Provider[] };
  readonly links?: readonly LinkSpec[];
  /** Modules with further implementations to choose from. */
  readonly components?: readonly string[];
  /** By type name, or for `all`. */
  readonly defaults?: Readonly<Record<string, Omit<InstanceSpec, 'type' | 'node' | 'baseId'>>>;
  readonly nodes?: Readonly<Record<string, Machine>>;
  readonly targets?: Readonly<Record<string, string>>;
  readonly generators?: readonly string[];
}

/** A topology as data: the same keys as a topology file, with components in place of type names. */
export interface TopologyDefinition extends Settings {
  readonly include?: readonly (string | IncludeSpec)[];
  readonly instances: Readonly<Record<string, InstanceSpec>>;
  readonly connections?: readonly string[];
}

type ConfigOf<C> =
  C extends Component<infer S>
    ? S extends { config: z.ZodType }
      ? z.input<S['config']>
      : Record<string, never>
    : never;

type InstancesOf<Types> = { readonly [Name in keyof Types]: InstanceSpec<Types[Name], ConfigOf<Types[Name]>> };

/** Describes a topology in TypeScript, with its connections and configuration checked by the compiler. */
export function defineTopology<
  Types extends Record<string, Component>,
  const Connections extends readonly string[] = [],
  Includes extends readonly (string | IncludeSpec)[] = never,
>(
  topology: Settings & {
    readonly include?: Includes;
    readonly instances: InstancesOf<Types>;
    readonly connections?: {
      readonly [I in keyof Connections]: CheckedConnection<
        NoInfer<InstancesOf<Types>>,
        [Includes] extends [never] ? false : true,
        Connections[I]
      >;
    };
  },
): TopologyDefinition {
  return topology;
}
