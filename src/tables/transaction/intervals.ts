import { bytesAsText } from "../store/bytes.js";
import type { ByteRange } from "../store/ranges.js";

/** The keys from `start` up to, but without, `end`. They are text with a character for each byte, which compares quickly. */
export interface TextRange {
  readonly start: string;
  readonly end: string;
}

export function textRangeOf(keys: Uint8Array | ByteRange): TextRange {
  if ("gte" in keys) return { start: bytesAsText(keys.gte), end: bytesAsText(keys.lt) };
  const start = bytesAsText(keys);
  return { start, end: `${start}\0` };
}

export interface Interval<Owner> extends TextRange {
  readonly owner: Owner;
  readonly rank: number;
  /** Orders those that start alike. */
  readonly serial: number;
  readonly priority: number;
  left: Interval<Owner> | null;
  right: Interval<Owner> | null;
  /** Of this one and all below it: the greatest `end`, and the least and the greatest `rank`. */
  reach: string;
  lowest: number;
  highest: number;
}

/**
 * Finds the intervals that hold a key, in a time that grows with the logarithm of the others. It is a treap: a search
 * tree by `start`, which random priorities keep balanced.
 */
export class IntervalTree<Owner> {
  private root: Interval<Owner> | null = null;
  private serials = 0;

  add({ start, end }: TextRange, owner: Owner, rank = 0): Interval<Owner> {
    const [serial, priority] = [this.serials++, Math.random()];
    const added = {
      start,
      end,
      owner,
      rank,
      serial,
      priority,
      left: null,
      right: null,
      reach: end,
      lowest: rank,
      highest: rank,
    };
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

  /** Of the intervals that overlap the range and have a rank below `limit`: the owner of the highest. */
  highestBelow(limit: number, { start, end }: TextRange): Owner | undefined {
    let best: Interval<Owner> | undefined;
    const isBetter = (rank: number): boolean => best === undefined || rank > best.rank;
    const search = (node: Interval<Owner> | null): void => {
      if (node === null || node.reach <= start || node.lowest >= limit || !isBetter(node.highest)) return;
      if (node.start < end && node.end > start && node.rank < limit && isBetter(node.rank)) best = node;
      const [left, right] = [node.left, node.start < end ? node.right : null];
      // The side with the higher ranks goes first, since what it finds mostly rules the other out.
      const isLeftFirst = left !== null && right !== null && left.highest > right.highest;
      search(isLeftFirst ? left : right);
      search(isLeftFirst ? right : left);
    };
    search(this.root);
    return best?.owner;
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
    if (left && left.reach > node.reach) node.reach = left.reach;
    if (right && right.reach > node.reach) node.reach = right.reach;
    node.lowest = Math.min(node.rank, left?.lowest ?? Infinity, right?.lowest ?? Infinity);
    node.highest = Math.max(node.rank, left?.highest ?? 0, right?.highest ?? 0);
    return node;
  }
}
