// A row may change between the read of its entry and its own. So each row is checked to still have the entry that led to it.
import { borrowScratch, scratch } from "../../runtime/buffers.js";
import { checkFields, parentInStoredRow, readFields } from "../rows/fields.js";
import { decodeRow, type FormattedTable, unfitRow } from "../rows/format.js";
import { keyBytes } from "../rows/keys.js";
import type { AnyIndex } from "../rows/table.js";
import { bytesAsText, sameBytes } from "../store/bytes.js";
import { KeySlots } from "../transaction/key-slots.js";

/** A row with more entries than this in one index is remembered, or each of them would cost a pass over all the others. */
export const MANY_ENTRIES = 64;

/** In bytes: how much such rows may take. Past this, the one that was read first is forgotten. */
export const MOST_REMEMBERED: number = 64 * 2 ** 20;

export interface RememberedRow<Row> {
  readonly value: Uint8Array;
  readonly row: Row;
  readonly entries: KeySlots;
  /** A guess at the memory that it takes, in bytes. */
  readonly size: number;
  /** How many entries it has answered for. */
  uses: number;
}

/** Tells, for the entries of one index, whether their rows have them. */
export class EntryMatcher<Row> {
  private readonly index: AnyIndex;
  /** By primary key, oldest first. */
  private remembered: Map<string, RememberedRow<Row>> | undefined;
  private rememberedSize = 0;

  constructor(index: AnyIndex) {
    this.index = index;
  }

  /** The row, if it was read a moment ago and had this entry. It then need not be read again. */
  recall(rowKey: Uint8Array, entry: Uint8Array): RememberedRow<Row> | undefined {
    const known = this.lookUp(rowKey);
    if (!known || known.entries.find(entry) < 0) return undefined;
    // The cached row may be stale, so read it again after every eighth of its entries.
    return ++known.uses % (1 + (known.entries.keys.length >> 3)) === 0 ? undefined : known;
  }

  /** The row that was read, if it exists and has this entry. It throws if a field that the index holds is unfit. */
  match(
    table: FormattedTable<Row>,
    key: Uint8Array,
    value: Uint8Array | undefined,
    entry: Uint8Array,
  ): Row | undefined {
    const known = this.lookUp(key);
    if (known && sameBytes(known.value, value)) return known.entries.find(entry) >= 0 ? known.row : undefined;
    if (known) this.forget(bytesAsText(key));
    if (value === undefined) return undefined;
    const row = decodeRow(table, key, value);
    try {
      const fields = this.index.fieldsIn?.(key, value) ?? readFields(table.info, row, parentInStoredRow);
      try {
        const keys = this.index.keysOf(fields);
        const isFound =
          keys.length > MANY_ENTRIES
            ? this.remember(key, value, row, keys).find(entry) >= 0
            : this.hasEntry(keys, entry);
        return isFound ? row : undefined;
      } catch (error) {
        // The encoder's error names a column of the index. The field's own check names the field.
        checkFields(table.info.fields, fields);
        throw error;
      }
    } catch (error) {
      throw unfitRow(table.info, key, error);
    }
  }

  /** Every key is encoded, so that an unfit element is an error wherever it stands in its list. */
  private hasEntry(keys: object[], entry: Uint8Array): boolean {
    let isFound = false;
    for (let at = 0; at < keys.length; at++) {
      const length = this.index.encodeInto(keys[at] as never, scratch, 0);
      const bytes = borrowScratch();
      if (length !== entry.length) continue;
      let same = 0;
      while (same < length && bytes[same] === entry[same]) same++;
      isFound ||= same === length;
    }
    return isFound;
  }

  private lookUp(rowKey: Uint8Array): RememberedRow<Row> | undefined {
    return this.remembered?.get(bytesAsText(rowKey));
  }

  /** Gives the row's entries. */
  private remember(rowKey: Uint8Array, value: Uint8Array, row: Row, keys: object[]): KeySlots {
    const entries = new KeySlots();
    for (const key of keys) entries.add(keyBytes(this.index, key));
    const size = 3 * value.length + 48 * keys.length;
    this.rememberedSize += size;
    this.remembered ??= new Map();
    for (const oldest of this.remembered.keys()) {
      if (this.rememberedSize <= MOST_REMEMBERED) break;
      this.forget(oldest);
    }
    this.remembered.set(bytesAsText(rowKey), { value, row, entries, size, uses: 0 });
    return entries;
  }

  private forget(name: string): void {
    this.rememberedSize -= this.remembered!.get(name)!.size;
    this.remembered!.delete(name);
  }
}
