/** Extend this to be in an IntrusiveList, one at a time. The links are in the item, so a list allocates nothing. */
export class ListNode {
  /** @internal */
  listOwner: IntrusiveList<ListNode> | undefined;
  /** @internal */
  listBefore: ListNode = this;
  /** @internal */
  listAfter: ListNode = this;

  get linked(): boolean {
    return this.listOwner !== undefined;
  }

  /** Leaves whichever list it is in. Returns whether it was in one. */
  unlink(): boolean {
    return this.listOwner?.delete(this) ?? false;
  }
}

/** A doubly linked list. Adding an item that is in a list already returns false. */
export class IntrusiveList<T extends ListNode> implements Iterable<T> {
  /** Before the first and after the last. */
  readonly #ends = new ListNode();
  #size = 0;

  get size(): number {
    return this.#size;
  }

  get empty(): boolean {
    return this.#size === 0;
  }

  get first(): T | undefined {
    return this.empty ? undefined : (this.#ends.listAfter as T);
  }

  get last(): T | undefined {
    return this.empty ? undefined : (this.#ends.listBefore as T);
  }

  has(item: T): boolean {
    return item.listOwner === this;
  }

  push(item: T): boolean {
    return this.#link(item, this.#ends);
  }

  unshift(item: T): boolean {
    return this.#link(item, this.#ends.listAfter);
  }

  insertBefore(item: T, next: T): boolean {
    if (!this.has(next)) throw new RangeError('The item to insert before is not in this list');
    return this.#link(item, next);
  }

  shift(): T | undefined {
    const { first } = this;
    first?.unlink();
    return first;
  }

  pop(): T | undefined {
    const { last } = this;
    last?.unlink();
    return last;
  }

  delete(item: T): boolean {
    if (!this.has(item)) return false;
    item.listBefore.listAfter = item.listAfter;
    item.listAfter.listBefore = item.listBefore;
    item.listBefore = item;
    item.listAfter = item;
    item.listOwner = undefined;
    this.#size--;
    return true;
  }

  clear(): void {
    while (this.shift());
  }

  /** Either the current item or any others can be unlinked meanwhile. */
  *[Symbol.iterator](): IterableIterator<T> {
    for (let node = this.#ends.listAfter; node !== this.#ends;) {
      const { listAfter } = node;
      yield node as T;
      node = node.listOwner === this ? node.listAfter : listAfter;
      if (node !== this.#ends && node.listOwner !== this)
        throw new Error('An item and the one after it were both unlinked in one step of an iteration');
    }
  }

  #link(item: T, next: ListNode): boolean {
    if (item.linked) return false;
    item.listOwner = this;
    item.listBefore = next.listBefore;
    item.listAfter = next;
    next.listBefore.listAfter = item;
    next.listBefore = item;
    this.#size++;
    return true;
  }
}
