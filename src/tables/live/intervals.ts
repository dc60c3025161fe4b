/** The keys from `start` up to, but without, `end`. They are text with a character for each byte, which compares quickly. */
export interface Interval<Owner> {
  readonly start: string;
  readonly end: string;
  readonly owner: Owner;
  /** Orders those that start alike. */
  readonly serial: number;
  readonly priority: number;
  left: Interval<Owner> | null;
  right: Interval<Owner> | null;
  /** The greatest `end` of this one and all below it. */
  reach: string;
}

/**
 * Finds the intervals that hold a key, in a time that grows with the logarithm of the others. It is a treap: a search
 * tree by `start`, which random priorities keep balanced.
 */
export class IntervalTree<Owner> {
  private root: Interval<Owner> | null = null;
  private serials = 0;

  add(start: string, end: string, owner: Owner): Interval<Owner> {
    const priority = Math.random();
    const added = { start, end, owner, serial: this.serials++, priority, left: null, right: null, reach: end };
    const [before, after] = this.split(this.root, added);
    this.root = this.join(this.join(before, added), after);
    return added;
  }

  remove(interval: Interval<Owner>): void {
    const [before, after] = this.split(this.root, interval);
    this.root = this.join(before, after);
  }

  /** Adds the owner of each interval that holds the key. */
  collect(key: string, owners: Set<Owner>, from: Interval<Owner> | null = this.root): void {
    for (let node = from; node && node.reach > key; node = node.right) {
      this.collect(key, owners, node.left);
      if (node.start > key) return;
      if (node.end > key) owners.add(node.owner);
    }
  }

  /** The trees of those before and after `at`, which is itself left out. */
  private split(node: Interval<Owner> | null, at: Interval<Owner>): [Interval<Owner> | null, Interval<Owner> | null] {
    if (node === null || node === at) return [node?.left ?? null, node?.right ?? null];
    if (node.start === at.start ? node.serial < at.serial : node.start < at.start) {
      const [before, after] = this.split(node.right, at);
      return [this.withChildren(node, node.left, before), after];
    }
    const [before, after] = this.split(node.left, at);
    return [before, this.withChildren(node, after, node.right)];
  }

  private join(a: Interval<Owner> | null, b: Interval<Owner> | null): Interval<Owner> | null {
    if (a === null || b === null) return a ?? b;
    return a.priority > b.priority
      ? this.withChildren(a, a.left, this.join(a.right, b))
      : this.withChildren(b, this.join(a, b.left), b.right);
  }

  private withChildren(
    node: Interval<Owner>,
    left: Interval<Owner> | null,
    right: Interval<Owner> | null,
  ): Interval<Owner> {
    node.left = left;
    node.right = right;
    node.reach = node.end;
    for (const child of [left, right]) if (child && child.reach > node.reach) node.reach = child.reach;
    return node;
  }
}
