import { Slots, requireCount, requireIndex, type Storage } from './storage.js';

/** `stride` values for each of a fixed set of keys, row after row in one flat array. */
export class StridedMap<K, V> implements Iterable<[K, V[]]> {
  readonly stride: number;
  readonly #rows: ReadonlyMap<K, number>;
  readonly #slots: Slots<V>;

  /** Every value starts as `fill`, or as what `storage` holds. That needs `stride` elements for each key. */
  constructor(keys: Iterable<K>, stride: number, values: { readonly fill: V } | { readonly storage: Storage<V> }) {
    const listed = [...keys];
    const length = listed.length * requireCount(stride, 'A stride');
    this.stride = stride;
    this.#rows = new Map(listed.map((key, row) => [key, row]));
    if (this.#rows.size < listed.length) throw new RangeError('A key is listed twice');
    this.#slots = new Slots('storage' in values ? values.storage : length);
    if (this.#slots.length < length)
      throw new RangeError(`The storage needs ${length} elements, but has ${this.#slots.length}`);
    if (!('storage' in values)) this.fill(values.fill);
  }

  /** The number of keys. */
  get size(): number {
    return this.#rows.size;
  }

  has(key: K): boolean {
    return this.#rows.has(key);
  }

  /** Where the key's values start in the flat array. Throws a RangeError for an unknown key. */
  offsetOf(key: K): number {
    const row = this.#rows.get(key);
    if (row === undefined) throw new RangeError(`${String(key)} is not a key of this map`);
    return row * this.stride;
  }

  get(key: K, index: number): V {
    return this.#slots.items[this.offsetOf(key) + requireIndex(index, this.stride)] as V;
  }

  set(key: K, index: number, value: V): void {
    this.#slots.requireFit(value);
    this.#slots.items[this.offsetOf(key) + requireIndex(index, this.stride)] = value;
  }

  fill(value: V): void {
    this.#slots.requireFit(value);
    for (let slot = 0; slot < this.size * this.stride; slot++) this.#slots.items[slot] = value;
  }

  /** A copy of the key's values. */
  row(key: K): V[] {
    const offset = this.offsetOf(key);
    return Array.from({ length: this.stride }, (_, index) => this.#slots.items[offset + index] as V);
  }

  *[Symbol.iterator](): IterableIterator<[K, V[]]> {
    for (const key of this.#rows.keys()) yield [key, this.row(key)];
  }
}
