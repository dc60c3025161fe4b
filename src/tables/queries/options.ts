// Checks a query on a table, and turns it into ranges.
import { describe } from "../../runtime/errors.js";
import { type Fields, invalidQuery, isPlain, namesIn } from "../../runtime/query/leading.js";
import { keyRanges } from "../../runtime/query/ranges.js";
import type { IndexInfo } from "../../runtime/types.js";
import { keyInCursor } from "./cursor.js";
import type { EntrySelection } from "./selection.js";

export const BOUND_NAMES: readonly string[] = ["after", "before", "from", "through"];

export interface CheckedQuery extends EntrySelection {
  readonly limit: number | undefined;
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
  const unknown = namesIn(index, options).find((name) => !BOUND_NAMES.includes(name) && !allowed.includes(name));
  if (unknown !== undefined) throw invalidQuery(index, `no option ${unknown}`);
  const { reverse = false, limit, orderBy, cursor, ...bounds } = options as Fields;
  if (typeof reverse !== "boolean")
    throw invalidQuery(index, `expected true or false for reverse, got ${describe(reverse)}`);
  if (limit !== undefined && !(Number.isSafeInteger(limit) && (limit as number) > 0)) {
    throw invalidQuery(index, `expected a whole number from 1 for limit, got ${describe(limit)}`);
  }
  const ranges = keyRanges(index, where, bounds);
  const fixed = Object.values(where as Fields).filter((given) => !isPlain(given) || "in" in given).length;
  const mergeFrom = orderBy === undefined ? 0 : mergePosition(index, orderBy, fixed, bounds);
  const after = cursor === undefined || cursor === null ? null : keyInCursor(index, cursor);
  return { index, ranges, reverse, mergeFrom, after, limit: limit as number | undefined, fixed };
}

export function mergePosition(index: IndexInfo, orderBy: unknown, fixed: number, bounds: Fields): number {
  const position = index.columns.findIndex(({ name }) => name === orderBy);
  if (position < 0) throw invalidQuery(index, `expected a column for orderBy, got ${describe(orderBy)}`);
  if (position > fixed)
    throw invalidQuery(index, `needs a value or \`in\` to order by ${orderBy}`, index.columns[fixed]!.name);
  const bound = BOUND_NAMES.find((name) => bounds[name] !== undefined && bounds[name] !== null);
  if (bound) throw invalidQuery(index, `${bound} cannot stand beside orderBy: use a condition, or a cursor`);
  return position;
}
