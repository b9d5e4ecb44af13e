import type { z } from 'zod';
import type { Path } from './field.js';
import { isPlainObject } from './loose-text.js';

type Schema = z.core.$ZodType;

export interface UnknownKey {
  readonly path: Path;
  readonly known: readonly string[];
}

/** The schemas that may end up reading a value, looking through wrappers, unions and intersections. */
function readers(schema: Schema): z.core.$ZodTypes['_zod']['def'][] {
  const { def } = (schema as z.core.$ZodTypes)._zod;
  if ('innerType' in def) return readers(def.innerType);
  if (def.type === 'pipe') return readers(def.in);
  if (def.type === 'lazy') return readers(def.getter());
  if (def.type === 'union') return def.options.flatMap(readers);
  if (def.type === 'intersection') return [def.left, def.right].flatMap(readers);
  return [def];
}

const OPEN_TYPES = ['any', 'unknown', 'custom', 'transform'];

/** Keys that `z.object` would discard in silence, though they are nearly always misspellings. */
export function unknownKeys(schemas: readonly Schema[], value: unknown, path: Path = []): UnknownKey[] {
  if (!Array.isArray(value) && !isPlainObject(value)) return [];
  const defs = schemas.flatMap(readers);
  if (defs.some(({ type }) => OPEN_TYPES.includes(type))) return [];

  if (Array.isArray(value)) {
    const elements = defs.flatMap((def) => (def.type === 'array' ? [def.element] : []));
    return elements.length > 0 ? value.flatMap((item, i) => unknownKeys(elements, item, [...path, i])) : [];
  }
  const objects = defs.filter((def) => def.type === 'object');
  const records = defs.filter((def) => def.type === 'record');
  if (objects.length + records.length === 0) return [];
  return Object.entries(value).flatMap(([key, item]) => {
    const members = objects.flatMap(({ shape, catchall }) => {
      if (Object.hasOwn(shape, key)) return [shape[key] as Schema];
      return catchall && catchall._zod.def.type !== 'never' ? [catchall] : [];
    });
    members.push(...records.map(({ valueType }) => valueType));
    if (members.length > 0) return unknownKeys(members, item, [...path, key]);
    return [{ path: [...path, key], known: [...new Set(objects.flatMap(({ shape }) => Object.keys(shape)))] }];
  });
}
