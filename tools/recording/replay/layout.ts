// A journal's description as it comes from a file, which is outside input.

import { z } from 'zod';
import type { WireProfile } from '../../../config/wire-profiles.js';
import { requireProfile } from '../../../framework/codec/profile.js';
import { JOURNAL_VERSION } from '../../../framework/runtime/journal/entries.js';
import { SitePackers } from '../../../framework/runtime/journal/site-packers.js';
import { messageOf } from '../../../framework/types/errors.js';
import type { Type } from '../../../framework/types/type.js';
import { UsageError } from '../../launch/usage-error.js';
import { TypeTable, plainName, readTypeTable, storedType } from '../format/type-table.js';

export interface RecordedInstance {
  readonly name: string;
  /** Its component's name. */
  readonly type: string;
  /** By name. */
  readonly sites: ReadonlyMap<string, SitePackers>;
}

export interface Layout {
  readonly wire: WireProfile;
  readonly instances: readonly RecordedInstance[];
  /** By the number that entries give. */
  readonly sites: readonly { readonly instance: string; readonly packers: SitePackers }[];
}

const uncheckedType = z.custom<Type>().optional();
const storedSite = z.object({
  name: plainName,
  role: z.enum(['handler', 'call', 'read', 'callback']),
  member: plainName.optional(),
  args: uncheckedType,
  result: uncheckedType,
  lends: z.boolean().optional(),
  isRequest: z.boolean().optional(),
  declared: z.string().optional(),
  isWait: z.boolean().optional(),
  isLeftOut: z.boolean().optional(),
});
const storedLayout = z.object({
  wire: z.custom<WireProfile>(),
  instances: z.array(z.object({ name: plainName, type: plainName, sites: z.array(storedSite) })),
});

/** By way of a type table, which has the checks and the limits. */
function typeChecker(types: readonly (Type | undefined)[]): (type: Type | undefined) => Type | undefined {
  const table = new TypeTable();
  for (const type of types) if (type !== undefined) table.indexOf(type);
  const typeAt = readTypeTable(z.array(storedType).parse(table.rows));
  return (type) => type && typeAt(table.indexOf(type));
}

function parse(description: unknown): Layout {
  const { version } = z.object({ version: z.int() }).parse(description);
  if (version !== JOURNAL_VERSION)
    throw new Error(`it has version ${version}, and this tprime reads version ${JOURNAL_VERSION}`);
  const { wire, instances } = storedLayout.parse(description);
  requireProfile(wire);
  const checked = typeChecker(instances.flatMap(({ sites }) => sites.flatMap(({ args, result }) => [args, result])));
  const read = instances.map(({ name, type, sites }) => ({
    name,
    type,
    rows: sites.map(
      (site) => new SitePackers({ ...site, args: checked(site.args), result: checked(site.result) }, wire),
    ),
  }));
  return {
    wire,
    instances: read.map(({ name, type, rows }) => ({
      name,
      type,
      sites: new Map(rows.map((packers) => [packers.site.name, packers])),
    })),
    sites: read.flatMap(({ name, rows }) => rows.map((packers) => ({ instance: name, packers }))),
  };
}

const known = new WeakMap<object, Layout>();

/** Throws a UsageError if it is no description of a journal. */
export function readLayout(description: unknown): Layout {
  try {
    const layout = known.get(description as object) ?? parse(description);
    known.set(description as object, layout);
    return layout;
  } catch (error) {
    const reason = error instanceof z.ZodError ? 'its description is malformed' : messageOf(error);
    throw new UsageError(`the recording's journal cannot be read: ${reason}`);
  }
}
