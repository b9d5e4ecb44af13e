// A command's arguments as JSON. That has no 64-bit integers, no bytes and not every float, so those are text.

import { ValueError, show, within } from '../types/errors.js';
import { isRecord } from '../types/rules.js';
import { shapeOf, type Type } from '../types/type.js';

const ODD_FLOATS = ['NaN', 'Infinity', '-Infinity', '-0'];

/** JSON text from which `fromJson` gives exactly the same value back. */
export function exactJson(value: unknown): string {
  return JSON.stringify(value, function (this: Record<string, unknown>, key: string, converted: unknown) {
    // A Buffer has been through its own toJSON by now.
    const item = this[key];
    if (item instanceof Uint8Array) return Buffer.from(item).toString('hex');
    if (Object.is(item, -0)) return '-0';
    const needsText = typeof item === 'bigint' || (typeof item === 'number' && !Number.isFinite(item));
    return needsText ? String(item) : converted;
  });
}

function isWholeNumber(value: unknown): boolean {
  return Number.isSafeInteger(value) || (typeof value === 'string' && /^-?\d{1,20}$/.test(value));
}

/** Reads the parsed JSON of a value of that type. The codec checks the rest. */
export function fromJson(type: Type, value: unknown): unknown {
  const shape = shapeOf(type);
  const part = (step: string, inner: Type, item: unknown): unknown => {
    try {
      return fromJson(inner, item);
    } catch (error) {
      throw within(step, error);
    }
  };
  if (shape.kind === 'array' && Array.isArray(value))
    return value.map((item, index) => part(`[${index}]`, shape.element, item));
  if ('fields' in shape && isRecord(value)) {
    const unknown = Object.keys(value).find((key) => !Object.hasOwn(shape.fields, key));
    if (unknown !== undefined) throw new ValueError(`there is no field ${show(unknown)}`);
    return Object.fromEntries(Object.entries(shape.fields).map(([key, field]) => [key, part(key, field, value[key])]));
  }
  if (shape.kind === 'integer' && isWholeNumber(value))
    return shape.bits === 64 ? BigInt(value as string) : Number(value);
  if (shape.kind === 'float' && typeof value === 'string' && ODD_FLOATS.includes(value)) return Number(value);
  if (shape.kind !== 'bytes') return value;
  if (typeof value === 'string' && /^([\da-f]{2})*$/i.test(value)) return new Uint8Array(Buffer.from(value, 'hex'));
  throw new ValueError(`${show(value)} is not pairs of hexadecimal digits`);
}
