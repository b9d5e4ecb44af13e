import { BoundedMap, type MapSpace } from './bounded-map.js';
import { LEFT, NIL, RIGHT, RedBlackLinks, linksNeeded, opposite, type Side } from './red-black-links.js';

export interface TreeOptions<K> {
  /** As for Array's sort. Needed unless the keys are numbers, bigints or strings. */
  readonly compare?: (a: K, b: K) => number;
  /** Storage for the tree's own structure, of at least `RedBlackTreeMap.linksNeeded(capacity)` elements. */
  readonly links?: Int32Array;
}

function naturalOrder(a: unknown, b: unknown): number {
  if (a === b) return 0;
  if (typeof a === typeof b && typeof a !== 'object') {
    if ((a as number) < (b as number)) return -1;
    if ((a as number) > (b as number)) return 1;
  }
  throw new TypeError(`The keys ${String(a)} and ${String(b)} have no order. Give a compare function`);
}

/** A map in key order, with all its nodes allocated at construction. */
export class RedBlackTreeMap<K, V> extends BoundedMap<K, V> {
  /** @internal Node n holds the entry in slot n - 1. */
  readonly links: RedBlackLinks;
  readonly #compare: (a: K, b: K) => number;
  #size = 0;
  #removals = 0;
  /** Where the latest search ended. */
  #parent = NIL;
  #side: Side = LEFT;

  static linksNeeded(capacity: number): number {
    return linksNeeded(capacity);
  }

  constructor(space: MapSpace<K, V>, { compare = naturalOrder, links }: TreeOptions<K> = {}) {
    super(space);
    const needed = linksNeeded(this.capacity);
    if (links && links.length < needed) throw new RangeError(`links needs ${needed} elements, but has ${links.length}`);
    this.links = new RedBlackLinks(links?.subarray(0, needed) ?? new Int32Array(needed));
    this.#compare = compare;
  }

  get size(): number {
    return this.#size;
  }

  get firstKey(): K | undefined {
    return this.#keyOf(this.links.outermost(this.links.root, LEFT));
  }

  get lastKey(): K | undefined {
    return this.#keyOf(this.links.outermost(this.links.root, RIGHT));
  }

  /** The greatest key that is not above `key`. */
  floor(key: K): K | undefined {
    return this.#keyOf(this.#nearest(key, LEFT, true));
  }

  /** The least key that is not below `key`. */
  ceiling(key: K): K | undefined {
    return this.#keyOf(this.#nearest(key, RIGHT, true));
  }

  clear(): void {
    while (this.#size > 0) this.remove(this.links.outermost(this.links.root, LEFT) - 1);
  }

  protected slotOf(key: K): number {
    const { links } = this;
    this.#parent = NIL;
    for (let node = links.root; node !== NIL; node = links.child(node, this.#side)) {
      const order = this.#compare(key, this.#keyOf(node) as K);
      if (order === 0) return node - 1;
      this.#parent = node;
      this.#side = order < 0 ? LEFT : RIGHT;
    }
    return -1;
  }

  protected add(key: K): number {
    // The first key is compared with itself, so that one without an order, such as NaN, is refused as later ones are.
    if (this.#size === 0) this.#compare(key, key);
    this.#size++;
    return this.links.insert(this.#parent, this.#side) - 1;
  }

  protected remove(slot: number): void {
    this.links.remove(slot + 1);
    this.keySlots.take(slot);
    this.valueSlots.take(slot);
    this.#size--;
    this.#removals++;
  }

  protected *slots(): Iterable<number> {
    const { links } = this;
    for (let node = links.outermost(links.root, LEFT); node !== NIL;) {
      const key = this.#keyOf(node) as K;
      const removals = this.#removals;
      yield node - 1;
      node = removals === this.#removals ? links.next(node) : this.#nearest(key, RIGHT, false);
    }
  }

  /** The closest node on that side of `key`. */
  #nearest(key: K, side: Side, orEqual: boolean): number {
    let best = NIL;
    for (let node = this.links.root; node !== NIL;) {
      const order = this.#compare(this.#keyOf(node) as K, key);
      if (order === 0 && orEqual) return node;
      const isOnThatSide = side === RIGHT ? order > 0 : order < 0;
      if (isOnThatSide) best = node;
      node = this.links.child(node, isOnThatSide ? opposite(side) : side);
    }
    return best;
  }

  #keyOf(node: number): K | undefined {
    return node === NIL ? undefined : this.keySlots.items[node - 1];
  }
}
