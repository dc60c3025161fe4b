import type { ByteList } from "../store/byte-list.js";
import { sliceOf } from "../store/bytes.js";
import type { StoreWrite, StoreWrites, WriteVisitor } from "../store/contract.js";

/** A commit's writes, as a store gets them. Each becomes an object only as it is reached. */
export class SortedWrites implements StoreWrites {
  readonly length: number;
  readonly longestKey: number;
  private readonly keys: ByteList;
  private readonly values: readonly (Uint8Array | null | undefined)[];
  private readonly order: Uint32Array;

  /** `order` has the positions in `keys` and `values` that are to be written. */
  constructor(keys: ByteList, values: readonly (Uint8Array | null | undefined)[], order: Uint32Array) {
    this.length = order.length;
    this.longestKey = keys.longest;
    this.keys = keys;
    this.values = values;
    this.order = order;
  }

  get parts(): NonNullable<StoreWrites["parts"]> {
    return { packed: [], loose: [...this] };
  }

  lend(position: number, visit: WriteVisitor): void {
    const slot = this.order[position]!;
    const value = this.values[slot];
    visit(this.keys.sliceAt(slot), value ? sliceOf(value) : undefined);
  }

  *[Symbol.iterator](): Generator<StoreWrite, void> {
    for (const slot of this.order) yield { key: this.keys.at(slot), value: this.values[slot] ?? undefined };
  }
}
