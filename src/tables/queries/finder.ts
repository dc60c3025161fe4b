// From entries to their rows.
import { readState } from "../catalog/state.js";
import { rowKeyOfEntry } from "../indexes/kinds.js";
import { decodeRow } from "../rows/format.js";
import { BATCH_BYTES } from "../store/batches.js";
import { sameBytes } from "../store/bytes.js";
import type { StoreRead } from "../store/contract.js";
import { beginQuery, type GuardedGet, type QueryTarget } from "./guard.js";
import { EntryMatcher } from "./matcher.js";

/** Finds the rows of one query's entries. The entries of the primary key are the rows themselves. */
export class RowFinder<Row> {
  private readonly target: QueryTarget<Row>;
  private readonly get: GuardedGet;
  private readonly matcher: EntryMatcher<Row> | null;

  constructor(target: QueryTarget<Row>, get: GuardedGet) {
    this.target = target;
    this.get = get;
    this.matcher = target.index && new EntryMatcher(target.table, target.index);
  }

  /**
   * The rows of the entries from `start` on: of at least one, and of as many more as the size of a batch allows. Undefined
   * stands for a row that has gone, or no longer has its entry.
   */
  async rowsFrom(entries: readonly StoreRead[], start: number): Promise<(Row | undefined)[]> {
    const { table, index } = this.target;
    const piece = entries.slice(start, start + table.rowSizer.count);
    const recalled: (Row | undefined)[] = [];
    const unread: Uint8Array[] = [];
    for (const entry of piece) {
      const rowKey = index ? rowKeyOfEntry(table.info, index, entry) : entry.key;
      const row = this.matcher?.recall(rowKey, entry.key);
      recalled.push(row);
      if (index ? row === undefined : entry.value === undefined) unread.push(rowKey);
    }
    const reads = await this.get(unread);

    const rows: (Row | undefined)[] = [];
    for (let size = 0, next = 0; rows.length < piece.length && size < BATCH_BYTES; ) {
      const entry = piece[rows.length]!;
      let row = recalled[rows.length];
      if (row === undefined) {
        const read = index || entry.value === undefined ? reads[next++]! : entry;
        size += read.value?.length ?? 0;
        row = this.matcher ? this.matcher.match(read, entry.key) : read.value && decodeRow(table, read.key, read.value);
      }
      rows.push(row);
    }
    return rows;
  }
}

/** A store that answers at once is not awaited, and the table's record is not read. Each would cost as much as the row. */
export function rowByPrimaryKey<Row>(
  { reader, table }: QueryTarget<Row>,
  key: Uint8Array,
): Row | undefined | Promise<Row | undefined> {
  const rowIn = (reads: StoreRead[]): Row | undefined | Promise<Row> => {
    const { value } = reads[0]!;
    try {
      return value && table.format.decode(key, value);
    } catch {
      // A later schema may have written it. Only with the record as it is now does a failure mean damage.
      return readState(reader, table).then(() => decodeRow(table, key, value!));
    }
  };
  const found = reader.get([key]);
  return Array.isArray(found) ? rowIn(found) : found.then(rowIn);
}

export async function rowByUniqueKey<Row>(target: QueryTarget<Row>, key: Uint8Array): Promise<Row | undefined> {
  const get = await beginQuery(target);
  const finder = new RowFinder(target, get);
  // The value may pass to another row between the two reads. An entry that stays, and has no row, is a stray.
  for (let owningRow: Uint8Array | undefined; ; ) {
    const entry = (await get([key]))[0]!;
    if (entry.value === undefined || sameBytes(entry.value, owningRow)) return undefined;
    const [row] = await finder.rowsFrom([entry], 0);
    if (row !== undefined) return row;
    owningRow = entry.value;
  }
}
