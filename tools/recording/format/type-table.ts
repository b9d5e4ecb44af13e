// Types as JSON. Each is stored once, after those that it is made of, and is referred to by its place in the table.

import { z } from 'zod';
import { LIMITS } from '../../../config/limits.js';
import type { Type } from '../../../framework/index.js';
import { makeType, shapeOf, type TypeShape } from '../../../framework/types/type.js';

const MAX_DEPTH = 64;
/** A few rows can describe a type that no walk would finish, so its size is bounded with and without its arrays. */
const MAX_MEMBERS = 2 ** 17;
const MAX_LEAVES = 2 ** 26;
/** An empty struct takes memory and no bytes, so it counts for more. */
const LEAVES_IN_NOTHING = 256;

/** Names are printed as they are, so they hold no control character. */
export const PLAIN_NAME = /^[^\p{C}\p{Zl}\p{Zp}]{1,4096}$/u;
export const plainName = z
  .string()
  .regex(PLAIN_NAME)
  .refine((name) => name !== '__proto__');

const integerName = z.enum(['U8', 'U16', 'U32', 'U64', 'I8', 'I16', 'I32', 'I64']);
const index = z.int().min(0);
const name = z.string().regex(/^\P{C}*$/u);

export const storedType = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('integer'), name: integerName }),
  z.object({ kind: z.literal('float'), name, bits: z.literal([32, 64]) }),
  z.object({ kind: z.literal(['bool', 'buffer']), name }),
  z.object({ kind: z.literal(['string', 'bytes']), name, maxBytes: index }),
  z.object({
    kind: z.literal('enum'),
    name,
    representation: z.union([integerName, z.literal('profile')]),
    constants: z.array(z.tuple([plainName, z.string().regex(/^-?\d{1,20}$/)])),
  }),
  z.object({ kind: z.literal('array'), name, element: index, length: index.max(LIMITS.arrayElements ** 2) }),
  z.object({ kind: z.literal(['struct', 'time']), name, fields: z.array(z.tuple([plainName, index])) }),
]);
type StoredType = z.infer<typeof storedType>;

/** Gathers the types of a description that is being stored. */
export class TypeTable {
  readonly rows: StoredType[] = [];
  readonly #byType = new Map<Type, number>();
  readonly #byText = new Map<string, number>();

  indexOf(type: Type): number {
    const known = this.#byType.get(type);
    if (known !== undefined) return known;
    const row = this.#rowOf(shapeOf(type));
    const text = JSON.stringify(row);
    if (!this.#byText.has(text)) {
      this.#byText.set(text, this.rows.length);
      this.rows.push(row);
    }
    const index = this.#byText.get(text)!;
    this.#byType.set(type, index);
    return index;
  }

  #rowOf(shape: TypeShape): StoredType {
    switch (shape.kind) {
      case 'integer':
        return { kind: shape.kind, name: shape.name };
      case 'buffer':
        // FwBuffer is a class as well as a type, and JSON has no form for that.
        return { kind: shape.kind, name: shape.name };
      case 'enum':
        return { ...shape, constants: Object.entries(shape.constants).map(([key, value]) => [key, String(value)]) };
      case 'array':
        return { ...shape, element: this.indexOf(shape.element) };
      case 'struct':
      case 'time':
        return { ...shape, fields: Object.entries(shape.fields).map(([key, field]) => [key, this.indexOf(field)]) };
      default:
        return shape;
    }
  }
}

interface Measured {
  readonly type: Type;
  readonly depth: number;
  readonly members: number;
  readonly leaves: number;
}

function numberOf(digits: string): number | bigint {
  return Number.isSafeInteger(Number(digits)) ? Number(digits) : BigInt(digits);
}

function shapeFrom(row: StoredType, typeAt: (index: number) => Type): TypeShape {
  switch (row.kind) {
    case 'integer':
      return { ...row, bits: Number(row.name.slice(1)), signed: row.name.startsWith('I') };
    case 'enum':
      return { ...row, constants: Object.fromEntries(row.constants.map(([key, digits]) => [key, numberOf(digits)])) };
    case 'array':
      return { ...row, element: typeAt(row.element) };
    case 'struct':
    case 'time':
      return { ...row, fields: Object.fromEntries(row.fields.map(([key, field]) => [key, typeAt(field)])) };
    default:
      return row;
  }
}

/** Gives a function that looks a type up. Both throw for a table that refers to nothing or is beyond the limits. */
export function readTypeTable(rows: readonly StoredType[]): (index: number) => Type {
  const known: Measured[] = [];

  function measuredAt(index: number): Measured {
    const found = known[index];
    if (!found) throw new Error(`there is no type ${index}`);
    return found;
  }

  for (const row of rows) {
    let depth = 1;
    let members = 1;
    let leaves = 0;
    const shape = shapeFrom(row, (index) => {
      const part = measuredAt(index);
      depth = Math.max(depth, part.depth + 1);
      members += part.members;
      leaves += part.leaves;
      return part.type;
    });
    if (shape.kind === 'array') leaves *= shape.length;
    if (leaves === 0) leaves = 'fields' in shape || shape.kind === 'array' ? LEAVES_IN_NOTHING : 1;
    if (depth > MAX_DEPTH || members > MAX_MEMBERS || leaves > MAX_LEAVES)
      throw new Error(`the type ${row.name} is too large or too deep`);
    known.push({ type: makeType(shape), depth, members, leaves });
  }
  return (index) => measuredAt(index).type;
}
