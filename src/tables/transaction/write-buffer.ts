import { sameBytes } from "../store/bytes.js";
import type { StoreWrites } from "../store/contract.js";
import { KeySlots } from "./key-slots.js";
import { SortedWrites } from "./sorted-writes.js";

/** What is known of a key: that it has these bytes, that it is absent (null), or nothing (undefined). */
export type KnownValue = Uint8Array | null | undefined;

/** The writes that a transaction has not yet committed. */
export class WriteBuffer {
  /** Rises with each change, so that a reader can tell whether what it has read ahead still holds. */
  version = 0;
  private readonly slots = new KeySlots();
  /** By slot: what the key is going to hold, and what it held before the first write. */
  private readonly values: KnownValue[] = [];
  private readonly originals: KnownValue[] = [];
  /** How many slots there were at the savepoint, and what each of those held before a later write. */
  private savedSlots = 0;
  private undoLog: [slot: number, value: KnownValue][] = [];

  at(key: Uint8Array): KnownValue {
    const slot = this.slots.find(key);
    return slot < 0 ? undefined : this.values[slot];
  }

  /** `before` is what the key holds now. If that is known, and the key ends up with it again, no write is sent. */
  set(key: Uint8Array, value: Uint8Array | null, before: KnownValue): void {
    const slot = this.slots.add(key);
    if (slot < this.savedSlots) this.undoLog.push([slot, this.values[slot]]);
    if (slot === this.values.length || this.values[slot] === undefined) this.originals[slot] = before;
    this.values[slot] = value;
    this.version++;
  }

  setSavepoint(): void {
    this.savedSlots = this.values.length;
    this.undoLog = [];
  }

  /** Takes back the writes since the savepoint, and gives their keys. */
  rollBack(): Uint8Array[] {
    const { values, undoLog } = this;
    for (let slot = this.savedSlots; slot < values.length; slot++) undoLog.push([slot, undefined]);
    for (const [slot, value] of undoLog.reverse()) values[slot] = value;
    this.version++;
    this.setSavepoint();
    return undoLog.map(([slot]) => this.slots.keys.at(slot));
  }

  /** Shows each write, with what its key held before it. */
  forEach(visit: (key: Uint8Array, value: Uint8Array | null, before: KnownValue) => void): void {
    for (const [slot, value] of this.values.entries())
      if (value !== undefined) visit(this.slots.keys.at(slot), value, this.originals[slot]);
  }

  /** The writes that change something, in key order, in which a B-tree takes them fastest. No write may follow. */
  changes(): StoreWrites {
    const { values, originals } = this;
    const changed = new Uint32Array(values.length);
    let count = 0;
    for (let slot = 0; slot < values.length; slot++)
      if (isChange(originals[slot], values[slot])) changed[count++] = slot;
    return new SortedWrites(this.slots.keys, values, this.slots.keys.sort(changed.subarray(0, count)));
  }
}

export function isChange(before: KnownValue, after: KnownValue): boolean {
  return after !== undefined && (before && after ? !sameBytes(before, after) : before !== after);
}
