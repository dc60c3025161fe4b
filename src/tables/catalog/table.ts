// A table on a store, and what one revision of its record means for this program.
import type { FieldLayout } from "../rows/compiled/layout.js";
import type { EncodingTable, FormattedTable } from "../rows/format.js";
import type { AnyIndex, KeyedTable, TableKeyInfo } from "../rows/table.js";
import type { ReadSizer } from "../store/batches.js";
import type { StoreConnection } from "../transaction/connection.js";
import type { KeyDefinitions } from "./layouts.js";
import type { CatalogIndex, CatalogRecord, CatalogReference, VersionStamp } from "./record.js";

export interface OpenTable<Row = unknown> extends EncodingTable<Row> {
  readonly connection: StoreConnection;
  /** The numbers that the whole schema gives to its tables and their indexes, and those that it reserves. */
  readonly declared: ReadonlySet<number>;
  readonly reserved: readonly number[];
  /** Of the whole schema, if that has versions. */
  readonly version: VersionStamp | undefined;
  readonly definitions: KeyDefinitions;
  /** Which of the store's fields this program's are. It is null for rows that are stored with `values`. */
  readonly openingLayout: FieldLayout | null;
  /** The schema's references from this table, and those to it. */
  readonly references: Reference[];
  readonly referrers: Reference[];
  readonly catalogKey: Uint8Array;
  /** Remembers how large this table's rows are. */
  readonly rowSizer: ReadSizer;
  /** Hears of each revision of the record that the program reads. */
  readonly onRecord: ((table: OpenTable, record: CatalogRecord) => void) | undefined;
  /** The record that was read last, by anyone. It may be out of date, so it only ever serves as a cache or a guess. */
  lastRead: { readonly bytes: Uint8Array; readonly state: TableState<Row> } | null;
}

/** What it takes to keep to a reference. One that only the records describe has no more than this. */
export interface ReferenceKeys {
  readonly child: { readonly info: KeyedTable };
  /** Null stands for the child's primary key. */
  readonly index: AnyIndex | null;
  readonly parent: { readonly info: KeyedTable };
  /** The key that refers, and the primary key that it refers to. Each can write the values that the other reads. */
  readonly from: TableKeyInfo;
  readonly to: TableKeyInfo;
}

/** A reference of this program's schema, between two open tables. */
export interface Reference extends ReferenceKeys {
  readonly child: OpenTable;
  readonly parent: OpenTable;
  readonly cascades: boolean;
  /** The fields that `on delete set null` sets. */
  readonly nulls: readonly string[] | undefined;
  /** What the records say of it. */
  readonly link: CatalogReference;
}

/** One that this program has `declared` may be found through an earlier definition of its index. */
export type ReferenceInForce = Reference | (ReferenceKeys & { readonly declared: Reference | undefined });

/** It never changes. A transaction or a query works with the one for the record that it has read itself. */
export interface TableState<Row = unknown> extends FormattedTable<Row> {
  /** The stored record, with this program's amendments. */
  readonly record: CatalogRecord;
  /** Whether there are any. A write stores them, since a code has to go before the first entry that uses it. */
  readonly needsAmending: boolean;
  /** Null for rows that are stored with `values`. */
  readonly layout: FieldLayout | null;
  /** Whether this program's schema is the last that the record has taken in. */
  readonly isNewest: boolean;
  /** Whether a later one is. This program then brings back nothing that has been dropped, and narrows nothing. */
  readonly isSuperseded: boolean;
  /** Whether the record allows rows that this program's schema does not. */
  readonly mayHaveUnfitRows: boolean;
  /** For each of the program's indexes: what the record says of it, if it has it. */
  readonly indexes: readonly (CatalogIndex | undefined)[];
  /** The other indexes that it keeps up, by their description. */
  readonly othersKeptUp: readonly CatalogIndex[];
  /** The program's indexes, and after them those others. Their places are empty until `describeOthers`, since no query needs them. */
  readonly allIndexes: AnyIndex[];
  /** The positions in `allIndexes` that a write has to keep up. */
  readonly maintained: readonly number[];
  /** The indexes in service that this schema has dropped or redefined, which `migrate` retires, and those that it never had. */
  readonly obsolete: readonly CatalogIndex[];
  readonly foreign: readonly CatalogIndex[];
  /** The obsolete `unique` indexes in which this program's rows may all have one value, since it has dropped the field. */
  readonly retiredByDuplicate: readonly CatalogIndex[];
  /** Of those that it cannot keep up, as with `values`: the obsolete ones, and a foreign one, which forbids it to write. */
  readonly retiredByWrite: readonly CatalogIndex[];
  readonly unwritable: CatalogIndex | undefined;
}
