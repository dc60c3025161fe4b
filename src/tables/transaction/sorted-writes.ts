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

/** A commit's writes, as a store gets them. Each becomes an object only as it is reached. */
export class SortedWrites implements StoreWrites {
  readonly length: number;
  readonly longestKey: number;
  private readonly buffered: BufferedWrites;
  private readonly order: Uint32Array;
  private readonly lentKey = sliceOf(NO_BYTES);
  private readonly lentValue = sliceOf(NO_BYTES);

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
}
