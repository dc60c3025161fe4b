// Which rows a dump has: all, or those of one query whose values are spelt as in a dump.
import { describe, invalidArgument, KeyError } from "../../../runtime/errors.js";
import { isPlain } from "../../../runtime/query/leading.js";
import type { DumpOptions } from "../../api.js";
import type { OpenTable } from "../../catalog/table.js";
import { ROW_QUERY_OPTIONS } from "../../queries/calls.js";
import type { QueryTarget } from "../../queries/guard.js";
import { type CheckedQuery, checkQuery } from "../../queries/options.js";
import { fieldFromJson, valueFromJson, withJsonAdvice } from "../../rows/as-json/read.js";
import { closestName } from "../../rows/compiled/check.js";
import type { FieldInfo } from "../../rows/compiled/layout.js";
import { quotedPath, type TableKeyInfo } from "../../rows/table.js";

export interface DumpedQuery {
  readonly target: QueryTarget;
  readonly query: CheckedQuery;
}

export function queriesToDump(tables: readonly OpenTable[], { from, where = {}, limit }: DumpOptions): DumpedQuery[] {
  const names = typeof from === "string" ? [from] : from;
  if (names?.length === 0 || names?.some((name) => typeof name !== "string"))
    throw invalidArgument("dump", "a name, or a list of one name or more, as from", from);
  if (names?.length !== 1 && (limit !== undefined || !isPlain(where) || Object.keys(where).length > 0))
    throw new KeyError("invalid-argument", "where and limit need a table or an index to go by, and only one", "dump");
  const targets = referredFirst(tables).flatMap((table) =>
    [null, ...(from === undefined ? [] : table.info.indexes)].map((index) => ({
      reader: table.connection.store,
      table,
      index,
    })),
  );
  const nameOf = ({ table, index }: QueryTarget): string => index?.info.name ?? table.info.name;
  const chosen = targets.filter((target) => names?.includes(nameOf(target)) ?? true);
  const unknown = names?.find((name) => !chosen.some((target) => nameOf(target) === name));
  if (unknown !== undefined)
    throw new KeyError("invalid-argument", noSuchName("table or index", unknown, targets.map(nameOf)), "dump");
  return chosen.map((target) => {
    const { info } = target.table;
    const key = target.index ?? info.key;
    try {
      const given = whereFromJson(where, key, info.rows.info);
      return { target, query: checkQuery(key.info, ROW_QUERY_OPTIONS, given, { limit, once: true }) };
    } catch (error) {
      throw withJsonAdvice(error);
    }
  });
}

export function noSuchName(what: string, given: string, names: readonly string[]): string {
  const meant = closestName(given, names);
  const known = `${names.slice(0, 20).join(", ")}${names.length > 20 ? ", ..." : ""}`;
  return `there is no ${what} ${describe(given)}: ${meant === undefined ? `the schema has ${known}` : `did you mean ${meant}?`}`;
}

/** Each table comes after those that it refers to, but for cycles. A load then has few references to come back to. */
export function referredFirst(tables: readonly OpenTable[]): OpenTable[] {
  const [seen, ordered] = [new Set<OpenTable>(), [] as OpenTable[]];
  const visit = (table: OpenTable): void => {
    if (seen.has(table)) return;
    seen.add(table);
    for (const { parent } of table.references) visit(parent);
    ordered.push(table);
  };
  tables.forEach(visit);
  return ordered;
}

export function whereFromJson(where: unknown, { info, shape }: TableKeyInfo, row: FieldInfo): unknown {
  if (!isPlain(where)) return where;
  const columns = Object.entries(where).map(([name, given]) => {
    const [path, , each] = shape.columns[info.columns.findIndex((column) => column.name === name)] ?? [];
    const field = path === undefined ? undefined : fieldAt(path, row, []);
    const fromJson = (json: unknown): unknown => (field ? (each ? valueFromJson : fieldFromJson)(json, field) : json);
    const value = fromJson(given);
    if (!isPlain(value)) return [name, value];
    const tests = Object.entries(value).map(([test, json]) => [
      test,
      test === "in" && Array.isArray(json) ? json.map(fromJson) : fromJson(json),
    ]);
    return [name, Object.fromEntries(tests)];
  });
  return Object.fromEntries(columns);
}

/** `path` is a `quotedPath`, and `around` leads to `object`. */
export function fieldAt(path: string, object: FieldInfo, around: readonly string[]): FieldInfo | undefined {
  for (const [at, field] of (object.fields ?? []).entries()) {
    const own = [...around, object.properties![at]!];
    const found = quotedPath(own) === path ? field : fieldAt(path, field, own);
    if (found) return found;
  }
  return undefined;
}
