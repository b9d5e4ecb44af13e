import { inspect, types } from 'node:util';

type NumberArray =
  Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;
type BigIntArray = BigInt64Array | BigUint64Array;
export type TypedArray = NumberArray | BigIntArray;

/** A typed array that the caller supplies. Its length is the container's capacity. */
export interface Storage<T> extends ArrayBufferView {
  readonly length: number;
  [index: number]: T;
}

const isTypedArray = (value: unknown): boolean => types.isTypedArray(value);

const MAX_CAPACITY = 2 ** 25;

export function requireCount(count: number, what: string, max = MAX_CAPACITY): number {
  if (Number.isInteger(count) && count >= 0 && count <= max) return count;
  throw new RangeError(`${what} must be a whole number from 0 to ${max}, not ${String(count)}`);
}

export function requireIndex(index: number, size: number): number {
  if (Number.isInteger(index) && index >= 0 && index < size) return index;
  throw new RangeError(
    `The index ${String(index)} is out of range: there ${size === 1 ? 'is 1 place' : `are ${size} places`}`,
  );
}

/** A container's memory: an array of its own, or the caller's typed array. */
export class Slots<T> {
  readonly items: Record<number, T>;
  readonly length: number;
  /** One element of the same kind, to see what storing a value would make of it. */
  readonly #probe: Storage<T> | undefined;

  constructor(space: number | Storage<T>) {
    if (typeof space !== 'number') {
      if (!isTypedArray(space))
        throw new TypeError(`Expected a capacity or a typed array, not ${inspect(space, { depth: -1 })}`);
      this.items = space;
      this.length = space.length;
      // Not its own slice(), which for a Node Buffer shares the memory.
      this.#probe = Int8Array.prototype.slice.call(space, 0, 1) as Storage<unknown> as Storage<T>;
    } else {
      this.length = requireCount(space, 'A capacity');
      this.items = new Array<T>(space).fill(undefined as T);
    }
  }

  /** Throws for a value that a typed array would change. Unless `exact`, a Float32Array may round. */
  requireFit(value: T, exact = false): void {
    const probe = this.#probe;
    if (probe === undefined || probe.length === 0) return;
    if (typeof value === typeof probe[0]) {
      probe[0] = value;
      const rounded = !exact && probe instanceof Float32Array && Number.isFinite(probe[0]);
      if (rounded || probe[0] === value || Object.is(probe[0], value)) return;
    }
    throw new RangeError(`${String(value)} does not fit the container's ${probe.constructor.name}`);
  }

  /** Returns what was there, and lets go of it. */
  take(index: number): T {
    const item = this.items[index] as T;
    if (this.#probe === undefined) this.items[index] = undefined as T;
    return item;
  }
}
