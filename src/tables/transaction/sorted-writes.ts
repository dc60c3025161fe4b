import type { ByteList } from "../store/byte-list.js";
import { NO_BYTES, sliceOf } from "../store/bytes.js";
import type { StoreWrite, StoreWrites } from "../store/contract.js";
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

  each(visit: Parameters<NonNullable<StoreWrites["each"]>>[0]): void {
    const { order, length } = this;
    const { keys, pending, values } = this.buffered;
    const [key, value] = [sliceOf(NO_BYTES), sliceOf(NO_BYTES)];
    for (let at = 0; at < length; at++) {
      const slot = order[at]!;
      const held = pending[slot] as HeldValue | null;
      visit(keys.point(key, slot), held === null ? undefined : values.point(value, held));
    }
  }

  *[Symbol.iterator](): Generator<StoreWrite, void> {
    const { keys, pending, values } = this.buffered;
    for (let at = 0; at < this.length; at++) {
      const slot = this.order[at]!;
      yield { key: keys.at(slot), value: values.bytesOf(pending[slot] ?? undefined) };
    }
  }
}
