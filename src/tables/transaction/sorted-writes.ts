import type { ByteList } from "../store/byte-list.js";
import type { StoreWrite, StoreWrites } from "../store/contract.js";

/** A commit's writes, as a store gets them. Each becomes an object only as it is reached. */
export class SortedWrites implements StoreWrites {
  readonly length: number;
  readonly longestKey: number;
  private readonly keys: ByteList;
  private readonly order: Uint32Array;
  private readonly values: readonly (Uint8Array | null)[];

  /** For each of the `values`, `order` has the position of its key. Null is a removal. */
  constructor(keys: ByteList, order: Uint32Array, values: readonly (Uint8Array | null)[]) {
    this.length = values.length;
    this.longestKey = keys.longest;
    this.keys = keys;
    this.order = order;
    this.values = values;
  }

  get parts(): NonNullable<StoreWrites["parts"]> {
    return { packed: [], loose: [...this] };
  }

  each(visit: Parameters<NonNullable<StoreWrites["each"]>>[0]): void {
    const { order, values } = this;
    const { bytes, offsets } = this.keys;
    for (let at = 0; at < values.length; at++)
      visit(bytes, offsets[order[at]!]!, offsets[order[at]! + 1]!, values[at] ?? undefined);
  }

  *[Symbol.iterator](): Generator<StoreWrite, void> {
    for (let at = 0; at < this.length; at++)
      yield { key: this.keys.at(this.order[at]!), value: this.values[at] ?? undefined };
  }
}
