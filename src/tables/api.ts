// The public types of tables on a store. The engine's calls are declared as these types, and so checked against them.
import type { RangePage } from "../runtime/codec.js";
import type { WithReadonlyLists } from "../runtime/list.js";
import type { ColumnChoices, KeyPlace, LeadingColumns, OpenColumns } from "../runtime/query/where.js";
import type { ObjectIn } from "./rows/compiled/check.js";
import type { JsonInput } from "./rows/types/json.js";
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

export interface RowRemoval<Key> {
  /** Tells whether there was a row. */
  readonly delete: (key: WithReadonlyLists<Key>) => Promise<boolean>;
}

/** The calls on single rows that are stored with `values`. `Input` is `Row` as a write takes it. */
export interface RowCalls<Row, Input, Key> extends RowLookup<Row, Key>, RowRemoval<Key> {
  /** Stores a new row, and refuses one whose key is taken. */
  readonly insert: (row: Input) => Promise<void>;
  /** Stores a row, in place of any that has its key. */
  readonly put: (row: Input) => Promise<void>;
  /** Gives the new row, or undefined if there was none. `change` may run more than once, and has to keep the key. */
  readonly update: (key: WithReadonlyLists<Key>, change: (row: Row) => Input) => Promise<Row | undefined>;
}

/** The path of each property of `Given` that is no field of `Input`. */
export type UndeclaredIn<Given, Input, Path extends string = ""> = unknown extends Given
  ? never
  : [JsonInput] extends [Input]
    ? never
    : Given extends readonly (infer Element)[]
      ? UndeclaredIn<Element, ObjectIn<Input>, Path>
      : Given extends Date | Uint8Array | string | number | bigint | boolean | null | undefined
        ? never
        : {
            [Name in keyof Given & string]: Name extends keyof NonNullable<Input>
              ? UndeclaredIn<Given[Name], NonNullable<Input>[Name], `${Path}${Name}.`>
              : Given[Name] extends undefined
                ? never
                : `${Path}${Name}`;
          }[keyof Given & string];

/** `Given`, or a sentence if it has more than the fields. TypeScript itself checks that only for some object literals. */
export type ClosedRow<Given, Input> = [UndeclaredIn<Given, Input>] extends [never]
  ? Given
  : `there is no field ${UndeclaredIn<Given, Input>}`;

/** The calls on single compiled rows. A write gives the row as a read would, with its defaults. */
export interface CompiledRowCalls<Row, Input, Key> extends RowLookup<Row, Key>, RowRemoval<Key> {
  /** Stores a new row, and refuses one whose key is taken. */
  readonly insert: <Given extends Input = Input>(row: ClosedRow<Given, Input>) => Promise<Row>;
  /** Stores a row, in place of any that has its key. */
  readonly put: <Given extends Input = Input>(row: ClosedRow<Given, Input>) => Promise<Row>;
  /** Gives the new row, or undefined if there was none. `change` may run more than once, and has to keep the key. */
  readonly update: <Given extends Input = Input>(
    key: WithReadonlyLists<Key>,
    change: (row: Row) => ClosedRow<Given, Input>,
  ) => Promise<Row | undefined>;
}

/** What a table on a store has, whatever the form of its rows. Its own queries go by primary key. */
export interface TableQueries<Row, Key, Order, Prefixed, By> extends IndexQueries<Row, Key, Order, Prefixed> {
  readonly by: By;
  /** Deletes rows in batches, and gives their count. */
  readonly deleteMany: <const Given>(
    where: RowFilter<Given, WithReadonlyLists<Key>, Order, Prefixed>,
  ) => Promise<number>;
}

/** A table on a store, whose rows are stored with `values`. */
export interface StoredTable<Row, Input, Key, Order, Prefixed, By>
  extends RowCalls<Row, Input, Key>,
    TableQueries<Row, Key, Order, Prefixed, By> {
  /** Puts rows in batches, and gives their count. After an error, just the rows before `error.row` are stored. */
  readonly putMany: (rows: Iterable<Input> | AsyncIterable<Input>) => Promise<number>;
}

/** A table of compiled rows on a store. */
export interface CompiledTable<Row, Input, Key, Order, Prefixed, By>
  extends CompiledRowCalls<Row, Input, Key>,
    TableQueries<Row, Key, Order, Prefixed, By> {
  /** Puts rows in batches, and gives their count. After an error, just the rows before `error.row` are stored. */
  readonly putMany: <Given extends Input = Input>(
    rows: Iterable<ClosedRow<Given, Input>> | AsyncIterable<ClosedRow<Given, Input>>,
  ) => Promise<number>;
}

/** A table within a transaction, whose rows are stored with `values`. */
export interface TransactionTable<Row, Input, Key, By> extends RowCalls<Row, Input, Key> {
  readonly by: By;
}

/** A table of compiled rows within a transaction. */
export interface CompiledTransactionTable<Row, Input, Key, By> extends CompiledRowCalls<Row, Input, Key> {
  readonly by: By;
}

/** The type that `Rows` names for a table's rows, or else the declared one. */
export type NamedRow<Rows, Name, Declared> = Name extends keyof Rows ? NonNullable<Rows[Name]> : Declared;

export type NamedInput<Rows, Name, Declared> = Name extends keyof Rows
  ? NonNullable<Rows[Name]>
  : AcceptedRow<Declared>;

export interface MigrationProgress {
  table: string;
  /** The indexes being filled. There are none while fields are checked or erased. */
  indexes: string[];
  /** How many of the table's rows this call has gone through. */
  rows: number;
}

export interface MigrateOptions {
  /** Called after each batch of rows. */
  onProgress?: ((progress: MigrationProgress) => void) | undefined;
  /** An `AbortSignal`. The next call goes on from where this one stopped. */
  signal?: { throwIfAborted(): void } | undefined;
  /** Goes back to this schema from a later one: it gives up the indexes and the narrower fields that this one lacks. */
  rollBack?: boolean | undefined;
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
  /** Checks narrowed fields, builds indexes, and clears what is reserved. It is cheap if there is nothing to do. */
  readonly migrate: (options?: MigrateOptions) => Promise<void>;
  /** Counts the entries that are out of step with the rows, and with `repair` mends them. */
  readonly verify: (options?: { repair?: boolean | undefined }) => Promise<VerifyReport>;
}
