// From entries to their rows.
import { readState } from "../catalog/state.js";
import { rowKeyOfEntry } from "../indexes/kinds.js";
import { decodeRow, toDecode } from "../rows/format.js";
import { BATCH_BYTES } from "../store/batches.js";
import { borrowedBytes, sameBytes } from "../store/bytes.js";
import type { StoreGet, StoreRead } from "../store/contract.js";
import { keySliceOf } from "../store/found-keys.js";
import { QueryGuard, type QueryTarget } from "./guard.js";
import { EntryMatcher } from "./matcher.js";

/** From a store that lends its values, so many rows are decoded between two looks at the table's record. */
export const BORROWED_ROWS = 256;

/** Finds the rows of one query's entries. The entries of the primary key are the rows themselves. */
export class RowFinder<Row> {
  readonly guard: QueryGuard;
  private readonly target: QueryTarget<Row>;
  private readonly matcher: EntryMatcher<Row> | null;

  constructor(target: QueryTarget<Row>) {
    this.target = target;
    this.guard = new QueryGuard(target);
    this.matcher = target.index && new EntryMatcher(target.table, target.index);
  }

  /**
   * The rows of the entries from `start` on: of at least one, and of as many more as the size of a batch allows. Undefined
   * stands for a row that has gone, or no longer has its entry.
   */
  rowsFrom(entries: readonly StoreRead[], start: number): (Row | undefined)[] | Promise<(Row | undefined)[]> {
    const { borrow } = this.target.reader.get;
    return borrow ? this.borrowRows(entries, start, borrow) : this.fetchRows(entries, start);
  }

  /** Decodes each row where the store has it, before asking for the next. */
  private borrowRows(
    entries: readonly StoreRead[],
    start: number,
    borrow: NonNullable<StoreGet["borrow"]>,
  ): (Row | undefined)[] {
    const { table, index } = this.target;
    void this.guard.look();
    const rows: (Row | undefined)[] = [];
    const end = Math.min(entries.length, start + BORROWED_ROWS);
    for (let at = start, size = 0; at < end && size < BATCH_BYTES; at++) {
      const entry = entries[at]!;
      const rowKey = index ? rowKeyOfEntry(table.info, index, entry, borrowedBytes) : entry.key;
      let row = this.matcher?.recall(rowKey, keySliceOf(entry));
      if (row === undefined) {
        const value = index || entry.value === undefined ? toDecode(table, borrow(rowKey)) : entry.value;
        size += value?.length ?? 0;
        row = this.rowOf(entry, rowKey, value);
      }
      rows.push(row);
    }
    return rows;
  }

  /** Asks for many rows in one call, since each may be a round trip. */
  private async fetchRows(entries: readonly StoreRead[], start: number): Promise<(Row | undefined)[]> {
    const { table, index } = this.target;
    const piece = entries.slice(start, start + table.rowSizer.count);
    const recalled: (Row | undefined)[] = [];
    const unread: Uint8Array[] = [];
    for (const entry of piece) {
      const rowKey = index ? rowKeyOfEntry(table.info, index, entry) : entry.key;
      const row = this.matcher?.recall(rowKey, keySliceOf(entry));
      recalled.push(row);
      if (index ? row === undefined : entry.value === undefined) unread.push(rowKey);
    }
    const reads = await this.guard.readAndLook(unread);

    const rows: (Row | undefined)[] = [];
    for (let size = 0, next = 0; rows.length < piece.length && size < BATCH_BYTES; ) {
      const entry = piece[rows.length]!;
      let row = recalled[rows.length];
      if (row === undefined) {
        const read = index || entry.value === undefined ? reads[next++]! : entry;
        size += read.value?.length ?? 0;
        row = this.rowOf(entry, read.key, read.value);
      }
      rows.push(row);
    }
    return rows;
  }

  private rowOf(entry: StoreRead, rowKey: Uint8Array, value: Uint8Array | undefined): Row | undefined {
    if (this.matcher) return this.matcher.match(rowKey, value, keySliceOf(entry));
    return value && decodeRow(this.target.table, rowKey, value);
  }
}

/**
 * A store that answers at once is not awaited, and the table's record is not read. Each would cost as much as the row.
 * Where the store lends its values, the key may be borrowed too.
 */
export function rowByPrimaryKey<Row>(
  target: QueryTarget<Row>,
  key: Uint8Array,
): Row | undefined | Promise<Row | undefined> {
  const { reader, table } = target;
  const { borrow } = reader.get;
  if (borrow) return rowIn(target, key, toDecode(table, borrow(key)));
  const found = reader.get([key]);
  if (Array.isArray(found)) return rowIn(target, key, found[0]!.value);
  return found.then((reads) => rowIn(target, key, reads[0]!.value));
}

export function rowIn<Row>(
  target: QueryTarget<Row>,
  key: Uint8Array,
  value: Uint8Array | undefined,
): Row | undefined | Promise<Row> {
  try {
    return value && target.table.format.decode(key, value);
  } catch {
    return decodeWithRecord(target, new Uint8Array(key), new Uint8Array(value!));
  }
}

/** A later schema may have written the row. Only with the record as it is now does a failure mean damage. */
export async function decodeWithRecord<Row>(
  { reader, table }: QueryTarget<Row>,
  key: Uint8Array,
  value: Uint8Array,
): Promise<Row> {
  await readState(reader, table);
  return decodeRow(table, key, value);
}

export async function rowByUniqueKey<Row>(target: QueryTarget<Row>, key: Uint8Array): Promise<Row | undefined> {
  const finder = new RowFinder(target);
  await finder.guard.beginByMemory();
  // The value may pass to another row between the two reads. An entry that stays, and has no row, is a stray.
  for (let owningRow: Uint8Array | undefined; ; ) {
    const entry = (await finder.guard.readAndLook([key]))[0]!;
    if (finder.guard.hasGuessedWrong) continue;
    if (entry.value === undefined || sameBytes(entry.value, owningRow)) return undefined;
    const [row] = await finder.rowsFrom([entry], 0);
    if (row !== undefined) return row;
    owningRow = entry.value;
  }
}
