// A topology with its includes laid out flat, before any name in it is resolved.

import type { Component } from '../component/definition.js';
import type { Field } from './input/field.js';
import type { Timeouts } from './model.js';

/** Whose a file is, weakest first. */
export const ORIGINS = ['framework', 'library', 'project'] as const;
export type Origin = (typeof ORIGINS)[number];

/** What the includes around a file give to everything in it. */
export interface Scope {
  readonly file: string;
  readonly origin: Origin;
  /** Name prefixes to try, innermost first. The last is empty. */
  readonly prefixes: readonly string[];
  readonly node: Field | undefined;
  readonly idOffset: number;
  /** For `${NAME}`, ahead of the environment. */
  readonly variables: Readonly<Record<string, string>>;
  readonly depth: number;
}

export interface Entry {
  readonly field: Field;
  readonly scope: Scope;
}

export interface InstanceEntry extends Entry {
  /** With the type that an include puts in place of its own, if one does. */
  field: Field;
  /** Configuration from includes and from the command line, weakest first. */
  readonly overrides: Field[];
  fake?: Component;
}

export interface Draft {
  name: string;
  timeouts: Partial<Timeouts>;
  /** Each whole file, after those that it includes. */
  readonly files: Entry[];
  readonly modules: Entry[];
  readonly instances: Map<string, InstanceEntry>;
  readonly connections: Entry[];
  readonly patterns: Entry[];
  readonly links: Entry[];
  /** Part of it could not be read, so a name that seems unknown may not be. */
  incomplete: boolean;
}

/** The full name of the instance that `name` means inside `scope`. */
export function resolveName(draft: Draft, scope: Scope, name: string): string | undefined {
  return scope.prefixes.map((prefix) => prefix + name).find((full) => draft.instances.has(full));
}
