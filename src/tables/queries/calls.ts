// The queries as the public types have them.
import { invalidQuery } from "../../runtime/query/leading.js";
import type { IndexQueries, RowLookup } from "../api.js";
import { keyBytes } from "../rows/keys.js";
import { distinctValues } from "./distinct.js";
import { rowByPrimaryKey, rowByUniqueKey } from "./finder.js";
import type { QueryTarget } from "./guard.js";
import { checkQuery } from "./options.js";
import { countOf, pageOf, scanOf } from "./scan.js";

export const ROW_QUERY_OPTIONS: readonly string[] = ["reverse", "limit", "orderBy", "cursor"];

export function queriesOn<Row, Key, Order, Prefixed>(
  target: QueryTarget<Row>,
): IndexQueries<Row, Key, Order, Prefixed> {
  const { info } = target.index ?? target.table.info.key;
  return {
    page: async (where, options) => pageOf(target, checkQuery(info, ROW_QUERY_OPTIONS, where, options)),
    scan: (where, options) => scanOf(target, checkQuery(info, ROW_QUERY_OPTIONS, where, options)),
    count: async (where, options) => countOf(target, checkQuery(info, [], where, options)),
    distinct(where, options) {
      const query = checkQuery(info, ["reverse", "limit"], where, options);
      if (query.fixed === info.columns.length) throw invalidQuery(info, "distinct needs a column that has no value");
      return distinctValues(target, query);
    },
  };
}

/** By the primary key, or by a unique index. */
export function rowByKey<Row>(target: QueryTarget<Row>, key: Uint8Array): Row | undefined | Promise<Row | undefined> {
  return target.index ? rowByUniqueKey(target, key) : rowByPrimaryKey(target, key);
}

export function lookupOn<Row, Key>(target: QueryTarget<Row>): RowLookup<Row, Key> {
  const keyInfo = target.index ?? target.table.info.key;
  return { get: async (key) => rowByKey(target, keyBytes(keyInfo, key)) };
}
