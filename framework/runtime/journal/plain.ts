// Values that have no F´ type, as a length, JSON, and then the bytes that the JSON points to.

import { types } from 'node:util';
import { RequestError } from '../../component/request.js';
import { hideSecrets } from '../../topology/input/secrets.js';
import { FwBuffer } from '../../types/buffer.js';
import { ValueError, show } from '../../types/errors.js';
import { PortCallError } from '../port-call-error.js';

const MAX_DEPTH = 16;
const ERRORS = { RequestError, ValueError, PortCallError, TypeError, RangeError, SyntaxError };

function mapValues(record: object, map: (value: unknown) => unknown): Record<string, unknown> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value)]));
}

/** Its name, its message, and its own texts and numbers, such as `code` and `reason`. */
function factsOf(error: Error): Record<string, unknown> {
  const own = Object.entries(error).filter(([, value]) => typeof value === 'string' || typeof value === 'number');
  const facts = { ...Object.fromEntries(own), name: error.name, message: error.message };
  return mapValues(facts, (value) => (typeof value === 'string' ? hideSecrets(value) : value));
}

function errorFrom(facts: Record<string, unknown>): Error {
  const error = new Error();
  const name = String(facts.name);
  // A ValueError has private fields, which only its constructor can give.
  if (name === 'ValueError') return new ValueError(String(facts.message));
  if (Object.hasOwn(ERRORS, name)) Object.setPrototypeOf(error, ERRORS[name as keyof typeof ERRORS].prototype);
  for (const [key, value] of Object.entries(facts))
    Object.defineProperty(error, key, { value, writable: true, configurable: true, enumerable: key !== 'message' });
  return error;
}

/** Throws a ValueError for what is not data, such as a function or a socket. */
export function encodePlain(root: unknown): Uint8Array {
  const blobs: Uint8Array[] = [];
  let blobBytes = 0;

  function blob(tag: string, bytes: Uint8Array): unknown {
    blobs.push(bytes);
    blobBytes += bytes.length;
    return [tag, blobBytes - bytes.length, blobBytes];
  }

  function toJson(value: unknown, depth: number): unknown {
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
    if (value === undefined) return ['undefined'];
    if (typeof value === 'bigint') return ['bigint', String(value)];
    if (Object.is(value, -0)) return ['number', '-0'];
    if (typeof value === 'number') return Number.isFinite(value) ? value : ['number', String(value)];
    if (value instanceof FwBuffer) return value.released ? ['released'] : blob('FwBuffer', value.data);
    if (value instanceof Uint8Array) return blob(Buffer.isBuffer(value) ? 'Buffer' : 'bytes', value);
    if (value instanceof Error) return ['error', factsOf(value)];
    if (depth === MAX_DEPTH) throw new ValueError(`it is nested more than ${MAX_DEPTH} deep`);
    if (Array.isArray(value) || types.isTypedArray(value))
      return ['array', ...Array.from(value as ArrayLike<unknown>, (item) => toJson(item, depth + 1))];
    const prototype: unknown = typeof value === 'object' ? Object.getPrototypeOf(value) : undefined;
    if (prototype !== Object.prototype && prototype !== null) throw new ValueError('it is not plain data');
    return mapValues(value, (item) => toJson(item, depth + 1));
  }

  const json = Buffer.from(JSON.stringify(toJson(root, 0)));
  const length = Buffer.alloc(4);
  length.writeUInt32BE(json.length);
  return Buffer.concat([length, json, ...blobs]);
}

/** Throws if the bytes are not what `encodePlain` gives. */
export function decodePlain(payload: Uint8Array): unknown {
  const bytes = Buffer.from(payload.buffer, payload.byteOffset, payload.length);
  const blobsAt = 4 + bytes.readUInt32BE();
  const blob = ([start, end]: unknown[]): Uint8Array =>
    new Uint8Array(bytes.subarray(blobsAt + Number(start), blobsAt + Number(end)));

  function fromJson(json: unknown): unknown {
    if (typeof json !== 'object' || json === null) return json;
    if (!Array.isArray(json)) return mapValues(json, fromJson);
    const [tag, ...parts] = json as unknown[];
    switch (tag) {
      case 'undefined':
        return undefined;
      case 'bigint':
        return BigInt(String(parts[0]));
      case 'number':
        return Number(parts[0]);
      case 'array':
        return parts.map(fromJson);
      case 'bytes':
        return blob(parts);
      case 'Buffer':
        return Buffer.from(blob(parts));
      case 'FwBuffer':
        return new FwBuffer(blob(parts));
      case 'released': {
        const buffer = FwBuffer.empty();
        buffer.release();
        return buffer;
      }
      case 'error':
        return errorFrom(parts[0] as Record<string, unknown>);
      default:
        throw new ValueError(`${show(tag)} is not a kind of value`);
    }
  }

  return fromJson(JSON.parse(bytes.toString('utf8', 4, blobsAt)));
}
