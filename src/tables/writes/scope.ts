import type { OpenTable } from "../catalog/table.js";
import type { QueryTarget } from "../queries/guard.js";
import type { AnyIndex } from "../rows/table.js";
import type { RowChange } from "./changes.js";

/** Where the calls on tables go: to the store itself, or into a transaction. A bad argument is always a rejection. */
export interface CallScope {
  /** For the queries by this index. */
  targetOn<Row>(table: OpenTable<Row>, index: AnyIndex | null): QueryTarget<Row>;
  /** By the primary key, or by a unique index. */
  get<Row>(target: QueryTarget<Row>, key: unknown): Promise<Row | undefined>;
  getMany<Row>(target: QueryTarget<Row>, keys: unknown): Promise<(Row | undefined)[]>;
  change<Result>(table: OpenTable, prepare: () => RowChange<Result>): Promise<Result>;
  putMany(table: OpenTable, rows: unknown, options: unknown): Promise<number>;
  deleteMany(target: QueryTarget, where: unknown): Promise<number>;
}
