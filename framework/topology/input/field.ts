import { isPlainObject } from '../../types/rules.js';
import type { Position } from '../fault.js';
import { clean, unwrap } from './characters.js';
import { textOf } from './loose-text.js';

export type Path = readonly PropertyKey[];

/** Finds a value, or its key, in a source. Where the path leads nowhere, it finds the nearest parent. */
export type Locate = (path: Path, part: 'key' | 'value', within?: string) => Position;

export function childOf(value: unknown, key: PropertyKey): unknown {
  const has = typeof value === 'object' && value !== null && Object.hasOwn(value, key);
  return has ? (value as Record<PropertyKey, unknown>)[key] : undefined;
}

/** An unchecked value from a topology, which knows where it was written. */
export class Field {
  readonly value: unknown;
  readonly #locate: Locate;
  readonly #path: Path;

  constructor(value: unknown, locate: Locate, path: Path = []) {
    this.value = value;
    this.#locate = locate;
    this.#path = path;
  }

  /** Lays each field over the ones before it, key by key. A fault is shown in the layer that set the value. */
  static merge(base: Field, overrides: readonly Field[]): Field {
    if (overrides.length === 0) return base;
    const value = overrides.reduce((merged, layer) => overlay(merged, layer.value), base.value);
    return new Field(value, (path, part) => {
      const field = overrides.map((layer) => layer.at(path)).findLast((found) => found.given) ?? base.at(path);
      return part === 'key' ? field.keyPosition() : field.position();
    });
  }

  /** With some values replaced, and every position as it was. */
  overlaid(layers: readonly unknown[]): Field {
    return new Field(layers.reduce(overlay, this.value), this.#locate, this.#path);
  }

  /** With the value of one key taken from elsewhere, where a fault in it is then shown. */
  withChild(key: string, child: Field): Field {
    if (!isPlainObject(this.value)) return this;
    return new Field({ ...this.value, [key]: child.value }, (path, part, within) => {
      const field = path[0] === key ? child.at(path.slice(1)) : this.at(path);
      return part === 'key' ? field.keyPosition() : field.position(within);
    });
  }

  /** For a name: its text as it looks, without invisible characters or the curly quotes around it. */
  cleaned(): Field {
    return this.#withText(clean);
  }

  /** For the name of a file, inside which any character may be meant: its text without what is around it. */
  unwrapped(): Field {
    return this.#withText(unwrap);
  }

  #withText(change: (text: string) => string): Field {
    const text = textOf(this.value);
    const changed = text === undefined ? undefined : change(text);
    return changed === text ? this : this.overlaid([changed]);
  }

  /** The part of a map that has these keys. */
  only(keys: readonly string[]): Field {
    const kept = keys.filter((key) => this.child(key).given).map((key) => [key, childOf(this.value, key)]);
    return new Field(Object.fromEntries(kept), this.#locate, this.#path);
  }

  /** A key with nothing after it counts as left out. */
  get given(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  child(key: PropertyKey): Field {
    return new Field(childOf(this.value, key), this.#locate, [...this.#path, key]);
  }

  at(path: Path): Field {
    return path.reduce<Field>((field, key) => field.child(key), this);
  }

  items(): Field[] {
    return Array.isArray(this.value) ? this.value.map((_, index) => this.child(index)) : [];
  }

  entries(): [string, Field][] {
    return isPlainObject(this.value) ? Object.keys(this.value).map((key) => [key, this.child(key)]) : [];
  }

  /** Where the value is, or where `within` last appears in it. */
  position(within?: string): Position {
    return this.#locate(this.#path, 'value', within);
  }

  keyPosition(): Position {
    return this.#locate(this.#path, 'key');
  }
}

/** Names the value at `path` inside `subject`, for a message. */
export function label(subject: string, path: Path): string {
  const steps = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`));
  return (subject + steps.join('')).replace(/^\./, '') || 'the topology';
}

/** The key that a value is under, looking through lists. */
export function keyOf(path: Path): string {
  return path.findLast((key) => typeof key === 'string') ?? '';
}

/** A layer that sets one value, deep inside. */
export function nested(path: Path, leaf: unknown): unknown {
  return path.reduceRight((inner, key) => ({ [key]: inner }), leaf);
}

function overlay(base: unknown, layer: unknown): unknown {
  if (!isPlainObject(layer)) return layer;
  const changes = Object.entries(layer).map(([key, value]) => [key, overlay(childOf(base, key), value)] as const);
  if (Array.isArray(base) && changes.every(([key]) => /^\d+$/.test(key) && Number(key) <= base.length)) {
    return Object.assign([...(base as unknown[])], Object.fromEntries(changes));
  }
  return Object.fromEntries([...Object.entries(isPlainObject(base) ? base : {}), ...changes]);
}

/** Moves a position along its line to the last `within`, if that is there before any comment. */
export function narrow(position: Position, within: string | undefined, length: number): Position {
  const { excerpt, column } = position;
  if (within === undefined || excerpt === undefined || column === undefined) return position;
  const offset = excerpt.slice(column - 1, column - 1 + length).lastIndexOf(within);
  return offset < 0 ? position : { ...position, column: column + offset };
}
