// The entries that a row has in the store, before it is replaced or deleted.
import { copyOf } from "../../runtime/buffers.js";
import { appendValue, closeDraft, openDraft } from "../../runtime/query/draft.js";
import type { TableState } from "../catalog/table.js";
import { rowKeyOfEntry } from "../indexes/kinds.js";
import { entriesAt, finishEntries, NO_ENTRIES, packEntry, type RowEntries } from "../rows/entries.js";
import { parentInStoredRow } from "../rows/fields.js";
import { packEntries } from "../rows/keys.js";
import type { AnyIndex, FieldValues } from "../rows/table.js";
import { scanBatches } from "../store/batches.js";
import { type ByteList, releaseSharedList, takeSharedList } from "../store/byte-list.js";
import { bytesAsText } from "../store/bytes.js";
import type { StoreReader } from "../store/contract.js";
import { rangeOfPrefix } from "../store/ranges.js";

/** A part of an index that has to be searched. Each entry that points to one of `rows` is added to that row's list. */
export interface EntrySearch {
  readonly index: AnyIndex;
  readonly prefix: Uint8Array;
  readonly rows: Map<string, Uint8Array[]>;
}

/**
 * A row's entries follow from its fields, unless one of those no longer fits the schema. The index is then searched for
 * the entries that point to the row. The searches are collected, so that a batch of such rows needs just one.
 */
export class FormerEntries {
  private readonly table: TableState;
  /** One for each row that was added. They are complete after `search`. */
  readonly ofRows: RowEntries[] = [];
  private searches: Map<string, EntrySearch> | undefined;
  /** For each row that needs a search: its place in `ofRows`, and by position the entries that are found. */
  private readonly unfit: [row: number, found: Map<number, Uint8Array[]>][] = [];

  constructor(table: TableState) {
    this.table = table;
  }

  /** `value` is what the store has for the row. Only the indexes that writes keep up count. */
  add(key: Uint8Array, value: Uint8Array | undefined): void {
    const { allIndexes: indexes, maintained: positions } = this.table;
    if (value === undefined || positions.length === 0) {
      this.ofRows.push(NO_ENTRIES);
      return;
    }
    const ownFields = this.fieldsIn(key, value, null);
    const list = takeSharedList();
    let found: Map<number, Uint8Array[]> | undefined;
    for (let at = 0; at < positions.length; at++) {
      const position = positions[at]!;
      const fields = indexes[position]!.fieldsIn ? this.fieldsIn(key, value, indexes[position]!) : ownFields;
      if (fields && packsEntries(list, position, indexes[position]!, fields)) continue;
      found ??= new Map();
      found.set(position, this.plan(indexes[position]!, key, fields));
    }
    if (found) this.unfit.push([this.ofRows.length, found]);
    this.ofRows.push(finishEntries(list));
    releaseSharedList(list);
  }

  search(reader: StoreReader): Promise<void> | undefined {
    return this.searches && this.searchAll(reader, this.searches.values());
  }

  private fieldsIn(key: Uint8Array, value: Uint8Array, described: AnyIndex | null): FieldValues | null {
    const { info, format } = this.table;
    try {
      return described ? described.fieldsIn!(key, value) : info.read(format.decode(key, value), parentInStoredRow);
    } catch {
      return null;
    }
  }

  private plan(index: AnyIndex, rowKey: Uint8Array, fields: FieldValues | null): Uint8Array[] {
    const prefix = fittingPrefix(index, fields);
    const name = bytesAsText(prefix);
    this.searches ??= new Map();
    if (!this.searches.has(name)) this.searches.set(name, { index, prefix, rows: new Map() });
    const found: Uint8Array[] = [];
    this.searches.get(name)!.rows.set(bytesAsText(rowKey), found);
    return found;
  }

  private async searchAll(reader: StoreReader, searches: Iterable<EntrySearch>): Promise<void> {
    for (const { index, prefix, rows } of searches) {
      for await (const batch of scanBatches(reader, [rangeOfPrefix(prefix)])) {
        for (const entry of batch) rows.get(bytesAsText(rowKeyOfEntry(this.table.info, index, entry)))?.push(entry.key);
      }
    }
    for (const [row, found] of this.unfit) {
      const list = takeSharedList();
      for (const position of this.table.allIndexes.keys())
        for (const key of found.get(position) ?? entriesAt(this.ofRows[row]!, position)) packEntry(list, position, key);
      this.ofRows[row] = finishEntries(list);
      releaseSharedList(list);
    }
  }
}

/** Gives false if a field does not fit the index. */
export function packsEntries(list: ByteList, position: number, index: AnyIndex, fields: FieldValues): boolean {
  try {
    packEntries(list, position, index, fields);
    return true;
  } catch {
    return false;
  }
}

/** The bytes that all of a row's entries start with: those of the leading columns that still fit. */
export function fittingPrefix({ info, sources }: AnyIndex, fields: FieldValues | null): Uint8Array {
  const draft = openDraft(info.table);
  try {
    for (const [position, field] of sources.entries()) {
      if (fields === null || field === null) break;
      appendValue(draft, info.columns[position]!, fields[field]);
    }
  } catch {
    // The draft ends before the value that was refused.
  }
  const prefix = copyOf(draft.bytes, draft.end);
  closeDraft(draft);
  return prefix;
}
