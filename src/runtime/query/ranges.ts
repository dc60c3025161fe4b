import { compareBytes } from "../buffers.js";
import type { IndexInfo, KeyRange } from "../types.js";
import { type Fields, givenColumn, invalidQuery, isPlain, namesIn } from "./leading.js";
import { keyRange } from "./range.js";

/** The values that a query offers for a column: those under `in`, or else the one given. */
export function choicesFor(index: IndexInfo, name: string, given: unknown): unknown[] {
  if (!isPlain(given) || !("in" in given)) return [given];
  const { in: choices } = given;
  if (Array.isArray(choices) && Object.keys(given).length === 1 && !choices.some(isPlain)) return [...choices];
  throw invalidQuery(index, "`in` stands alone, and takes an array of values", name);
}

/** One query for each combination of the values under `in`. */
export function combinations(index: IndexInfo, where: unknown): Fields[] {
  const names = namesIn(index, where);
  const given = { ...(where as Fields) };
  if (!names.some((name) => isPlain(given[name]) && "in" in given[name])) return [given];
  const choices = names.map((name, position) => {
    // Checked here too, since an empty `in` leaves no query to check.
    givenColumn(index, names, position);
    return choicesFor(index, name, given[name]);
  });
  const count = choices.reduce((product, { length }) => product * length, 1);
  if (count > 10_000) throw invalidQuery(index, "over 10,000 combinations");
  return choices.reduce<Fields[]>(
    (queries, values, at) => queries.flatMap((query) => values.map((value) => ({ ...query, [names[at]!]: value }))),
    count ? [{}] : [],
  );
}

/** Ranges of different values never overlap, and those of values that are stored alike are the same. */
export function keyRanges(index: IndexInfo, where: unknown = {}, page?: unknown): KeyRange[] {
  const queries = combinations(index, where);
  if (queries.length === 1) {
    const range = keyRange(index, queries[0], page);
    return compareBytes(range.gte, range.lt) < 0 ? [range] : [];
  }
  return queries
    .map((query) => keyRange(index, query, page))
    .filter(({ gte, lt }) => compareBytes(gte, lt) < 0)
    .sort((a, b) => compareBytes(a.gte, b.gte))
    .filter(({ gte }, at, all) => !at || compareBytes(gte, all[at - 1]!.gte) > 0);
}
