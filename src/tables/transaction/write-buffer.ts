import { compareBytes } from "../../runtime/buffers.js";
import { givenOrder } from "../../runtime/many/sort.js";
import type { StoreWrite, StoreWrites } from "../store/contract.js";
import { type ByteRange, countLeading } from "../store/ranges.js";
import { KeySlots } from "./key-slots.js";

/** What a transaction is going to do to a key: store these bytes, remove it (null), or nothing (undefined). */
export type PendingWrite = Uint8Array | null | undefined;

/** The writes that a transaction has not yet committed. */
export class WriteBuffer {
  private readonly slots = new KeySlots();
  private readonly pending: PendingWrite[] = [];
  /** For scans: the slots in the order of their keys. Those that were added since the last scan are missing. */
  private order: number[] = [];
  /** Since the last savepoint: each slot that was written, and what it held before. */
  private undoLog: [slot: number, before: PendingWrite][] | null = null;

  at(key: Uint8Array): PendingWrite {
    const slot = this.slots.find(key);
    return slot < 0 ? undefined : this.pending[slot];
  }

  set(key: Uint8Array, write: PendingWrite): void {
    this.setSlot(this.slotOf(key), write);
  }

  /** Like `set`, but a removal cancels a pending write of the key, and a write cancels a pending removal. */
  setOrCancel(key: Uint8Array, write: Uint8Array | null): void {
    const slot = this.slotOf(key);
    const before = this.pending[slot];
    this.setSlot(slot, before !== undefined && (before === null) !== (write === null) ? undefined : write);
  }

  savepoint(): void {
    this.undoLog = [];
  }

  rollBackToSavepoint(): void {
    for (const [slot, before] of this.undoLog!.splice(0).reverse()) this.pending[slot] = before;
  }

  /** The writes within a range, in the order of a scan. The buffer must not change while they are gone through. */
  *within({ gte, lt }: ByteRange, reverse: boolean): Generator<StoreWrite, void> {
    this.updateOrder();
    const [start, end] = [this.countBelow(gte), this.countBelow(lt)];
    for (let step = 0; step < end - start; step++) {
      const slot = this.order[reverse ? end - 1 - step : start + step]!;
      if (this.pending[slot] !== undefined) yield this.writeAt(slot);
    }
  }

  /** All writes in key order, in which a B-tree takes them fastest. Each becomes an object only as it is reached. */
  all(): StoreWrites {
    const written = new Uint32Array(this.pending.length);
    let length = 0;
    for (let slot = 0; slot < written.length; slot++) if (this.pending[slot] !== undefined) written[length++] = slot;
    const sorted = this.slots.keys.sort(written.subarray(0, length));
    const writeAt = (slot: number): StoreWrite => this.writeAt(slot);
    return {
      length,
      *[Symbol.iterator]() {
        for (let at = 0; at < length; at++) yield writeAt(sorted[at]!);
      },
      get parts() {
        return { packed: [], loose: Array.from(sorted, writeAt) };
      },
    };
  }

  private slotOf(key: Uint8Array): number {
    const slot = this.slots.add(key);
    if (slot === this.pending.length) this.pending.push(undefined);
    return slot;
  }

  private setSlot(slot: number, write: PendingWrite): void {
    this.undoLog?.push([slot, this.pending[slot]]);
    this.pending[slot] = write;
  }

  private writeAt(slot: number): StoreWrite {
    return { key: this.slots.keys.at(slot), value: this.pending[slot] ?? undefined };
  }

  private countBelow(key: Uint8Array): number {
    return countLeading(this.order.length, (at) => compareBytes(this.slots.keys.at(this.order[at]!), key) < 0);
  }

  /** A few new keys are inserted, so that scans between writes do not each sort the whole buffer. */
  private updateOrder(): void {
    const { keys } = this.slots;
    if (keys.length > 1.125 * this.order.length + 8) this.order = Array.from(keys.sort(givenOrder(keys.length)));
    for (let slot = this.order.length; slot < keys.length; slot++)
      this.order.splice(this.countBelow(keys.at(slot)), 0, slot);
  }
}
