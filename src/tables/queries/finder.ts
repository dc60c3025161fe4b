// From entries to what a query gives for them.
import { kindOfIndex, rowKeyOfEntry } from "../indexes/kinds.js";
import { decodeRow } from "../rows/format.js";
import { BATCH_BYTES, ReadSizer } from "../store/batches.js";
import type { StoreRead } from "../store/contract.js";
import { QueryGuard, type QueryTarget } from "./guard.js";
import { EntryMatcher, type RememberedRow } from "./matcher.js";

export interface ItemFinder<Item> {
  readonly guard: QueryGuard;
  /** What it needs beside the key of an entry: nothing, the entry's value, or the row that the entry points to. */
  readonly needs: "nothing" | "value" | "row";
  /**
   * The items of the entries from `start` on: of at least one, and of as many more as the size of a batch allows.
   * Undefined stands for a row that has gone, or no longer has its entry. It makes at most one call of the store.
   */
  itemsFrom(entries: readonly StoreRead[], start: number): Promise<(Item | undefined)[]>;
}

/** The entries of the primary key are the rows themselves, and those of a covering index hold them. */
export function entriesHoldRows({ index }: QueryTarget): boolean {
  return index === null || index.covering === true;
}

export function sizerFor(target: QueryTarget): ReadSizer {
  return entriesHoldRows(target) ? target.table.rowSizer : new ReadSizer("entries");
}

export function rowFinder<Row>(target: QueryTarget<Row>): ItemFinder<Row> {
  return entriesHoldRows(target) ? new RowsInEntries(target) : new RowsBehindEntries(target);
}

/** For `keys`. */
export class ColumnsOfEntries<Key> implements ItemFinder<Key> {
  readonly guard: QueryGuard;
  readonly needs = "nothing";
  private readonly target: QueryTarget;

  constructor(target: QueryTarget) {
    this.target = target;
    this.guard = new QueryGuard(target);
  }

  async itemsFrom(entries: readonly StoreRead[], start: number): Promise<Key[]> {
    const { table, index } = this.target;
    await this.guard.checkRecord();
    return entries.slice(start).map(({ key }) => (index ?? table.info.key).info.decode(key) as Key);
  }
}

export class RowsInEntries<Row> implements ItemFinder<Row> {
  readonly guard: QueryGuard<Row>;
  readonly needs = "value";
  private readonly target: QueryTarget<Row>;

  constructor(target: QueryTarget<Row>) {
    this.target = target;
    this.guard = new QueryGuard(target);
  }

  async itemsFrom(entries: readonly StoreRead[], start: number): Promise<(Row | undefined)[]> {
    const { table, index, transaction } = this.target;
    // A merge leaves out large values, which are read again.
    const unread: Uint8Array[] = [];
    let end = start;
    for (; end < entries.length && unread.length < table.rowSizer.count; end++)
      if (entries[end]!.value === undefined) unread.push(entries[end]!.key);
    const { reads, state } = await this.guard.checkRecord(unread);

    const kind = index && kindOfIndex(index);
    // An entry is written with its row, so it needs no check but for the error that an unfit field is due.
    const matcher = index && state.mayHaveUnfitRows ? new EntryMatcher<Row>(index) : null;
    const rows: (Row | undefined)[] = [];
    for (let at = start, size = 0, next = 0; at < end && size < BATCH_BYTES; at++) {
      const entry = entries[at]!.value ? entries[at]! : reads[next++]!;
      const { key, value } = entry;
      size += value?.length ?? 0;
      if (value && kind) {
        const rowKey = kind.rowKeyOf(table.info, index, entry);
        transaction?.holdRow(rowKey);
        const row = kind.rowIn!(value);
        rows.push(matcher ? matcher.match(state, rowKey, row, key) : decodeRow(state, rowKey, row));
      } else rows.push(value && decodeRow(state, key, value));
    }
    return rows;
  }
}

/** Is given an entry, and the bytes of its row. */
export type EntryTest = (entry: StoreRead, row: Uint8Array) => boolean;

export class RowsBehindEntries<Row> implements ItemFinder<Row> {
  readonly guard: QueryGuard<Row>;
  readonly needs = "row";
  private readonly target: QueryTarget<Row>;
  private readonly matcher: EntryMatcher<Row>;
  private readonly isSound: EntryTest | undefined;

  /** An entry that fails `isSound` gives no row either. */
  constructor(target: QueryTarget<Row>, isSound?: EntryTest) {
    this.target = target;
    this.isSound = isSound;
    this.guard = new QueryGuard(target);
    this.matcher = new EntryMatcher(target.index!);
  }

  async itemsFrom(entries: readonly StoreRead[], start: number): Promise<(Row | undefined)[]> {
    const { table, index, transaction } = this.target;
    const { matcher, isSound } = this;
    const piece = entries.slice(start, start + table.rowSizer.count);
    const recalled: (RememberedRow<Row> | undefined)[] = [];
    const unread: Uint8Array[] = [];
    for (const entry of piece) {
      const rowKey = rowKeyOfEntry(table.info, index!, entry);
      // A transaction may have changed the row since, and reads it again at no cost.
      const known = transaction ? undefined : matcher.recall(rowKey, entry.key);
      recalled.push(known);
      if (known === undefined) unread.push(rowKey);
    }
    const { reads, state } = await this.guard.checkRecord(unread);

    const rows: (Row | undefined)[] = [];
    for (let size = 0, next = 0; rows.length < piece.length && size < BATCH_BYTES; ) {
      const entry = piece[rows.length]!;
      const known = recalled[rows.length];
      const read = known ? undefined : reads[next++]!;
      size += read?.value?.length ?? 0;
      const row = read ? matcher.match(state, read.key, read.value, entry.key) : known!.row;
      rows.push(row === undefined || !isSound || isSound(entry, (read ?? known!).value!) ? row : undefined);
    }
    return rows;
  }
}
