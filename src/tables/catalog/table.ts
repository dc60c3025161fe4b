// A table on a store, and what one revision of its record means for this program.
import type { FieldLayout } from "../rows/compiled/layout.js";
import type { EncodingTable, FormattedTable } from "../rows/format.js";
import type { AnyIndex } from "../rows/table.js";
import type { ReadSizer } from "../store/batches.js";
import type { StoreConnection } from "../transaction/connection.js";
import type { KeyDefinitions } from "./layouts.js";
import type { CatalogIndex, CatalogRecord, CatalogReference } from "./record.js";

export interface OpenTable<Row = unknown> extends EncodingTable<Row> {
  readonly connection: StoreConnection;
  /** The numbers that the schema reserves. */
  readonly reserved: readonly number[];
  readonly definitions: KeyDefinitions;
  /** Which of the store's fields this program's are. It is null for rows that are stored with `values`. */
  readonly openingLayout: FieldLayout | null;
  /** The schema's references from this table, and those to it. */
  readonly references: Reference[];
  readonly referrers: Reference[];
  readonly catalogKey: Uint8Array;
  /** Remembers how large this table's rows are. */
  readonly rowSizer: ReadSizer;
  /** The record that was read last, by anyone. It may be out of date, so it only ever serves as a cache or a guess. */
  lastRead: { readonly bytes: Uint8Array; readonly state: TableState<Row> } | null;
}

/** A reference of this program's schema, between two open tables. */
export interface Reference {
  readonly child: OpenTable;
  /** Null stands for the child's primary key. */
  readonly index: AnyIndex | null;
  readonly parent: OpenTable;
  readonly cascades: boolean;
  /** What the records say of it. */
  readonly link: CatalogReference;
}

/** It never changes. A transaction or a query works with the one for the record that it has read itself. */
export interface TableState<Row = unknown> extends FormattedTable<Row> {
  /** The stored record, with the codes that only this program knows, such as that of a new enum member. */
  readonly record: CatalogRecord;
  /** Whether a write has to store the record first: such codes go before any entry that uses them, and a probe ends. */
  readonly needsAmending: boolean;
  /** Null for rows that are stored with `values`. */
  readonly layout: FieldLayout | null;
  /** Whether no schema that is later than this program's has brought its fields to the record. */
  readonly isNewest: boolean;
  /** For each of the program's indexes: what the record says of it, if it has it. */
  readonly indexes: readonly (CatalogIndex | undefined)[];
  /** The positions of those that a write has to keep up. */
  readonly maintained: readonly number[];
  /** The references from the table that a write has to keep to. */
  readonly references: readonly Reference[];
  /** On each side, a reference that the record has and this program knows nothing of. */
  readonly unknownLinks: Readonly<Record<"references" | "referrers", CatalogReference | undefined>>;
  /** Indexes in use that this program has dropped or redefined. Its first write retires them. */
  readonly obsolete: CatalogIndex[];
  /** Indexes in use that come from a newer schema. This program cannot keep them up, and so must not write. */
  readonly fromNewerSchemas: CatalogIndex[];
}
