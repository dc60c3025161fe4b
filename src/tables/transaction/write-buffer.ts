import { compareBytes } from "../../runtime/buffers.js";
import { givenOrder } from "../../runtime/many/sort.js";
import type { ByteSlice } from "../store/bytes.js";
import type { StoreWrite, StoreWrites } from "../store/contract.js";
import { type ByteRange, countLeading } from "../store/ranges.js";
import { type HeldValue, HeldValues } from "./held-values.js";
import { KeySlots } from "./key-slots.js";
import { SortedWrites } from "./sorted-writes.js";

/** What a transaction is going to do to a key: store these bytes, remove it (null), or nothing (undefined). */
export type PendingWrite<Value = Uint8Array> = Value | null | undefined;

/**
 * The writes that a transaction has not yet committed. Most are index entries, which are toggled and never looked up.
 * So a toggle is only noted at first, and enters the hash table if its kind of key is ever asked for.
 */
export class WriteBuffer {
  private readonly slots = new KeySlots();
  private readonly pending: PendingWrite<HeldValue>[] = [];
  private readonly values = new HeldValues();
  /** The toggles from this slot on are not in the hash table, and may share a key with another slot. */
  private entered = 0;
  /** A bit for each byte that a toggled key starts with, which is the number of its index. */
  private readonly toggledBytes = new Int32Array(8);
  /** Until a key is removed or a write is taken back, each slot has a value, and a key of its own. */
  private hasOnlyValues = true;
  /** For scans: the slots in the order of their keys. Those that were added since the last scan are missing. */
  private order: number[] = [];
  private savepoint: Savepoint | null = null;

  at(key: Uint8Array): PendingWrite {
    if (this.mayBeToggled(key)) this.enterToggles();
    const slot = this.slots.find(key);
    return slot < 0 ? undefined : this.values.bytesOf(this.pending[slot]);
  }

  /** Tells whether anything was pending before. */
  set(key: Uint8Array, write: PendingWrite): boolean {
    if (this.mayBeToggled(key)) this.enterToggles();
    const slot = this.slots.add(key);
    const wasPending = slot < this.pending.length && this.pending[slot] !== undefined;
    this.setSlot(slot, write && this.values.hold(write));
    return wasPending;
  }

  /** Like `set`, but a removal cancels a pending write of the key, and a write cancels a pending removal. */
  toggle({ bytes, start, end }: ByteSlice, write: Uint8Array | null): void {
    this.toggledBytes[bytes[start]! >> 5]! |= 1 << bytes[start]!;
    this.hasOnlyValues &&= write !== null;
    this.pending.push(write);
    this.slots.keys.push(bytes, start, end);
  }

  setSavepoint(): void {
    this.savepoint = { slots: this.pending.length, entered: this.entered, undoLog: [] };
  }

  rollBackToSavepoint(): void {
    const { slots, entered, undoLog } = this.savepoint!;
    for (const [slot, before] of undoLog.splice(0).reverse()) this.pending[slot] = before;
    this.pending.fill(undefined, slots);
    this.entered = entered;
    this.hasOnlyValues = false;
  }

  /** The writes within a range, in the order of a scan. The buffer must not change while they are gone through. */
  *within({ gte, lt }: ByteRange, reverse: boolean): Generator<StoreWrite, void> {
    this.enterToggles();
    this.updateOrder();
    const [start, end] = [this.countBelow(gte), this.countBelow(lt)];
    for (let step = 0; step < end - start; step++) {
      const slot = this.order[reverse ? end - 1 - step : start + step]!;
      const write = this.pending[slot];
      if (write !== undefined) yield { key: this.slots.keys.at(slot), value: this.values.bytesOf(write ?? undefined) };
    }
  }

  /** All writes in key order, in which a B-tree takes them fastest. The buffer must not change afterwards. */
  all(): StoreWrites {
    const { pending, values } = this;
    const { keys } = this.slots;
    const order = keys.sort(givenOrder(pending.length));
    return new SortedWrites({ keys, pending, values }, order, this.hasOnlyValues ? order.length : this.merge(order));
  }

  /**
   * The sort has brought the toggles of one key together, in the order in which they were made. This moves the slots
   * that are left to write to the front of `order`, and gives their count.
   */
  private merge(order: Uint32Array): number {
    const { pending } = this;
    const { keys } = this.slots;
    let count = 0;
    for (let at = 0; at < order.length; ) {
      const first = order[at]!;
      let slot = first;
      let write = pending[slot];
      while (++at < order.length && keys.areEqual(first, order[at]!)) {
        write = afterToggle(write, pending[order[at]!]);
        if (write === pending[order[at]!]) slot = order[at]!;
      }
      if (write !== undefined) order[count++] = slot;
    }
    return count;
  }

  private mayBeToggled(key: Uint8Array): boolean {
    return (this.toggledBytes[key[0]! >> 5]! & (1 << key[0]!)) !== 0;
  }

  private enterToggles(): void {
    for (; this.entered < this.pending.length; this.entered++) {
      const slot = this.entered;
      const write = this.pending[slot];
      const first = write === undefined ? slot : this.slots.enter(this.slots.keys.at(slot), slot);
      if (first === slot) continue;
      this.setSlot(first, afterToggle(this.pending[first], write));
      this.setSlot(slot, undefined);
    }
  }

  private setSlot(slot: number, write: PendingWrite<HeldValue>): void {
    if (this.savepoint && slot < this.savepoint.slots) this.savepoint.undoLog.push([slot, this.pending[slot]]);
    this.pending[slot] = write;
    this.hasOnlyValues &&= write !== null && write !== undefined;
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

/** What a buffer needs to go back to an earlier state. */
export interface Savepoint {
  readonly slots: number;
  readonly entered: number;
  /** Each older slot that has been written since, and what it held before. */
  readonly undoLog: [slot: number, before: PendingWrite<HeldValue>][];
}

export function afterToggle<Value>(before: PendingWrite<Value>, toggle: PendingWrite<Value>): PendingWrite<Value> {
  if (before === undefined || toggle === undefined) return toggle === undefined ? before : toggle;
  return (before === null) === (toggle === null) ? toggle : undefined;
}
