// A `unique`. An entry's key is the unique value alone, and its value names the row that owns it.
import type { AnyIndex, KeyedTable } from "../rows/table.js";
import { bytesAsText, sameBytes } from "../store/bytes.js";
import { keyText, TableError } from "../store/errors.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import type { IndexKind, IndexMaintainer } from "./kind.js";
import { KEY_ALONE, KEY_AND_ROW, type UniqueValues } from "./unique-values.js";

export const UNIQUE_INDEX: IndexKind = /* @__PURE__ */ uniqueKind(KEY_ALONE);

export const COVERING_UNIQUE: IndexKind = /* @__PURE__ */ uniqueKind(KEY_AND_ROW);

export function uniqueKind(values: UniqueValues): IndexKind {
  return {
    readsEntries: true,
    hasEmptyValues: false,
    entryValue: values.entryValue,
    rowKeyOf(table, _index, { value }) {
      const [prefix, owner] = [table.key.info.table, values.ownerIn(value!)];
      return prefix.every((byte, at) => owner[at] === byte) ? owner : new Uint8Array(prefix);
    },
    rowIn: values.rowIn,
    maintainer: (tx, table, index) => new UniqueMaintainer(tx, table, index, values),
  };
}

/** Rows may share an entry until the check, so that two can swap theirs. Meanwhile it points to the latest. */
export class UniqueMaintainer implements IndexMaintainer {
  private readonly tx: ByteTransaction;
  private readonly table: KeyedTable;
  private readonly index: AnyIndex;
  private readonly values: UniqueValues;
  /** For each entry that more than one row has: the values of those that had it before the latest, oldest first. */
  private displaced: Map<string, { entry: Uint8Array; hidden: Uint8Array[] }> | undefined;

  constructor(tx: ByteTransaction, table: KeyedTable, index: AnyIndex, values: UniqueValues) {
    this.tx = tx;
    this.table = table;
    this.index = index;
    this.values = values;
  }

  add(entry: Uint8Array, rowKey: Uint8Array, row: Uint8Array): void {
    const present = this.tx.valueAt(entry);
    if (present && !this.isOwnedBy(present, rowKey)) {
      const name = bytesAsText(entry);
      this.displaced ??= new Map();
      if (!this.displaced.has(name)) this.displaced.set(name, { entry, hidden: [] });
      this.displaced.get(name)!.hidden.push(present);
    }
    this.tx.set(entry, this.values.entryValue(rowKey, row));
  }

  /** While the index is being filled, the entry may belong to another row with the same value, and then has to stay. */
  remove(entry: Uint8Array, rowKey: Uint8Array): void {
    const hidden = this.hiddenValues(entry);
    if (this.isOwnedBy(this.tx.valueAt(entry), rowKey)) this.tx.set(entry, hidden.pop());
    const position = hidden.findIndex((value) => this.isOwnedBy(value, rowKey));
    if (position >= 0) hidden.splice(position, 1);
  }

  /** Such an entry stays here too. One that is absent is left to the filling, which checks it. */
  refresh(entry: Uint8Array, rowKey: Uint8Array, row: Uint8Array): void {
    const [hidden, fresh] = [this.hiddenValues(entry), this.values.entryValue(rowKey, row)];
    if (this.isOwnedBy(this.tx.valueAt(entry), rowKey)) this.tx.set(entry, fresh);
    const position = hidden.findIndex((value) => this.isOwnedBy(value, rowKey));
    if (position >= 0) hidden[position] = fresh;
  }

  check(): void {
    const { tx, table, index, values } = this;
    for (const { entry, hidden } of this.displaced?.values() ?? []) {
      if (hidden.length === 0) continue;
      const [owningRow, key] = [...hidden, tx.valueAt(entry)!].slice(0, 2).map(values.ownerIn);
      const [refused, owner] = [key!, owningRow!].map((row) => keyText(table.key.info, row));
      const problem = `the row ${refused} cannot have ${keyText(index.info, entry)}, which the row ${owner} has`;
      const origin = index.fieldsIn ? ". This unique is from another release, and holds until migrate drops it" : "";
      throw new TableError("unique-violation", problem + origin, { table, index, key });
    }
  }

  hiddenValues(entry: Uint8Array): Uint8Array[] {
    return this.displaced?.get(bytesAsText(entry))?.hidden ?? [];
  }

  private isOwnedBy(value: Uint8Array | undefined, rowKey: Uint8Array): boolean {
    return value !== undefined && sameBytes(this.values.ownerIn(value), rowKey);
  }
}
