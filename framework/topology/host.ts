import type { z } from 'zod';
import type { Component } from '../component/definition.js';
import type { Environment } from './input/environment.js';
import type { Locate } from './input/field.js';

/** One end of a link: ordinary instances and connections, under names local to it. */
export interface LinkEnd {
  readonly instances: Readonly<Record<string, { readonly type: Component; readonly config?: unknown }>>;
  readonly connections: readonly string[];
  /** The serial port arrays through which calls enter and leave the link, as `instance.port`. */
  readonly entry: string;
  readonly exit: string;
}

/** A kind of link, such as `tcp`. */
export interface LinkTransport<Settings = unknown> {
  readonly settings: z.ZodType<Settings>;
  /** What the listening end holds for itself. No two links of one node can share it. */
  address(settings: Settings): string;
  end(settings: Settings, role: { readonly listens: boolean; readonly ports: number }): LinkEnd;
}

/** What loading a topology needs from the layers above the framework, and from the machine. */
export interface TopologyHost {
  readonly builtIns: readonly Component[];
  readonly transports: Readonly<Record<string, LinkTransport>>;
  /** Holds the topologies that `tprime:NAME` refers to. */
  readonly shippedFolder: string;
  readonly environment: Environment;
  readText(file: string): string;
  /** Imports a path or package as `fromFile` would. */
  importModule(specifier: string, fromFile: string): Promise<Readonly<Record<string, unknown>>>;
  /** Finds positions in a topology written in TypeScript or JavaScript. */
  locateInModule(file: string): Locate;
}
