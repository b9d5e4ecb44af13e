import { BoundedMap } from './bounded-map.js';

/** A small map that is searched from end to end. As in a Map, keys match by identity and stay in order of insertion. */
export class ArrayMap<K, V> extends BoundedMap<K, V> {
  #size = 0;

  get size(): number {
    return this.#size;
  }

  clear(): void {
    while (this.#size > 0) this.remove(this.#size - 1);
  }

  protected slotOf(key: K): number {
    const keys = this.keySlots.items;
    const isNaN = Number.isNaN(key);
    for (let slot = 0; slot < this.#size; slot++)
      if (isNaN ? Number.isNaN(keys[slot]) : keys[slot] === key) return slot;
    return -1;
  }

  protected add(): number {
    return this.#size++;
  }

  protected remove(slot: number): void {
    const keys = this.keySlots.items;
    const values = this.valueSlots.items;
    this.#size--;
    for (let at = slot; at < this.#size; at++) {
      keys[at] = keys[at + 1] as K;
      values[at] = values[at + 1] as V;
    }
    this.keySlots.take(this.#size);
    this.valueSlots.take(this.#size);
  }

  protected *slots(): Iterable<number> {
    for (let slot = 0; slot < this.#size;) {
      const key = this.keySlots.items[slot];
      yield slot;
      // If the loop's body deleted this entry, the next one has moved into its slot.
      if (Object.is(this.keySlots.items[slot], key)) slot++;
    }
  }
}
