import type { ByteList } from "../store/byte-list.js";
import { NO_BYTES, sliceOf } from "../store/bytes.js";
import type { StoreWrite, StoreWrites, WriteVisitor } from "../store/contract.js";
import type { HeldValue, HeldValues } from "./held-values.js";

/** The contents of a write buffer. `keys` and `pending` go by slot, and null is a removal. */
export interface BufferedWrites {
  readonly keys: ByteList;
  readonly pending: readonly (HeldValue | null | undefined)[];
  readonly values: HeldValues;
}

export const PREFETCHED_WRITES = 256;

/** A commit's writes, as a store gets them. Each becomes an object only as it is reached. */
export class SortedWrites implements StoreWrites {
  readonly length: number;
  readonly longestKey: number;
  private readonly buffered: BufferedWrites;
  private readonly order: Uint32Array;
  private readonly lentKey = sliceOf(NO_BYTES);
  private readonly lentValue = sliceOf(NO_BYTES);
  private prefetchedUpTo = 0;
  /** Never used. Without it, the compiler would drop the reads of `prefetch`. */
  prefetchSum = 0;

  /** `order` starts with the `length` slots that are to be written. */
  constructor(buffered: BufferedWrites, order: Uint32Array, length: number) {
    this.length = length;
    this.longestKey = buffered.keys.longest;
    this.buffered = buffered;
    this.order = order;
  }

  get parts(): NonNullable<StoreWrites["parts"]> {
    return { packed: [], loose: [...this] };
  }

  lend(position: number, visit: WriteVisitor): void {
    const { keys, pending, values } = this.buffered;
    if (position >= this.prefetchedUpTo) this.prefetch(position);
    const slot = this.order[position]!;
    const held = pending[slot] as HeldValue | null;
    visit(keys.point(this.lentKey, slot), held === null ? undefined : values.point(this.lentValue, held));
  }

  *[Symbol.iterator](): Generator<StoreWrite, void> {
    const { keys, pending, values } = this.buffered;
    for (let at = 0; at < this.length; at++) {
      const slot = this.order[at]!;
      yield { key: keys.at(slot), value: values.bytesOf(pending[slot] ?? undefined) };
    }
  }

  /**
   * The sorted writes lie all over memory. This reads a byte of each of the next ones, so that their cache misses overlap.
   * Between two of a store's writes, each would have to be waited for.
   */
  private prefetch(start: number): void {
    const { keys, pending } = this.buffered;
    const { bytes, offsets } = keys;
    const end = Math.min(start + PREFETCHED_WRITES, this.length);
    let sum = 0;
    for (let at = start; at < end; at++) {
      const slot = this.order[at]!;
      sum += bytes[offsets[slot]!]! + (pending[slot] === null ? 1 : 0);
    }
    this.prefetchSum = sum;
    this.prefetchedUpTo = end;
  }
}
