// Walks a value alongside its zod schema, for what parsing alone does not tell.

import type { z } from 'zod';
import { isPlainObject } from '../../types/rules.js';
import type { Path } from './field.js';
import { textOf } from './loose-text.js';

type Schema = z.core.$ZodType;

interface UnknownKey {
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
  leaf?(schemas: readonly Schema[], value: unknown, path: Path): void;
  unknownKey?(key: UnknownKey): void;
}

function walk(schemas: readonly Schema[], value: unknown, path: Path, visitor: Visitor): void {
  if (!Array.isArray(value) && !isPlainObject(value)) {
    visitor.leaf?.(schemas.flatMap(readers), value, path);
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

/** What a schema can say about its text with `.meta()`. */
interface Marks {
  /** It is a path, relative to the file that gives it. */
  readonly path?: boolean;
  /** What is allowed but likely a mistake in this value, worded to follow the key's name. */
  readonly warning?: (value: string) => string | undefined;
}

export interface TextLeaf extends Marks {
  readonly at: Path;
  readonly text: string;
}

/** Each piece of text in `value` that the schema describes, with its marks. */
export function textLeaves(schema: Schema, value: unknown): TextLeaf[] {
  const found: TextLeaf[] = [];
  walk([schema], value, [], {
    leaf(schemas, leaf, at) {
      const text = textOf(leaf);
      if (text === undefined) return;
      const marks = schemas.map((reader) => (reader as Partial<z.ZodType>).meta?.() as Marks | undefined);
      const path = marks.some((mark) => mark?.path === true);
      const warning = marks.find((mark) => typeof mark?.warning === 'function')?.warning;
      // Whatever takes any value is checked again by the part that reads it.
      const isOpen = schemas.every(({ _zod }) => _zod.def.type === 'unknown');
      if (!isOpen) found.push({ at, text, path, warning });
    },
  });
  return found;
}
