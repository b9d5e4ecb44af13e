// Walks a value alongside its zod schema, for what parsing alone does not tell.

import type { z } from 'zod';
import type { Path } from './field.js';
import { isPlainObject } from './loose-text.js';

type Schema = z.core.$ZodType;

export interface UnknownKey {
  readonly path: Path;
  readonly known: readonly string[];
}

/** The schemas that may end up reading a value, looking through wrappers, unions and intersections. */
function readers(schema: Schema): z.core.$ZodTypes[] {
  const { def } = (schema as z.core.$ZodTypes)._zod;
  if ('innerType' in def) return readers(def.innerType);
  if (def.type === 'pipe') return readers(def.in);
  if (def.type === 'lazy') return readers(def.getter());
  if (def.type === 'union') return def.options.flatMap(readers);
  if (def.type === 'intersection') return [def.left, def.right].flatMap(readers);
  return [schema as z.core.$ZodTypes];
}

const OPEN_TYPES = ['any', 'unknown', 'custom', 'transform'];

interface Visitor {
  leaf?(schemas: readonly Schema[], path: Path): void;
  unknownKey?(key: UnknownKey): void;
}

function walk(schemas: readonly Schema[], value: unknown, path: Path, visitor: Visitor): void {
  if (!Array.isArray(value) && !isPlainObject(value)) {
    visitor.leaf?.(schemas.flatMap(readers), path);
    return;
  }
  const defs = schemas.flatMap(readers).map(({ _zod }) => _zod.def);
  if (defs.some(({ type }) => OPEN_TYPES.includes(type))) return;

  if (Array.isArray(value)) {
    const elements = defs.flatMap((def) => (def.type === 'array' ? [def.element] : []));
    if (elements.length > 0) value.forEach((item, i) => walk(elements, item, [...path, i], visitor));
    return;
  }
  const objects = defs.filter((def) => def.type === 'object');
  const records = defs.filter((def) => def.type === 'record');
  if (objects.length + records.length === 0) return;
  for (const [key, item] of Object.entries(value)) {
    const members = objects.flatMap(({ shape, catchall }) => {
      if (Object.hasOwn(shape, key)) return [shape[key] as Schema];
      return catchall && catchall._zod.def.type !== 'never' ? [catchall] : [];
    });
    members.push(...records.map(({ valueType }) => valueType));
    const known = (): string[] => [...new Set(objects.flatMap(({ shape }) => Object.keys(shape)))];
    if (members.length > 0) walk(members, item, [...path, key], visitor);
    else visitor.unknownKey?.({ path: [...path, key], known: known() });
  }
}

/** Keys that `z.object` would discard in silence, though they are nearly always misspellings. */
export function unknownKeys(schema: Schema, value: unknown): UnknownKey[] {
  const found: UnknownKey[] = [];
  walk([schema], value, [], { unknownKey: (key) => found.push(key) });
  return found;
}

/** Where `value` holds text that its schema marks with `.meta({ path: true })`. */
export function filePaths(schema: Schema, value: unknown): Path[] {
  const found: Path[] = [];
  const isMarked = (reader: Schema): boolean => (reader as Partial<z.ZodType>).meta?.()?.path === true;
  walk([schema], value, [], { leaf: (schemas, path) => schemas.some(isMarked) && found.push(path) });
  return found;
}
