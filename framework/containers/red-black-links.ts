/** Node 0 stands for every leaf, and is black. */
export const NIL = 0;
export type Side = 0 | 1;
export const LEFT: Side = 0;
export const RIGHT: Side = 1;
const PARENT = 2;
const IS_RED = 3;
const FIELDS = 4;

export const opposite = (side: Side): Side => (1 - side) as Side;

export const linksNeeded = (capacity: number): number => FIELDS * (capacity + 1);

/** The shape of a red-black tree, in one array. Nodes are numbered from 1, and keep their number while they live. */
export class RedBlackLinks {
  root = NIL;
  readonly #fields: Int32Array;
  /** Nodes that were removed, chained through their left link. */
  #freed = NIL;
  #everUsed = 0;

  constructor(fields: Int32Array) {
    this.#fields = fields.fill(0);
  }

  child(node: number, side: Side): number {
    return this.#fields[FIELDS * node + side]!;
  }

  parent(node: number): number {
    return this.#fields[FIELDS * node + PARENT]!;
  }

  isRed(node: number): boolean {
    return this.#fields[FIELDS * node + IS_RED] === 1;
  }

  outermost(node: number, side: Side): number {
    while (this.child(node, side) !== NIL) node = this.child(node, side);
    return node;
  }

  next(node: number): number {
    if (this.child(node, RIGHT) !== NIL) return this.outermost(this.child(node, RIGHT), LEFT);
    while (node !== this.root && this.#sideOf(node) === RIGHT) node = this.parent(node);
    return this.parent(node);
  }

  /** Puts a new node where `parent` has none, and returns it. */
  insert(parent: number, side: Side): number {
    const added = this.#freed === NIL ? ++this.#everUsed : this.#freed;
    if (added === this.#freed) this.#freed = this.child(added, LEFT);
    this.#fields[FIELDS * added + LEFT] = NIL;
    this.#fields[FIELDS * added + RIGHT] = NIL;
    this.#attach(parent, side, added);
    this.#paint(added, true);
    this.#mendDoubleRed(added);
    return added;
  }

  remove(node: number): void {
    const left = this.child(node, LEFT);
    const right = this.child(node, RIGHT);
    // The one that leaves its place: the node itself, or with two children its successor.
    const moved = left === NIL || right === NIL ? node : this.outermost(right, LEFT);
    const heir = this.child(moved, LEFT) || this.child(moved, RIGHT);
    const side = this.#sideOf(moved);
    const wasRed = this.isRed(moved);
    let parent = this.parent(moved);
    this.#attach(parent, side, heir);
    if (moved !== node) {
      this.#attach(this.parent(node), this.#sideOf(node), moved);
      this.#attach(moved, LEFT, this.child(node, LEFT));
      this.#attach(moved, RIGHT, this.child(node, RIGHT));
      this.#paint(moved, this.isRed(node));
      if (parent === node) parent = moved;
    }
    if (!wasRed) this.#mendMissingBlack(parent, side);
    this.#fields[FIELDS * node + LEFT] = this.#freed;
    this.#freed = node;
  }

  #mendDoubleRed(node: number): void {
    while (this.isRed(this.parent(node))) {
      const parent = this.parent(node);
      const grandparent = this.parent(parent);
      const side = this.#sideOf(parent);
      const uncle = this.child(grandparent, opposite(side));
      this.#paint(grandparent, true);
      if (this.isRed(uncle)) {
        this.#paint(parent, false);
        this.#paint(uncle, false);
        node = grandparent;
      } else {
        if (this.#sideOf(node) !== side) this.#rotate(parent, side);
        this.#paint(this.#rotate(grandparent, opposite(side)), false);
        break;
      }
    }
    this.#paint(this.root, false);
  }

  /** The paths down that side of `parent` are one black node short. */
  #mendMissingBlack(parent: number, side: Side): void {
    while (parent !== NIL && !this.isRed(this.child(parent, side))) {
      const far = opposite(side);
      if (this.isRed(this.child(parent, far))) {
        this.#paint(this.#rotate(parent, side), false);
        this.#paint(parent, true);
      }
      const sibling = this.child(parent, far);
      if (this.isRed(this.child(sibling, LEFT)) || this.isRed(this.child(sibling, RIGHT))) {
        if (!this.isRed(this.child(sibling, far))) this.#rotate(sibling, far);
        const top = this.#rotate(parent, side);
        this.#paint(top, this.isRed(parent));
        this.#paint(parent, false);
        this.#paint(this.child(top, far), false);
        return;
      }
      this.#paint(sibling, true);
      side = this.#sideOf(parent);
      parent = this.parent(parent);
    }
    this.#paint(parent === NIL ? this.root : this.child(parent, side), false);
  }

  /** Moves `node` down to that side, and returns the child that has taken its place. */
  #rotate(node: number, side: Side): number {
    const riser = this.child(node, opposite(side));
    this.#attach(this.parent(node), this.#sideOf(node), riser);
    this.#attach(node, opposite(side), this.child(riser, side));
    this.#attach(riser, side, node);
    return riser;
  }

  #attach(parent: number, side: Side, child: number): void {
    if (parent === NIL) this.root = child;
    else this.#fields[FIELDS * parent + side] = child;
    if (child !== NIL) this.#fields[FIELDS * child + PARENT] = parent;
  }

  #sideOf(node: number): Side {
    return this.child(this.parent(node), RIGHT) === node ? RIGHT : LEFT;
  }

  #paint(node: number, red: boolean): void {
    this.#fields[FIELDS * node + IS_RED] = Number(red);
  }
}
