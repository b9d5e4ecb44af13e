import type { WireProfile } from '../../../config/wire-profiles.js';
import { shapeOf, signatureOf, type Type } from '../../../framework/types/type.js';

type Json = Record<string, unknown>;

export function integerType(name: string): Json {
  return { name, kind: 'integer', size: Number(name.slice(1)), signed: name.startsWith('I') };
}

/** A value as FPP writes it, where an enum constant has its type's name before it. With none, the type's zero. */
export function valueJson(type: Type, value?: unknown): unknown {
  const shape = shapeOf(type);
  const part = (key: string | number): unknown => (value as Record<string, unknown> | undefined)?.[key];
  switch (shape.kind) {
    case 'enum':
      return `${shape.name}.${(value as string | undefined) ?? Object.keys(shape.constants)[0]!}`;
    case 'array':
      return Array.from({ length: shape.length }, (_, index) => valueJson(shape.element, part(index)));
    case 'struct':
    case 'time':
      return Object.fromEntries(
        Object.entries(shape.fields).map(([name, field]) => [name, valueJson(field, part(name))]),
      );
    case 'string':
    case 'bytes':
      return Buffer.from((value as string | undefined) ?? '').toString();
    default:
      return value ?? (shape.kind === 'bool' ? false : 0);
  }
}

/** The named types that a dictionary refers to. */
export class TypeTable {
  readonly #known = new Map<string, { signature: string; user: string; definition: Json }>();

  constructor(
    private readonly wire: WireProfile,
    private readonly onConflict: (message: string) => void,
    private readonly onBytes: (user: string) => void,
  ) {}

  get definitions(): Json[] {
    return [...this.#known.values()].map(({ definition }) => definition);
  }

  has(name: string): boolean {
    return this.#known.has(name);
  }

  /** How `user` refers to a type, which is defined if it is a named one. */
  refer(type: Type, user: string): Json {
    const shape = shapeOf(type);
    if (shape.kind === 'integer') return integerType(shape.name);
    if (shape.kind === 'float') return { name: shape.name, kind: 'float', size: shape.bits };
    if (shape.kind === 'bool') return { name: 'bool', kind: 'bool', size: 8 };
    if (shape.kind === 'bytes') this.onBytes(user);
    if (shape.kind === 'string' || shape.kind === 'bytes')
      return { name: 'string', kind: 'string', size: shape.maxBytes };

    const earlier = this.#known.get(type.name);
    const signature = signatureOf(type);
    if (!earlier) {
      const definition = { qualifiedName: type.name, ...this.#define(type, user), default: valueJson(type) };
      this.#known.set(type.name, { signature, user, definition });
    } else if (earlier.signature !== signature) {
      this.onConflict(`${earlier.user} and ${user} use different types that are both named ${type.name}. Rename one.`);
    }
    return { name: type.name, kind: 'qualifiedIdentifier' };
  }

  #define(type: Type, user: string): Json {
    const shape = shapeOf(type);
    if (shape.kind === 'array')
      return { kind: 'array', size: shape.length, elementType: this.refer(shape.element, user) };
    if (shape.kind === 'enum') {
      const stored = shape.representation === 'profile' ? this.wire.frameworkEnum : shape.representation;
      const enumeratedConstants = Object.entries(shape.constants).map(([name, value]) => ({ name, value }));
      return { kind: 'enum', representationType: integerType(stored), enumeratedConstants };
    }
    const fields = Object.entries('fields' in shape ? shape.fields : {});
    return {
      kind: 'struct',
      members: Object.fromEntries(
        fields.map(([name, field], index) => [name, { type: this.refer(field, user), index }]),
      ),
    };
  }
}
