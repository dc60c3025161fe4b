// Checks a query on a table, and turns it into ranges.
import { describe, type KeyError } from "../../runtime/errors.js";
import { type Fields, invalidQuery, isPlain, namesIn } from "../../runtime/query/leading.js";
import { keyRanges } from "../../runtime/query/ranges.js";
import type { IndexInfo } from "../../runtime/types.js";
import { keyInCursor } from "./cursor.js";
import type { EntrySelection } from "./selection.js";

export const BOUND_NAMES: readonly string[] = ["after", "before", "from", "through"];

export interface CheckedQuery extends EntrySelection {
  readonly limit: number | undefined;
  readonly offset: number;
  readonly filter: ((row: unknown) => unknown) | undefined;
  readonly once: boolean;
  /** How many leading columns have a value or `in`. */
  readonly fixed: number;
}

/** `allowed` names the options that the call takes beside the four bounds. */
export function checkQuery(
  index: IndexInfo,
  allowed: readonly string[],
  where: unknown = {},
  options: unknown = {},
): CheckedQuery {
  let bounds: Fields | undefined;
  for (const name of namesIn(index, options)) {
    if (allowed.includes(name)) continue;
    if (!BOUND_NAMES.includes(name)) throw invalidQuery(index, `no option ${name}`);
    bounds = { ...bounds, [name]: (options as Fields)[name] };
  }
  const { reverse = false, once = false, limit, offset = 0, filter, orderBy, cursor } = options as Fields;
  const refuse = (expected: string, value: unknown): KeyError =>
    invalidQuery(index, `expected ${expected}, got ${describe(value)}`);
  const isWhole = (value: unknown, least: number): value is number =>
    Number.isSafeInteger(value) && (value as number) >= least;
  if (typeof reverse !== "boolean") throw refuse("true or false for reverse", reverse);
  if (typeof once !== "boolean") throw refuse("true or false for once", once);
  if (limit !== undefined && !isWhole(limit, 1)) throw refuse("a whole number from 1 for limit", limit);
  if (!isWhole(offset, 0)) throw refuse("a whole number from 0 for offset", offset);
  if (filter !== undefined && typeof filter !== "function") throw refuse("a function for filter", filter);
  const ranges = keyRanges(index, where, bounds);
  let fixed = 0;
  for (const name of Object.keys(where as Fields)) {
    const given = (where as Fields)[name];
    if (!isPlain(given) || "in" in given) fixed++;
  }
  const mergeFrom = orderBy === undefined ? 0 : mergePosition(index, orderBy, fixed, bounds);
  const after = cursor === undefined || cursor === null ? null : keyInCursor(index, cursor);
  if (after && Object(options).offset !== undefined) throw invalidQuery(index, "offset cannot stand beside a cursor");
  return {
    index,
    ranges,
    reverse,
    mergeFrom,
    after,
    limit,
    offset,
    filter: filter as CheckedQuery["filter"],
    once,
    fixed,
  };
}

export function mergePosition(index: IndexInfo, orderBy: unknown, fixed: number, bounds: Fields = {}): number {
  const position = index.columns.findIndex(({ name }) => name === orderBy);
  if (position < 0) throw invalidQuery(index, `expected a column for orderBy, got ${describe(orderBy)}`);
  if (position > fixed)
    throw invalidQuery(index, `needs a value or \`in\` to order by ${orderBy}`, index.columns[fixed]!.name);
  const bound = BOUND_NAMES.find((name) => bounds[name] !== undefined && bounds[name] !== null);
  if (bound) throw invalidQuery(index, `${bound} cannot stand beside orderBy: use a condition, or a cursor`);
  return position;
}
