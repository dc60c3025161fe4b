// The queries as the public types have them.
import { invalidQuery } from "../../runtime/query/leading.js";
import type { RowReads } from "../api.js";
import { distinctValues } from "./distinct.js";
import type { QueryTarget, QueryTransaction } from "./guard.js";
import { type CheckedQuery, checkQuery } from "./options.js";
import { allOf, countOf, inTurns, keysOfQuery, pageOf, scanOf } from "./scan.js";

export const KEY_QUERY_OPTIONS: readonly string[] = ["reverse", "limit", "orderBy", "cursor", "offset"];

export const ROW_QUERY_OPTIONS: readonly string[] = /* @__PURE__ */ KEY_QUERY_OPTIONS.concat("filter", "once");

export function queriesOn<Row, Key, Order, Prefixed>(target: QueryTarget<Row>): RowReads<Row, Key, Order, Prefixed> {
  const { info } = target.index ?? target.table.info.key;
  const { inTurn }: Pick<QueryTransaction, "inTurn"> = target.transaction ?? {
    inTurn: async (prepare) => await prepare()(),
  };
  const call =
    <Result>(allowed: readonly string[], answer: (query: CheckedQuery) => Promise<Result>) =>
    (where?: unknown, options?: unknown): Promise<Result> =>
      inTurn(() => {
        const query = checkQuery(info, allowed, where, options);
        return () => answer(query);
      });
  return {
    first: call(ROW_QUERY_OPTIONS, async (query) => (await allOf(target, query, 1))[0]),
    all: call(ROW_QUERY_OPTIONS, (query) => allOf(target, query, query.limit ?? Infinity)),
    page: call(ROW_QUERY_OPTIONS, (query) => pageOf(target, query)),
    scan: (where, options) => scanOf(target, checkQuery(info, ROW_QUERY_OPTIONS, where, options)),
    keys: call(KEY_QUERY_OPTIONS, (query) => keysOfQuery<Key>(target, query)),
    count: call(["filter", "once"], (query) => countOf(target, query)),
    distinct(where, options) {
      const query = checkQuery(info, ["reverse", "limit"], where, options);
      if (query.fixed === info.columns.length) throw invalidQuery(info, "distinct needs a column that has no value");
      return inTurns(target, distinctValues(target, query));
    },
  };
}
