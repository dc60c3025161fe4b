// The entries that a row has in the store, before it is replaced or deleted.
import { copyOf } from "../../runtime/buffers.js";
import { appendValue, closeDraft, openDraft } from "../../runtime/query/draft.js";
import { rowKeyOfEntry } from "../indexes/kinds.js";
import { parentInStoredRow } from "../rows/fields.js";
import type { FormattedTable } from "../rows/format.js";
import { entryKeys } from "../rows/keys.js";
import type { AnyIndex, FieldValues } from "../rows/table.js";
import { scanBatches } from "../store/batches.js";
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
  private readonly table: FormattedTable;
  private searches: Map<string, EntrySearch> | undefined;

  constructor(table: FormattedTable) {
    this.table = table;
  }

  /** The keys of a stored row's entries in each of these indexes, in order. They are complete after `search`. */
  of(key: Uint8Array, value: Uint8Array, indexes: readonly AnyIndex[]): Uint8Array[][] {
    const { info, format } = this.table;
    const fields = indexes.length > 0 ? orNull(() => info.read(format.decode(key, value), parentInStoredRow)) : null;
    return indexes.map((index) => (fields && orNull(() => entryKeys(index, fields))) ?? this.plan(index, key, fields));
  }

  search(reader: StoreReader): Promise<void> | undefined {
    return this.searches && this.searchAll(reader, this.searches.values());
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
  }
}

export function orNull<Result>(compute: () => Result): Result | null {
  try {
    return compute();
  } catch {
    return null;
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
