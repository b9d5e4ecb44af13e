import type { z } from 'zod';
import { isComponent, type Component } from '../component/definition.js';
import type { Environment } from './input/environment.js';
import type { Locate } from './input/field.js';

/**
 * One end of a link: ordinary instances and connections, under names local to it. It has a `driver`. Its `hub` gets
 * the lists `sends` and `receives` in its configuration, and carries them on `serialIn` and `serialOut`. It also gets
 * `tellsOf` and `hearsOf`, the nodes whose news it passes on.
 */
export interface LinkEnd {
  readonly instances: Readonly<Record<string, { readonly type: Component; readonly config?: unknown }>>;
  readonly connections: readonly string[];
}

/** A kind of link, such as `tcp`. */
export interface LinkTransport<Settings = unknown> {
  readonly settings: z.ZodType<Settings>;
  /** The addresses that no other link can share. */
  holds(settings: Settings): readonly string[];
  /** Names what it sends on, where two links between the same nodes could have the same. */
  channel?(settings: Settings): string;
  warning?(settings: Settings): string | undefined;
  end(
    settings: Settings,
    role: {
      readonly listens: boolean;
      readonly node: string;
      readonly peer: string;
      readonly number: number;
      readonly options: unknown;
    },
  ): LinkEnd;
}

/** What loading a topology needs from the layers above the framework, and from the machine. */
export interface TopologyHost {
  /** By the name of a type, what loads the module that has its implementations. */
  readonly builtIns: Readonly<Record<string, () => Promise<object>>>;
  /** By the key that a link has for it. */
  readonly transports: Readonly<Record<string, () => Promise<LinkTransport>>>;
  /** The keys that a link of any kind takes. */
  readonly linkOptions: z.ZodObject;
  /** Holds the topologies that `tprime:NAME` refers to. */
  readonly shippedFolder: string;
  readonly environment: Environment;
  readText(file: string): string;
  /** Imports a path or package as `fromFile` would. */
  importModule(specifier: string, fromFile: string): Promise<Readonly<Record<string, unknown>>>;
  /** Finds positions in a topology written in TypeScript or JavaScript. */
  locateInModule(file: string): Locate;
}

/** The built-in implementations of those types, or of all. Names that are not built in are passed over. */
export async function loadBuiltIns({ builtIns }: TopologyHost, types?: ReadonlySet<string>): Promise<Component[]> {
  const wanted = Object.entries(builtIns).filter(([type]) => types?.has(type) ?? true);
  const modules = await Promise.all(wanted.map(([, load]) => load()));
  return modules.flatMap((module) => Object.values<unknown>(module as Record<string, unknown>).filter(isComponent));
}
