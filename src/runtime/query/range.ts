import { compareBytes, copyOf } from "../buffers.js";
import { describe } from "../errors.js";
import { TAG_NAN, TAG_NEGATIVE_INFINITY, TAG_RAW } from "../tags.js";
import type { Bytes, ColumnInfo, Draft, IndexInfo, KeyRange } from "../types.js";
import { closeDraft, endWith, openDraft, pastColumn, successor } from "./draft.js";
import { appendLeading, type Fields, invalidQuery, isPlain, namesIn } from "./leading.js";

/** A range in the making. An end is undefined until something sets it, which saves making an array to replace it. */
export interface Ends {
  gte: Bytes | undefined;
  lt: Bytes | undefined;
  empty: boolean;
}

/** Moves the lower or the upper end inwards to `cut`. If it would reach the other, or `cut` is null, nothing is left. */
export function narrow(ends: Ends, lower: boolean, cut: Bytes | null): void {
  const { gte, lt } = ends;
  if (ends.empty || !cut) ends.empty = true;
  else if (lt && compareBytes(cut, lt) >= 0) ends.empty = lower;
  else if (gte && compareBytes(cut, gte) <= 0) ends.empty = !lower;
  else if (lower) ends.gte = cut;
  else ends.lt = cut;
}

export function applyCondition(
  ends: Ends,
  draft: Draft,
  index: IndexInfo,
  column: ColumnInfo,
  condition: Fields,
): void {
  const { descending, startsWith } = column;
  // The lowest tag that can match: every test shuts out null, and a comparison NaN as well.
  let lowestTag = 0;
  let hasLowerCut = false;
  let hasUpperCut = false;
  for (const test of Object.keys(condition)) {
    const bound = condition[test];
    const isGreater = test === "gt" || test === "gte";
    const compares = isGreater || test === "lt" || test === "lte";
    const isPrefix = test === "startsWith" && startsWith;
    const isNotNull = test === "notNull" && (bound === true || bound === undefined);
    if (!(compares || isPrefix || isNotNull)) {
      throw invalidQuery(index, `no condition ${test}: ${describe(bound)}`, column.name);
    }
    if (bound === undefined) continue;
    lowestTag = Math.max(lowestTag, compares ? TAG_NEGATIVE_INFINITY : TAG_NAN);
    if (compares) {
      const lower = isGreater === !descending;
      narrow(ends, lower, column.cut(draft, column, bound, test === "gt" || test === "lte"));
      if (lower) hasLowerCut = true;
      else hasUpperCut = true;
    } else if (isPrefix) {
      const span = startsWith(draft, column, bound);
      narrow(ends, true, span?.gte ?? null);
      narrow(ends, false, span?.lt ?? null);
    }
  }
  if (lowestTag === 0) return;
  // A bound from gt or lt already shuts out null and NaN. Only an end without one needs the tag limit.
  if (!hasLowerCut) narrow(ends, true, endWith(draft.bytes, draft.end, descending ? ~TAG_RAW : lowestTag));
  if (!hasUpperCut) narrow(ends, false, endWith(draft.bytes, draft.end, descending ? ~lowestTag + 1 : TAG_RAW + 1));
}

/** Applies one of the options that name a place in the index: a whole key, or its leading columns. */
export function applyPlace(ends: Ends, index: IndexInfo, option: string, place: unknown): void {
  const lower = option === "after";
  if (!lower && option !== "before") throw invalidQuery(index, `no option ${option}`);
  if (place === undefined) return;
  const all = index.columns.map(({ name }) => name);
  // A class may keep its columns behind getters, so an instance is taken for a whole key.
  const names = Object(place) === place && !isPlain(place) ? all : namesIn(index, place);
  const draft = openDraft(index.table);
  // A whole key may carry other properties.
  const { column } = appendLeading(draft, index, place, all.every((name) => names.includes(name)) ? all : names);
  if (!column) throw invalidQuery(index, `${option} needs a column`);
  narrow(ends, lower, lower ? pastColumn(draft, draft.end, column) : copyOf(draft.bytes, draft.end));
  closeDraft(draft);
}

/** No key is longer than `maxLength`, so a longer bound has a short one that selects the same keys. */
export function clipBound(bound: Bytes, maxLength: number): Bytes {
  return bound.length > maxLength ? successor(bound, maxLength) : bound;
}

export function keyRange(index: IndexInfo, where: unknown = {}, page?: unknown): KeyRange {
  const draft = openDraft(index.table);
  const { column, condition } = appendLeading(draft, index, where, namesIn(index, where), true);
  // Stores give an empty bound meanings of their own, so 01 stands in for it. No column starts with 00.
  const ends: Ends = { gte: draft.end > 0 ? undefined : endWith(draft.bytes, 0, 1), lt: undefined, empty: false };
  if (condition) applyCondition(ends, draft, index, column!, condition);
  ends.gte ??= copyOf(draft.bytes, draft.end);
  ends.lt ??= pastColumn(draft, draft.end, condition ? undefined : column);
  closeDraft(draft);
  if (page !== undefined) {
    for (const option of namesIn(index, page)) applyPlace(ends, index, option, (page as Fields)[option]);
  }
  const lt = clipBound(ends.lt, index.maxLength);
  return { gte: ends.empty ? lt.slice() : clipBound(ends.gte, index.maxLength), lt };
}
