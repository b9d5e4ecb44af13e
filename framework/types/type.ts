import { DefinitionError, show } from './errors.js';

export declare const valueType: unique symbol;

/** An F´ type whose values are `T`. Plain data: codecs are compiled from it on first use. */
export interface Type<T = unknown> {
  readonly kind: TypeShape['kind'];
  readonly name: string;
  /** Exists for the compiler only. */
  readonly [valueType]?: T;
}

/** The TypeScript type of a type's values. */
export type ValueOf<X> = X extends Type<infer T> ? T : never;

/** Named, ordered members: of a struct, or the arguments of a port, command or event. */
export type Fields = Readonly<Record<string, Type>>;

/** The values of some fields. With `& {}` the compiler's messages show `{ v: number }`, and not this type's name. */
export type ValuesOf<F> = { -readonly [K in keyof F]: ValueOf<F[K]> } & {};

/** `T`, in a place from which it must not be inferred. Unlike `NoInfer`, it leaves no trace in the compiler's messages. */
export type Settled<T> = [T][T extends unknown ? 0 : never];

export type IntegerName = 'U8' | 'U16' | 'U32' | 'U64' | 'I8' | 'I16' | 'I32' | 'I64';

export type TypeShape = { readonly name: string } & (
  | { readonly kind: 'integer'; readonly name: IntegerName; readonly bits: number; readonly signed: boolean }
  | { readonly kind: 'float'; readonly bits: 32 | 64 }
  | { readonly kind: 'bool' | 'buffer' }
  | { readonly kind: 'string' | 'bytes'; readonly maxBytes: number }
  | {
      readonly kind: 'enum';
      /** `profile` leaves the width to the wire profile. */
      readonly representation: IntegerName | 'profile';
      readonly constants: Readonly<Record<string, number | bigint>>;
    }
  | { readonly kind: 'array'; readonly element: Type; readonly length: number }
  | { readonly kind: 'struct' | 'time'; readonly fields: Fields }
);

const KINDS = ['integer', 'float', 'bool', 'buffer', 'string', 'bytes', 'enum', 'array', 'struct', 'time'];

export function makeType<T>(shape: TypeShape): Type<T> {
  return Object.freeze(shape);
}

export function shapeOf(type: Type): TypeShape {
  return type as TypeShape;
}

export function requireType(type: unknown, owner: string): void {
  if (KINDS.includes((type as Partial<Type> | null | undefined)?.kind ?? '')) return;
  throw new DefinitionError(`${owner}: expected a type such as U32 or string(40), not ${show(type)}`);
}

/** Text that is equal for two types exactly when their values and bytes mean the same. */
export function signatureOf(type: Type): string {
  const shape = shapeOf(type);
  switch (shape.kind) {
    case 'enum': {
      const constants = Object.entries(shape.constants).map(([name, value]) => `${name}=${String(value)}`);
      return `${shape.name}<${shape.representation}>{${constants.join(', ')}}`;
    }
    case 'array':
      return `${signatureOf(shape.element)}[${shape.length}]`;
    case 'struct': {
      const fields = Object.entries(shape.fields).map(([name, field]) => `${name}: ${signatureOf(field)}`);
      return `{ ${fields.join(', ')} }`;
    }
    default:
      return shape.name;
  }
}

/** Whether a type is of that kind, or has a part that is. */
export function holds(type: Type, kind: Type['kind']): boolean {
  const shape = shapeOf(type);
  if (shape.kind === 'array') return holds(shape.element, kind);
  if (shape.kind === 'struct') return Object.values(shape.fields).some((field) => holds(field, kind));
  return shape.kind === kind;
}
