// A `unique`. An entry's key is the unique value alone, and its value is the primary key of the row that owns it.
import type { AnyIndex, KeyedTable } from "../rows/table.js";
import { bytesAsText, sameBytes } from "../store/bytes.js";
import { keyText, TableError } from "../store/errors.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import type { IndexKind, IndexMaintainer } from "./kind.js";

export const UNIQUE_INDEX: IndexKind = {
  readsEntries: true,
  hasEmptyValues: false,
  entryValue: (rowKey) => rowKey,
  rowKeyOf(table, _index, { value }) {
    const prefix = table.key.info.table;
    return prefix.every((byte, at) => value![at] === byte) ? value! : new Uint8Array(prefix);
  },
  maintainer: (tx, table, index) => new UniqueMaintainer(tx, table, index),
};

/** Rows may share a value until the check, so that two can swap theirs. Meanwhile the entry points to the latest. */
export class UniqueMaintainer implements IndexMaintainer {
  private readonly tx: ByteTransaction;
  private readonly table: KeyedTable;
  private readonly index: AnyIndex;
  /** For each value that more than one row has: the rows that had it before the latest, oldest first. */
  private displaced: Map<string, { entry: Uint8Array; rows: Uint8Array[] }> | undefined;

  constructor(tx: ByteTransaction, table: KeyedTable, index: AnyIndex) {
    this.tx = tx;
    this.table = table;
    this.index = index;
  }

  update(rowKey: Uint8Array, entry: Uint8Array, isAdded: boolean): void {
    if (isAdded) this.add(entry, rowKey);
    else this.remove(entry, rowKey);
  }

  check(): void {
    const { tx, table, index } = this;
    for (const { entry, rows } of this.displaced?.values() ?? []) {
      const [owningRow, key = tx.valueAt(entry)!] = rows;
      if (owningRow === undefined) continue;
      const [refused, owner] = [key, owningRow].map((row) => keyText(table.key.info, row));
      const problem = `the row ${refused} cannot have ${keyText(index.info, entry)}, which the row ${owner} has`;
      const origin = index.fieldsIn ? ". This unique is from another release, and holds until migrate drops it" : "";
      throw new TableError("unique-violation", problem + origin, { table, index, key });
    }
  }

  hiddenRows(entry: Uint8Array): readonly Uint8Array[] {
    return this.displaced?.get(bytesAsText(entry))?.rows ?? [];
  }

  private add(entry: Uint8Array, rowKey: Uint8Array): void {
    const owningRow = this.tx.valueAt(entry);
    if (owningRow && !sameBytes(owningRow, rowKey)) {
      const name = bytesAsText(entry);
      this.displaced ??= new Map();
      if (!this.displaced.has(name)) this.displaced.set(name, { entry, rows: [] });
      this.displaced.get(name)!.rows.push(owningRow);
    }
    this.tx.set(entry, rowKey);
  }

  /** While the index is being filled, the entry may belong to another row with the same value, and then has to stay. */
  private remove(entry: Uint8Array, rowKey: Uint8Array): void {
    const rows = this.displaced?.get(bytesAsText(entry))?.rows ?? [];
    if (sameBytes(this.tx.valueAt(entry), rowKey)) this.tx.set(entry, rows.pop());
    const position = rows.findIndex((row) => sameBytes(row, rowKey));
    if (position >= 0) rows.splice(position, 1);
  }
}
