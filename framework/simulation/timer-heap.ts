interface Timed {
  readonly due: number;
  /** Breaks ties, so that the order never depends on the heap's shape. */
  readonly order: number;
}

const before = (a: Timed, b: Timed): boolean => a.due < b.due || (a.due === b.due && a.order < b.order);

/** A binary heap, earliest first. */
export class TimerHeap<T extends Timed> {
  #items: T[] = [];

  get size(): number {
    return this.#items.length;
  }

  peek(): T | undefined {
    return this.#items[0];
  }

  push(item: T): void {
    const items = this.#items;
    let at = items.length;
    while (at > 0) {
      const parent = (at - 1) >> 1;
      if (!before(item, items[parent]!)) break;
      items[at] = items[parent]!;
      at = parent;
    }
    items[at] = item;
  }

  removeFirst(): void {
    const items = this.#items;
    const last = items.pop();
    if (!last || items.length === 0) return;
    let at = 0;
    for (let child = 1; child < items.length; child = 2 * at + 1) {
      if (child + 1 < items.length && before(items[child + 1]!, items[child]!)) child++;
      if (!before(items[child]!, last)) break;
      items[at] = items[child]!;
      at = child;
    }
    items[at] = last;
  }

  keepOnly(wanted: (item: T) => boolean): void {
    // A sorted array is a heap.
    this.#items = this.#items.filter(wanted).sort((a, b) => (before(a, b) ? -1 : 1));
  }
}
