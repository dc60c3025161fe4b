// The public types of tables on a store. The engine's calls are declared as these types, and so checked against them.
import type { RangePage } from "../runtime/codec.js";
import type { WithReadonlyLists } from "../runtime/list.js";
import type { ColumnChoices, KeyPlace, LeadingColumns, OpenColumns } from "../runtime/query/where.js";
import type { AnyPatch, ClosedPatch, ClosedRow, OpenPatch } from "./rows/closed.js";
import type { OnlyFields } from "./rows/only-fields.js";
import type { RowValues } from "./rows/values.js";

/** A row may have readonly lists, and properties that are no fields. */
export type AcceptedRow<Row> = WithReadonlyLists<Row> | (WithReadonlyLists<Row> & Readonly<Record<string, unknown>>);

export interface OpenOptions {
  /** Called once, when the program first sees that a later schema has opened the store. */
  onNewerSchema?: (() => void) | undefined;
  /** For development. Where opening would be refused, it empties the tables at fault and those that refer to them. */
  resetIfIncompatible?: boolean | undefined;
}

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

export interface KeyQueryOptions<Column> extends DistinctOptions {
  /** The column from which several ranges are merged. Each column before it needs a value or `in`. */
  orderBy?: Column | undefined;
  cursor?: string | null | undefined;
  /** Skips so many rows. It cannot stand beside a cursor. */
  offset?: number | undefined;
}

/** The options that have to look at each row. */
export interface RowTestOptions<Row> {
  /** Leaves rows out, before `offset` and `limit` count them. */
  filter?: ((row: Row) => boolean) | undefined;
  /** Under `each`, gives a row only at its first match, across pages too. */
  once?: boolean | undefined;
}

export interface RowQueryOptions<Column, Row = unknown> extends KeyQueryOptions<Column>, RowTestOptions<Row> {}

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

export type RowQuery<Key, Order, Prefixed, Result, Row = unknown> = <
  const Given = object,
  const After = undefined,
  const Before = undefined,
  const From = undefined,
  const Through = undefined,
>(
  where?: RowFilter<Given, Key, Order, Prefixed> | undefined,
  options?: RowQueryOptions<NoInfer<OrderableColumns<Given, Key, Order>>, Row> &
    QueryBounds<Key, Order, After, Before, From, Through>,
) => Result;

/** A key may carry other properties. */
export type AnyPlace<Key, Order> = KeyPlace<unknown, Key, Order> | Key | (Key & Readonly<Record<string, unknown>>);

/** It is not generic, or a loop that passes a page's cursor to the next call would have a type that depends on itself. */
export type PageQuery<Key, Order, Prefixed, Row> = (
  where?: RowFilter<unknown, Key, Order, Prefixed> | undefined,
  options?: RowQueryOptions<Order[number & keyof Order], Row> &
    RangePage<AnyPlace<Key, Order>, AnyPlace<Key, Order>, AnyPlace<Key, Order>, AnyPlace<Key, Order>>,
) => Promise<RowPage<Row>>;

/** The queries on one key of a table. `Order` lists its columns, and `Prefixed` names those that take `startsWith`. */
export interface RowReads<Row, Key, Order, Prefixed> {
  /** The first row, if there is one. */
  readonly first: RowQuery<WithReadonlyLists<Key>, Order, Prefixed, Promise<Row | undefined>, Row>;
  /** The rows, as an array. */
  readonly all: RowQuery<WithReadonlyLists<Key>, Order, Prefixed, Promise<Row[]>, Row>;
  /** Up to `limit` rows, 100 if it is left out, and the cursor for those that follow. */
  readonly page: PageQuery<WithReadonlyLists<Key>, Order, Prefixed, Row>;
  /** The rows, read a batch at a time. */
  readonly scan: RowQuery<WithReadonlyLists<Key>, Order, Prefixed, AsyncIterableIterator<Row>, Row>;
  /** The columns of the index for each match, as stored. It reads no row. */
  readonly keys: <
    const Given = object,
    const After = undefined,
    const Before = undefined,
    const From = undefined,
    const Through = undefined,
  >(
    where?: RowFilter<Given, WithReadonlyLists<Key>, Order, Prefixed> | undefined,
    options?: KeyQueryOptions<NoInfer<OrderableColumns<Given, WithReadonlyLists<Key>, Order>>> &
      QueryBounds<WithReadonlyLists<Key>, Order, After, Before, From, Through>,
  ) => Promise<Key[]>;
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
  /** How many rows `scan` would give. It reads them only for `filter` and `once`. */
  readonly count: <
    const Given = object,
    const After = undefined,
    const Before = undefined,
    const From = undefined,
    const Through = undefined,
  >(
    where?: RowFilter<Given, WithReadonlyLists<Key>, Order, Prefixed> | undefined,
    options?: RowTestOptions<Row> & QueryBounds<WithReadonlyLists<Key>, Order, After, Before, From, Through>,
  ) => Promise<number>;
}

export interface IndexQueries<Row, Key, Order, Prefixed> extends RowReads<Row, Key, Order, Prefixed> {
  /** Deletes the rows, and gives their count. Outside a transaction it commits a batch at a time. */
  readonly deleteMany: <const Given>(
    where: RowFilter<Given, WithReadonlyLists<Key>, Order, Prefixed>,
  ) => Promise<number>;
}

export interface RowLookup<Row, Key> {
  /** The row that has this key, if there is one. */
  readonly get: (key: WithReadonlyLists<Key>) => Promise<Row | undefined>;
}

export interface UniqueQueries<Row, Key, Order, Prefixed>
  extends IndexQueries<Row, Key, Order, Prefixed>,
    RowLookup<Row, Key> {
  /** The row for each of these keys, in their order, and undefined where there is none. */
  readonly getMany: (keys: readonly WithReadonlyLists<Key>[]) => Promise<(Row | undefined)[]>;
}

export interface RowRemoval<Key> {
  /** Tells whether there was a row. */
  readonly delete: (key: WithReadonlyLists<Key>) => Promise<boolean>;
}

export interface PutManyOptions {
  /** With "skip", a row whose key is taken is left out, and is not counted. */
  existing?: "replace" | "skip" | undefined;
}

/** The `upsert` of a table with `values`, or of one of its unique indexes. */
export interface RowUpsert<Row, Input> {
  /** Inserts the row, or if this key is taken updates the row that has it: by `change`, or with the fields that `row` gives. */
  readonly upsert: (row: Input, change?: ((row: Row) => Input) | OpenPatch<Input>) => Promise<Row>;
}

/** The calls on single rows that are stored with `values`. `Input` is `Row` as a write takes it. */
export interface RowCalls<Row, Input, Key> extends RowLookup<Row, Key>, RowRemoval<Key> {
  /** Stores a new row, and refuses one whose key is taken. */
  readonly insert: (row: Input) => Promise<void>;
  /** Stores a row, in place of any that has its key. */
  readonly put: (row: Input) => Promise<void>;
  /** Gives the new row, or undefined if there was none. A function may run more than once. The key has to stay. */
  readonly update: (
    key: WithReadonlyLists<Key>,
    change: ((row: Row) => Input) | OpenPatch<Input>,
  ) => Promise<Row | undefined>;
}

/** The `upsert` of a table of compiled rows, or of one of its unique indexes. */
export interface CompiledRowUpsert<Row, Input> {
  /** Inserts the row, or if this key is taken updates the row that has it: by `change`, or with the fields that `row` gives. */
  readonly upsert: <
    New extends Input = Input,
    Given extends Input = Input,
    Patch extends AnyPatch<Input> = AnyPatch<Input>,
  >(
    row: ClosedRow<New, Input>,
    change?: ((row: Row) => ClosedRow<Given, Input>) | ClosedPatch<Patch, Input>,
  ) => Promise<Row>;
}

/** The calls on single compiled rows. A write gives the row as a read would, with its defaults. */
export interface CompiledRowCalls<Row, Input, Key> extends RowLookup<Row, Key>, RowRemoval<Key> {
  /** Stores a new row, and refuses one whose key is taken. */
  readonly insert: <Given extends Input = Input>(row: ClosedRow<Given, Input>) => Promise<Row>;
  /** Stores a row, in place of any that has its key. */
  readonly put: <Given extends Input = Input>(row: ClosedRow<Given, Input>) => Promise<Row>;
  /** Gives the new row, or undefined if there was none. A function may run more than once. The key has to stay. */
  readonly update: <Given extends Input = Input, Patch extends AnyPatch<Input> = AnyPatch<Input>>(
    key: WithReadonlyLists<Key>,
    change: ((row: Row) => ClosedRow<Given, Input>) | ClosedPatch<Patch, Input>,
  ) => Promise<Row | undefined>;
}

/** Only for the type checker, which cannot always work these out from a table's calls. No table has the property. */
export interface RowTypes<Row, Input> {
  readonly "~types"?: { readonly row: Row; readonly input: Input };
}

/** A table whose rows are stored with `values`. Its own queries go by primary key. */
export interface StoredTable<Row, Input, Key, Order, Prefixed, By>
  extends RowCalls<Row, Input, Key>,
    RowUpsert<Row, Input>,
    RowTypes<Row, Input>,
    UniqueQueries<Row, Key, Order, Prefixed> {
  readonly by: By;
  /** Gives the count of rows. Outside a transaction it commits in batches: after an error, those before `error.row`. */
  readonly putMany: {
    (rows: Iterable<Input> | AsyncIterable<Input>, options: PutManyOptions): Promise<number>;
    (rows: Iterable<Input> | AsyncIterable<Input>): Promise<number>;
  };
}

/** A table of compiled rows. Its own queries go by primary key. */
export interface CompiledTable<Row, Input, Key, Order, Prefixed, By>
  extends CompiledRowCalls<Row, Input, Key>,
    CompiledRowUpsert<Row, Input>,
    RowTypes<Row, Input>,
    UniqueQueries<Row, Key, Order, Prefixed> {
  readonly by: By;
  /** Gives the count of rows. Outside a transaction it commits in batches: after an error, those before `error.row`. */
  readonly putMany: <Given extends Input = Input>(
    rows: Iterable<ClosedRow<Given, Input>> | AsyncIterable<ClosedRow<Given, Input>>,
    options?: PutManyOptions,
  ) => Promise<number>;
}

/** The calls on single rows of a `StoredTable`. */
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
  /** The indexes being filled. There are none during any other job. */
  indexes: string[];
  /** The name of the step that is running, if one is. */
  step?: string;
  /** How many of the table's rows this job has gone through, in this call. */
  rows: number;
}

/** Rewrites each row of a table, once. `update` may run more than once for a row, and has to keep its key. */
export type MigrationStep<Transaction> = {
  [Name in keyof Transaction]: Transaction[Name] extends RowTypes<infer Row, infer Input>
    ? { name: string; table: Name; update: (row: Row) => Input }
    : never;
}[keyof Transaction];

/**
 * A step on one table. `tx` has all tables, and what it writes is committed with the row. Null deletes the row. `Depth` is
 * how many letters of each name in the result are checked in full.
 */
export interface TableStep<Name, Table, Row, Input, Transaction, Depth extends number> {
  name: Name;
  table: Table;
  update: (row: Row, tx: Transaction) => OnlyFields<Input, Depth> | null | Promise<OnlyFields<Input, Depth> | null>;
}

/** A step on one of these tables. */
export type StepOn<Transaction, Table extends keyof Transaction, Name, Depth extends number> = Table extends unknown
  ? Transaction[Table] extends RowTypes<infer Row, infer Input>
    ? TableStep<Name, Table, Row, Input, Transaction, Depth>
    : never
  : never;

/** What `migrate` takes without versions. It asks no more of a result than a `MigrationStep` does. */
export type AnyStep<Transaction> = {
  [Table in keyof Transaction]: Transaction[Table] extends RowTypes<infer Row, infer Input>
    ? { name: string; table: Table; update: (row: Row, tx: Transaction) => Input | null | Promise<Input | null> }
    : never;
}[keyof Transaction];

export interface MigrateOptions {
  /** Called after each batch of rows. */
  onProgress?: ((progress: MigrationProgress) => void) | undefined;
  /** An `AbortSignal`. The next call goes on from where this one stopped. */
  signal?: { throwIfAborted(): void } | undefined;
  /** Writes nothing, and throws what a real run would. */
  dryRun?: boolean | undefined;
  /** Builds new indexes and references, and takes nothing away: no step, narrowing, erasure or retirement. */
  addOnly?: boolean | undefined;
  /** Goes back to this schema from a later one: it gives up the indexes, references and narrower fields that this lacks. */
  rollBack?: boolean | undefined;
  /** Deletes the tables that had these numbers, which have to be reserved. */
  drop?: readonly number[] | undefined;
}

export interface MigrationSteps<Steps> {
  /** Those of one version run in order, before rows are checked and indexes filled. The store records each by its name. */
  steps?: Steps | undefined;
}

export interface VerifyReport {
  /** How many rows were checked. */
  rows: number;
  /** Entries that a row should have, and did not. */
  missing: number;
  /** Entries that belong to no row. */
  stray: number;
  /** Only for a schema with references: those that lead to no row. */
  broken?: number;
}

export interface VerifyProgress {
  table: string;
  /** The index whose entries are being checked. It is null for the table's rows. */
  index: string | null;
  /** How many of those it has gone through. */
  checked: number;
}

export interface VerifyOptions {
  repair?: boolean | undefined;
  /** Called after each batch. */
  onProgress?: ((progress: VerifyProgress) => void) | undefined;
  /** An `AbortSignal`. */
  signal?: { throwIfAborted(): void } | undefined;
}

/** What a store of tables offers beside them. */
export interface TableUpkeep<Transaction, Steps = readonly AnyStep<Transaction>[]> {
  /** Commits all of its writes or none. `work` runs again if what it read has changed, so it should do nothing else. */
  readonly transaction: <Result>(work: (tx: Transaction) => Result | Promise<Result>) => Promise<Result>;
  /** Brings the store in line with the schema. It is cheap if there is nothing to do. */
  readonly migrate: (options?: MigrateOptions & MigrationSteps<Steps>) => Promise<void>;
  /** Counts the entries that are out of step with the rows, and with `repair` mends them. */
  readonly verify: (options?: VerifyOptions) => Promise<VerifyReport>;
}

export interface DumpOptions {
  /** One table, or one index such as "Orders.customer", whose rows are dumped in its order. Or a list of them. */
  from?: string | readonly string[] | undefined;
  /** As for `scan`, but with values that are spelt as in a dump. */
  where?: object | undefined;
  limit?: number | undefined;
  /** Gives one state of a store that is in use. It holds all rows in memory for that. */
  consistent?: boolean | undefined;
}

export interface TableDump {
  /** The rows of all tables as JSON Lines, each without its line end. Without `consistent`, it is no snapshot. */
  readonly dump: (options?: DumpOptions) => AsyncIterableIterator<string>;
}

export interface LoadOptions {
  /** An `AbortSignal`. The rows so far stay, and loading the same lines again does no harm. */
  signal?: { throwIfAborted(): void } | undefined;
  /** The version of the schema that the rows are from, where the lines do not say. */
  schema?: number | undefined;
  /** With it, each line is a plain row of this table, and a `decimal` may be a JSON number. */
  table?: string | undefined;
}

export interface TableLoad<Steps = unknown> {
  /** Stores the rows of a dump, or of lines like its own, and gives their count. An error has the `line` at fault. */
  readonly load: (
    lines: Iterable<string> | AsyncIterable<string>,
    options?: LoadOptions & MigrationSteps<Steps>,
  ) => Promise<number>;
}

export type WriteCall = "insert" | "put" | "putMany" | "update" | "upsert" | "delete" | "deleteMany";

/** The tables of a transaction, without the calls that write. */
export type ReadOnlyTables<Transaction> = {
  readonly [Name in keyof Transaction]: Pick<
    Transaction[Name],
    Exclude<keyof Transaction[Name], WriteCall | "by" | "~types">
  > & {
    readonly by: Transaction[Name] extends { by: infer By }
      ? { readonly [Index in keyof By]: Pick<By[Index], Exclude<keyof By[Index], WriteCall>> }
      : never;
  };
};

export interface WatchOptions {
  /** Gets what either function throws, and the watch goes on. Without it, that is an unhandled rejection. */
  onError?: ((error: unknown) => void) | undefined;
  /** In milliseconds: how often to look for the commits of other processes. */
  every?: number | undefined;
}

export interface LiveQueries<Transaction> {
  /** Runs `read` now, and again after each commit that changes what it read. It gives the function that stops this. */
  readonly watch: <Result>(
    read: (tx: ReadOnlyTables<Transaction>) => Result | Promise<Result>,
    onResult: (result: Result) => void,
    options?: WatchOptions,
  ) => () => void;
}
