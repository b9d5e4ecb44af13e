// Values of F´'s types as JSON that can be plotted, and back. A number that JSON would lose, which is a float that is not
// finite or an integer beyond 2^53, is also put in a list of texts, in the order in which the type has them.

import type { Type } from '../../../framework/index.js';
import { isRecord } from '../../../framework/types/rules.js';
import { shapeOf, type Fields } from '../../../framework/types/type.js';
import { ANY_LENGTH, needsWrapping } from './json-schema.js';

/** What takes the secrets out of a value that is being written. */
export interface Censor {
  hideInText(text: string): string;
  hideInBytes(bytes: Uint8Array): Uint8Array;
}

/** Gives JSON text, and adds to `exact`. */
export type WriteJson = (value: unknown, exact: string[]) => string;
/** Takes from `exact`. Throws if the JSON does not fit the type. */
export type ReadJson = (json: unknown, exact: Iterator<unknown, undefined>) => unknown;

const NOT_FINITE = new Set<unknown>(['NaN', 'Infinity', '-Infinity']);

const base64Of = ({ buffer, byteOffset, length }: Uint8Array): string =>
  Buffer.from(buffer, byteOffset, length).toString('base64');

function writeFloat(value: unknown, exact: string[]): string {
  if (Number.isFinite(value)) return Object.is(value, -0) ? '-0.0' : String(value);
  exact.push(String(value));
  return 'null';
}

function writeInteger(value: unknown, exact: string[]): string {
  const digits = String(value);
  if (!Number.isSafeInteger(Number(value))) exact.push(digits);
  return digits;
}

/** Writes an object's members, without its braces. */
export function membersWriter(fields: Fields, censor: Censor): WriteJson {
  const members = Object.entries(fields).map(([key, type]) => ({
    key,
    label: `${JSON.stringify(key)}:`,
    write: writerOf(type, censor),
  }));
  return (value, exact) => {
    let text = '';
    for (const { key, label, write } of members) {
      const member = write((value as Record<string, unknown>)[key], exact);
      if (member !== 'null') text += (text === '' ? '' : ',') + label + member;
    }
    return text;
  };
}

function writerOf(type: Type, censor: Censor): WriteJson {
  const shape = shapeOf(type);
  switch (shape.kind) {
    case 'integer':
      return shape.bits === 64 ? writeInteger : String;
    case 'float':
      return writeFloat;
    case 'bool':
      return String;
    case 'enum':
      return (value) => JSON.stringify(value);
    case 'string':
      return (value) => JSON.stringify(censor.hideInText(value as string));
    case 'bytes':
    case 'buffer':
      return (value) => `"${base64Of(censor.hideInBytes(value as Uint8Array))}"`;
    case 'array': {
      const write = writerOf(shape.element, censor);
      const wrapped: WriteJson = (item, exact) => `{"items":${write(item, exact)}}`;
      const element = needsWrapping(shape.element) ? wrapped : write;
      return (value, exact) => `[${(value as unknown[]).map((item) => element(item, exact)).join()}]`;
    }
    case 'struct':
    case 'time': {
      const members = membersWriter(shape.fields, censor);
      return (value, exact) => `{${members(value, exact)}}`;
    }
  }
}

function misfit(): never {
  throw new Error('a message does not fit its type');
}

const readText = (json: unknown): string => (typeof json === 'string' ? json : misfit());
const readObject = (json: unknown): Record<string, unknown> => (isRecord(json) ? json : misfit());

const readFloat: ReadJson = (json, exact) => {
  if (typeof json === 'number') return json;
  const { value } = exact.next();
  return NOT_FINITE.has(value) ? Number(value) : misfit();
};

const readBigInteger: ReadJson = (json, exact) => {
  if (Number.isSafeInteger(json)) return BigInt(json as number);
  const digits = readText(exact.next().value);
  return /^-?\d{1,20}$/.test(digits) ? BigInt(digits) : misfit();
};

export function membersReader(fields: Fields): ReadJson {
  const members = Object.entries(fields).map(([key, type]) => ({ key, read: readerOf(type) }));
  return (json, exact) => {
    const given = readObject(json);
    const value: Record<string, unknown> = {};
    for (const { key, read } of members) value[key] = read(given[key], exact);
    return value;
  };
}

function readerOf(type: Type): ReadJson {
  const shape = shapeOf(type);
  switch (shape.kind) {
    case 'integer':
      return shape.bits === 64 ? readBigInteger : (json) => (Number.isSafeInteger(json) ? json : misfit());
    case 'float':
      return readFloat;
    case 'bool':
      return (json) => (typeof json === 'boolean' ? json : misfit());
    case 'enum':
    case 'string':
      return readText;
    case 'bytes':
    case 'buffer':
      return (json) => new Uint8Array(Buffer.from(readText(json), 'base64'));
    case 'array': {
      const read = readerOf(shape.element);
      const unwrapping: ReadJson = (item, exact) => read(readObject(item).items, exact);
      const element = needsWrapping(shape.element) ? unwrapping : read;
      const fits = (length: number): boolean => shape.length === ANY_LENGTH || length === shape.length;
      return (json, exact) =>
        Array.isArray(json) && fits(json.length) ? json.map((item) => element(item, exact)) : misfit();
    }
    case 'struct':
    case 'time':
      return membersReader(shape.fields);
  }
}

/** For a value whose type the description lacks. What JSON has no form for becomes an object that says what it is. */
export function writeUntyped(value: unknown, censor: Censor): string {
  return JSON.stringify(value ?? null, function (this: Record<string, unknown>, key, converted: unknown) {
    // A Buffer has been through its own toJSON by now.
    const item = this[key];
    if (item instanceof Uint8Array) return { $bytes: base64Of(censor.hideInBytes(item)) };
    if (typeof item === 'bigint') return { $integer: String(item) };
    if (typeof item === 'number' && !Number.isFinite(item)) return { $float: String(item) };
    return typeof item === 'string' ? censor.hideInText(item) : converted;
  });
}

export function readUntyped(text: string): unknown {
  return JSON.parse(text, (_key, item: unknown) => {
    if (!isRecord(item)) return item;
    if ('$bytes' in item) return new Uint8Array(Buffer.from(readText(item.$bytes), 'base64'));
    if ('$integer' in item) return readBigInteger(undefined, [item.$integer].values());
    return '$float' in item ? readFloat(undefined, [item.$float].values()) : item;
  });
}
