import { FwBuffer } from '../types/buffer.js';
import { isRecord } from '../types/rules.js';

/** A deep copy of a call's arguments that stays as it is, with `ofBuffer` in place of each buffer. */
export function snapshot(value: unknown, ofBuffer: (bytes: Uint8Array) => unknown = (bytes) => bytes): unknown {
  if (value instanceof FwBuffer) return ofBuffer(new Uint8Array(value.released ? [] : value.data));
  if (value instanceof Uint8Array) return new Uint8Array(value);
  if (Array.isArray(value)) return value.map((item) => snapshot(item, ofBuffer));
  return isRecord(value)
    ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, snapshot(item, ofBuffer)]))
    : value;
}
