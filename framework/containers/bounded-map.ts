import { Bounded } from './bounded.js';
import { Slots, type Storage } from './storage.js';

/** A capacity, or typed arrays of one length to live in. Values can be left out, and are then of any type. */
export type MapSpace<K, V> = number | { readonly keys: Storage<K>; readonly values?: Storage<V> };

/** What the maps share: a slot for each key and value. A subclass decides which slot a key has. */
export abstract class BoundedMap<K, V> extends Bounded implements Iterable<[K, V]> {
  protected readonly keySlots: Slots<K>;
  protected readonly valueSlots: Slots<V>;

  constructor(space: MapSpace<K, V>) {
    super();
    this.keySlots = new Slots(typeof space === 'object' ? space.keys : space);
    this.valueSlots = new Slots((typeof space === 'object' ? space.values : undefined) ?? this.capacity);
    if (this.valueSlots.length !== this.capacity)
      throw new RangeError(`There is storage for ${this.capacity} keys, but ${this.valueSlots.length} values`);
  }

  /** The slot that holds the key, or -1 if none does. */
  protected abstract slotOf(key: K): number;
  /** Finds a slot for a key that has none. There is room. */
  protected abstract add(key: K): number;
  protected abstract remove(slot: number): void;
  protected abstract slots(): Iterable<number>;
  abstract clear(): void;

  get capacity(): number {
    return this.keySlots.length;
  }

  has(key: K): boolean {
    return this.slotOf(key) >= 0;
  }

  get(key: K): V | undefined {
    const slot = this.slotOf(key);
    return slot < 0 ? undefined : this.valueSlots.items[slot];
  }

  /** Returns false, and changes nothing, if the key is new and the map is full. */
  set(key: K, value: V): boolean {
    this.keySlots.requireFit(key, true);
    this.valueSlots.requireFit(value);
    let slot = this.slotOf(key);
    if (slot < 0) {
      if (this.full) return false;
      slot = this.add(key);
      this.keySlots.items[slot] = key;
    }
    this.valueSlots.items[slot] = value;
    return true;
  }

  /** Returns whether it was there. */
  delete(key: K): boolean {
    const slot = this.slotOf(key);
    if (slot >= 0) this.remove(slot);
    return slot >= 0;
  }

  *keys(): IterableIterator<K> {
    for (const slot of this.slots()) yield this.keySlots.items[slot] as K;
  }

  *values(): IterableIterator<V> {
    for (const slot of this.slots()) yield this.valueSlots.items[slot] as V;
  }

  *[Symbol.iterator](): IterableIterator<[K, V]> {
    for (const slot of this.slots()) yield [this.keySlots.items[slot] as K, this.valueSlots.items[slot] as V];
  }
}
