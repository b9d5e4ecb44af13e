import type { z } from 'zod';
import type { Scope } from './draft.js';
import type { Faults } from './fault.js';
import type { Field } from './input/field.js';
import { settle } from './input/loose-text.js';
import { readOptional } from './input/validate.js';
import { SCHEMA } from './schema.js';

/** What an include gives to its file: once, or with `count` once for each numbered copy. */
export function scopesOf(include: Field, file: string, outer: Scope, faults: Faults): Scope[] {
  const optional = <T>(schema: z.ZodType<T>, key: string): T | undefined =>
    readOptional(schema, include.child(key), `include.${key}`, faults);
  const prefix = optional(SCHEMA.prefix, 'prefix');
  const baseId = optional(SCHEMA.baseId, 'baseId') ?? 0;
  const count = optional(SCHEMA.count, 'count');
  const variables = { ...outer.variables, ...optional(SCHEMA.vars, 'vars') };
  const node = include.child('node').cleaned();

  const scope = (number?: number): Scope => ({
    file,
    origin: outer.origin,
    prefixes:
      prefix === undefined ? outer.prefixes : [`${outer.prefixes[0]!}${prefix}${number ?? ''}.`, ...outer.prefixes],
    node: node.given
      ? node.overlaid(number === undefined ? [] : [`${String(settle(node.value))}${number}`])
      : outer.node,
    idOffset: outer.idOffset + baseId * (number ?? 1),
    variables: number === undefined ? variables : { ...variables, INDEX: String(number), COUNT: String(count) },
    depth: outer.depth + 1,
  });
  if (!include.child('count').given) return [scope()];
  if (prefix === undefined) {
    const position = include.child('count').keyPosition();
    faults.add(position, 'An include with a count needs a prefix, to which each number is added.');
    return [];
  }
  return Array.from({ length: count ?? 0 }, (_, index) => scope(index + 1));
}
