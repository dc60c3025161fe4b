// From entries to their rows.
import { readState } from "../catalog/state.js";
import { rowKeyOfEntry } from "../indexes/kinds.js";
import { decodeRow } from "../rows/format.js";
import { BATCH_BYTES } from "../store/batches.js";
import { type LentBytes, ownCopy, sameBytes } from "../store/bytes.js";
import type { StoreRead } from "../store/contract.js";
import { QueryGuard, type QueryTarget } from "./guard.js";
import { EntryMatcher } from "./matcher.js";

/** Finds the rows of one query's entries. The entries of the primary key are the rows themselves. */
export class RowFinder<Row> {
  readonly guard: QueryGuard<Row>;
  private readonly target: QueryTarget<Row>;
  private readonly matcher: EntryMatcher<Row> | null;

  constructor(target: QueryTarget<Row>) {
    this.target = target;
    this.guard = new QueryGuard(target);
    this.matcher = target.index && new EntryMatcher(target.index);
  }

  /**
   * The rows of the entries from `start` on: of at least one, and of as many more as the size of a batch allows. Undefined
   * stands for a row that has gone, or no longer has its entry. They are asked for in one call, which may be a round trip.
   */
  async rowsFrom(entries: readonly StoreRead[], start: number): Promise<(Row | undefined)[]> {
    const { table, index, transaction } = this.target;
    const { matcher } = this;
    const piece = entries.slice(start, start + table.rowSizer.count);
    const recalled: (Row | undefined)[] = [];
    const unread: Uint8Array[] = [];
    for (const entry of piece) {
      const rowKey = index ? rowKeyOfEntry(table.info, index, entry) : entry.key;
      // A transaction may have changed the row since, and reads it again at no cost.
      const row = transaction ? undefined : matcher?.recall(rowKey, entry.key);
      recalled.push(row);
      if (index ? row === undefined : entry.value === undefined) unread.push(rowKey);
    }
    const { reads, state } = await this.guard.checkRecord(unread);

    const rows: (Row | undefined)[] = [];
    for (let size = 0, next = 0; rows.length < piece.length && size < BATCH_BYTES; ) {
      const entry = piece[rows.length]!;
      let row = recalled[rows.length];
      if (row === undefined) {
        const { key, value } = index || entry.value === undefined ? reads[next++]! : entry;
        size += value?.length ?? 0;
        row = matcher ? matcher.match(state, key, value, entry.key) : value && decodeRow(state, key, value);
      }
      rows.push(row);
    }
    return rows;
  }
}

/** A store that answers at once is not awaited, and the table's record is not read. Each would cost as much as the row. */
export function rowByPrimaryKey<Row>(
  target: QueryTarget<Row>,
  key: Uint8Array,
): Row | undefined | Promise<Row | undefined> {
  const { reader, table } = target;
  // Only a table that had been dropped when it was opened has no record yet.
  if (!table.lastRead) return readState(reader, table).then(() => rowByPrimaryKey(target, key));
  if (reader.get.borrow) return rowIn(target, key, reader.get.borrow(key));
  const found = reader.get([key]);
  if (Array.isArray(found)) return rowIn(target, key, found[0]!.value);
  return found.then((reads) => rowIn(target, key, reads[0]!.value));
}

/** A row that can be decoded at all is the same under every revision of the record, so the cached one will do. */
export function rowIn<Row>(
  target: QueryTarget<Row>,
  key: Uint8Array,
  value: LentBytes | undefined,
): Row | undefined | Promise<Row> {
  try {
    return value && target.table.lastRead!.state.format.decode(key, value);
  } catch {
    return decodeWithRecord(target, key, ownCopy(value!));
  }
}

/** A later schema may have written the row. Only with the record as it is now does a failure mean damage. */
export async function decodeWithRecord<Row>(
  { reader, table }: QueryTarget<Row>,
  key: Uint8Array,
  value: Uint8Array,
): Promise<Row> {
  return decodeRow(await readState(reader, table), key, value);
}

export async function rowByUniqueKey<Row>(target: QueryTarget<Row>, key: Uint8Array): Promise<Row | undefined> {
  const finder = new RowFinder(target);
  await finder.guard.beginFromCachedRecord();
  // The value may pass to another row between the two reads. An entry that stays, and has no row, is a stray.
  for (let owningRow: Uint8Array | undefined; ; ) {
    const entry = (await finder.guard.checkRecord([key])).reads[0]!;
    if (finder.guard.hasGuessedWrong) continue;
    if (entry.value === undefined || sameBytes(entry.value, owningRow)) return undefined;
    const [row] = await finder.rowsFrom([entry], 0);
    if (row !== undefined) return row;
    owningRow = entry.value;
  }
}
