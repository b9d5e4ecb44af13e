import type { Time } from '../../framework/index.js';

export function seconds(time: Time): number {
  return time.seconds + time.microseconds / 1e6;
}

/** What JSON has no exact form for becomes a string. */
function toJsonValue(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value))) return String(value);
  return value instanceof Uint8Array ? Buffer.from(value).toString('hex') : value;
}

export const toJson = (value: unknown): string => JSON.stringify(value, toJsonValue);
