import { ArrayMap } from './array-map.js';
import type { BoundedMap, MapSpace } from './bounded-map.js';
import { Bounded } from './bounded.js';
import { RedBlackTreeMap, type TreeOptions } from './red-black-tree-map.js';
import type { Storage } from './storage.js';

const asKeys = <T>(space: number | Storage<T>): MapSpace<T, undefined> =>
  typeof space === 'object' ? { keys: space } : space;

/** The keys of a map. */
abstract class BoundedSet<T, Keys extends BoundedMap<T, undefined>> extends Bounded implements Iterable<T> {
  constructor(protected readonly map: Keys) {
    super();
  }

  get size(): number {
    return this.map.size;
  }

  get capacity(): number {
    return this.map.capacity;
  }

  has(item: T): boolean {
    return this.map.has(item);
  }

  /** Returns false, and changes nothing, if the item is new and the set is full. */
  add(item: T): boolean {
    return this.map.set(item, undefined);
  }

  delete(item: T): boolean {
    return this.map.delete(item);
  }

  clear(): void {
    this.map.clear();
  }

  [Symbol.iterator](): IterableIterator<T> {
    return this.map.keys();
  }
}

/** A small set, in order of insertion. */
export class ArraySet<T> extends BoundedSet<T, ArrayMap<T, undefined>> {
  constructor(space: number | Storage<T>) {
    super(new ArrayMap(asKeys(space)));
  }
}

/** A set in order. */
export class RedBlackTreeSet<T> extends BoundedSet<T, RedBlackTreeMap<T, undefined>> {
  constructor(space: number | Storage<T>, options?: TreeOptions<T>) {
    super(new RedBlackTreeMap(asKeys(space), options));
  }

  get first(): T | undefined {
    return this.map.firstKey;
  }

  get last(): T | undefined {
    return this.map.lastKey;
  }

  /** The greatest item that is not above `item`. */
  floor(item: T): T | undefined {
    return this.map.floor(item);
  }

  /** The least item that is not below `item`. */
  ceiling(item: T): T | undefined {
    return this.map.ceiling(item);
  }
}
