// The public types of tables on a store. The engine's calls are declared as these types, and so checked against them.
import type { RangePage } from "../runtime/codec.js";
import type { WithReadonlyLists } from "../runtime/list.js";
import type { ColumnChoices, KeyPlace, LeadingColumns, OpenColumns } from "../runtime/query/where.js";
import type { RowValues } from "./rows/values.js";

/** A row may have readonly lists, and properties that are no fields. */
export type AcceptedRow<Row> = WithReadonlyLists<Row> | (WithReadonlyLists<Row> & Readonly<Record<string, unknown>>);

export interface OpenTablesOptions {
  /** Turns rows into bytes and back. It has to give back every declared field as it was, a `Date` included. */
  values: RowValues;
}

export interface RowPage<Row> {
  rows: Row[];
  /** Pass it as `cursor` for the next page. It is safe in a URL, and null on the last page. */
  cursor: string | null;
}

export interface DistinctOptions {
  reverse?: boolean | undefined;
  limit?: number | undefined;
}

export interface RowQueryOptions<Column> extends DistinctOptions {
  /** The column from which several ranges are merged. Each column before it needs a value or `in`. */
  orderBy?: Column | undefined;
  cursor?: string | null | undefined;
}

/** The columns that have a value or `in`, and the one after them. */
export type OrderableColumns<Given, Key, Order> =
  OpenColumns<Given, Key, Order> extends [unknown, ...infer Later]
    ? Exclude<Order[number & keyof Order], Later[number]>
    : Order[number & keyof Order];

/** The type of the first column that has no value. */
export type NextValue<Given, Key, Order> =
  OpenColumns<Given, Key, Order> extends [infer Name extends keyof Key, ...unknown[]] ? Key[Name] : never;

export type QueryBounds<Key, Order, After, Before, From, Through> = RangePage<
  KeyPlace<After, Key, Order>,
  KeyPlace<Before, Key, Order>,
  KeyPlace<From, Key, Order>,
  KeyPlace<Through, Key, Order>
>;

/** Values or `in` for the leading columns, and then perhaps a condition on the next. */
export type RowFilter<Given, Key, Order, Prefixed> = LeadingColumns<Given, Key, ColumnChoices<Key, Prefixed>, Order>;

export type RowQuery<Key, Order, Prefixed, Result> = <
  const Given = object,
  const After = undefined,
  const Before = undefined,
  const From = undefined,
  const Through = undefined,
>(
  where?: RowFilter<Given, Key, Order, Prefixed> | undefined,
  options?: RowQueryOptions<NoInfer<OrderableColumns<Given, Key, Order>>> &
    QueryBounds<Key, Order, After, Before, From, Through>,
) => Result;

/** The queries on one key of a table. `Order` lists its columns, and `Prefixed` names those that take `startsWith`. */
export interface IndexQueries<Row, Key, Order, Prefixed> {
  /** Up to `limit` rows, 100 if it is left out, and the cursor for those that follow. */
  readonly page: RowQuery<WithReadonlyLists<Key>, Order, Prefixed, Promise<RowPage<Row>>>;
  /** The rows, read a batch at a time. */
  readonly scan: RowQuery<WithReadonlyLists<Key>, Order, Prefixed, AsyncIterableIterator<Row>>;
  /** The values of the first column that has none in `where`, each once and as stored. */
  readonly distinct: <
    const Given = object,
    const After = undefined,
    const Before = undefined,
    const From = undefined,
    const Through = undefined,
  >(
    where?: RowFilter<Given, WithReadonlyLists<Key>, Order, Prefixed> | undefined,
    options?: DistinctOptions & QueryBounds<WithReadonlyLists<Key>, Order, After, Before, From, Through>,
  ) => AsyncIterableIterator<NextValue<Given, Key, Order>>;
  /** How many rows `scan` would give. It reads none of them. */
  readonly count: <
    const Given = object,
    const After = undefined,
    const Before = undefined,
    const From = undefined,
    const Through = undefined,
  >(
    where?: RowFilter<Given, WithReadonlyLists<Key>, Order, Prefixed> | undefined,
    options?: QueryBounds<WithReadonlyLists<Key>, Order, After, Before, From, Through>,
  ) => Promise<number>;
}

export interface RowLookup<Row, Key> {
  /** The row that has this key, if there is one. */
  readonly get: (key: WithReadonlyLists<Key>) => Promise<Row | undefined>;
}

export interface UniqueQueries<Row, Key, Order, Prefixed>
  extends IndexQueries<Row, Key, Order, Prefixed>,
    RowLookup<Row, Key> {}

/** The calls on single rows. `Input` is `Row` as a write takes it. */
export interface RowCalls<Row, Input, Key> extends RowLookup<Row, Key> {
  /** Stores a new row, and refuses one whose key is taken. */
  readonly insert: (row: Input) => Promise<void>;
  /** Stores a row, in place of any that has its key. */
  readonly put: (row: Input) => Promise<void>;
  /** Gives the new row, or undefined if there was none. `change` may run more than once, and has to keep the key. */
  readonly update: (key: WithReadonlyLists<Key>, change: (row: Row) => Input) => Promise<Row | undefined>;
  /** Tells whether there was a row. */
  readonly delete: (key: WithReadonlyLists<Key>) => Promise<boolean>;
}

/** A table on a store. Its own queries go by primary key. */
export interface StoredTable<Row, Input, Key, Order, Prefixed, By>
  extends RowCalls<Row, Input, Key>,
    IndexQueries<Row, Key, Order, Prefixed> {
  readonly by: By;
  /** Puts rows in batches, and gives their count. After an error, just the rows before `error.row` are stored. */
  readonly putMany: (rows: Iterable<Input> | AsyncIterable<Input>) => Promise<number>;
  /** Deletes rows in batches, and gives their count. */
  readonly deleteMany: <const Given>(
    where: RowFilter<Given, WithReadonlyLists<Key>, Order, Prefixed>,
  ) => Promise<number>;
}

/** A table within a transaction. */
export interface TransactionTable<Row, Input, Key, By> extends RowCalls<Row, Input, Key> {
  readonly by: By;
}

/** The type that `Rows` names for a table's rows, or else the declared one. */
export type NamedRow<Rows, Name, Declared> = Name extends keyof Rows ? NonNullable<Rows[Name]> : Declared;

export type NamedInput<Rows, Name, Declared> = Name extends keyof Rows
  ? NonNullable<Rows[Name]>
  : AcceptedRow<Declared>;

export interface MigrationProgress {
  table: string;
  /** The indexes being filled. */
  indexes: string[];
  /** How many of the table's rows this call has gone through. */
  rows: number;
}

export interface MigrateOptions {
  /** Called after each batch of rows. */
  onProgress?: ((progress: MigrationProgress) => void) | undefined;
  /** An `AbortSignal`. The next call goes on from where this one stopped. */
  signal?: { throwIfAborted(): void } | undefined;
}

export interface VerifyReport {
  /** How many rows were checked. */
  rows: number;
  /** Entries that a row should have, and did not. */
  missing: number;
  /** Entries that belong to no row. */
  stray: number;
}

/** What a store of tables offers beside them. */
export interface TableUpkeep<Transaction> {
  /** Commits all of its writes or none. `work` runs again if what it read has changed, so it should do nothing else. */
  readonly transaction: <Result>(work: (tx: Transaction) => Result | Promise<Result>) => Promise<Result>;
  /** Builds new and changed indexes, and clears reserved ones. It deletes no row, and is cheap if there is nothing to do. */
  readonly migrate: (options?: MigrateOptions) => Promise<void>;
  /** Counts the entries that are out of step with the rows, and with `repair` mends them. */
  readonly verify: (options?: { repair?: boolean | undefined }) => Promise<VerifyReport>;
}
