import { copyOf, isBytes } from "../buffers.js";
import { describe } from "../errors.js";
import { TAG_NAN, TAG_NEGATIVE_INFINITY, TAG_RAW } from "../tags.js";
import type { ColumnInfo, Draft, Ends, IndexInfo, KeyRange } from "../types.js";
import { narrow } from "./cuts.js";
import { closeDraft, endWith, openDraft, pastColumn } from "./draft.js";
import { appendLeading, type Fields, invalidQuery, isPlain, namesIn } from "./leading.js";

export function checkTests(index: IndexInfo, column: ColumnInfo, condition: Fields): void {
  for (const test in condition) {
    const compares = test === "gte" || test === "lt" || test === "gt" || test === "lte";
    const isPrefix = test === "startsWith" && column.startsWith;
    const isNotNull = test === "notNull" && (condition[test] === true || condition[test] === undefined);
    if (!(compares || isPrefix || isNotNull) && Object.keys(condition).includes(test)) {
      throw invalidQuery(index, `no condition ${test}: ${describe(condition[test])}`, column.name);
    }
  }
}

export function applyCondition(ends: Ends, draft: Draft, column: ColumnInfo, condition: Fields): void {
  const { gt, gte, lt, lte, startsWith, notNull } = condition;
  const ascending = !column.descending;
  if (gt !== undefined) narrow(ends, ascending, column.cut(draft, column, gt, true));
  if (gte !== undefined) narrow(ends, ascending, column.cut(draft, column, gte, false));
  if (lt !== undefined) narrow(ends, !ascending, column.cut(draft, column, lt, false));
  if (lte !== undefined) narrow(ends, !ascending, column.cut(draft, column, lte, true));
  const hasLeast = gt !== undefined || gte !== undefined;
  const hasGreatest = lt !== undefined || lte !== undefined;
  if (startsWith !== undefined) column.startsWith!(ends, draft, column, startsWith);
  else if (!(hasLeast || hasGreatest || notNull)) return;

  // A bound from gt or lt already shuts out null and NaN. Only an end without one needs a limit on the tag.
  const lowestTag = hasGreatest ? TAG_NEGATIVE_INFINITY : TAG_NAN;
  const highestTag = column.highestTag ?? TAG_RAW;
  if (!hasLeast) narrow(ends, ascending, endWith(draft.bytes, draft.end, ascending ? lowestTag : -lowestTag));
  if (!hasGreatest) narrow(ends, !ascending, endWith(draft.bytes, draft.end, ascending ? highestTag + 1 : ~highestTag));
}

/** Applies one of the options that name a place in the index: a whole key, its bytes, or its leading columns. */
export function applyPlace(ends: Ends, index: IndexInfo, option: string, given: unknown): void {
  const lower = option === "after" || option === "from";
  const past = option === "after" || option === "through";
  if (!(lower || past || option === "before")) throw invalidQuery(index, `no option ${option}`);
  if (given === undefined || given === null) return;
  const place = isBytes(given) ? index.decode(given) : given;
  const all = index.columns.map(({ name }) => name);
  // A class may keep its columns behind getters, so an instance is taken for a whole key.
  const names = Object(place) === place && !isPlain(place) ? all : namesIn(index, place);
  const draft = openDraft(index.table);
  // A whole key may carry other properties.
  const { column } = appendLeading(draft, index, place, all.every((name) => names.includes(name)) ? all : names);
  if (!column) throw invalidQuery(index, `${option} needs a column`);
  narrow(ends, lower, past ? pastColumn(draft, draft.end, column) : copyOf(draft.bytes, draft.end));
  closeDraft(draft);
}

export function keyRange(index: IndexInfo, where: unknown = {}, page?: unknown): KeyRange {
  const draft = openDraft(index.table);
  const { column, condition } = appendLeading(draft, index, where, namesIn(index, where), true);
  // Stores give an empty bound meanings of their own, so 01 stands in for it. No column starts with 00.
  const ends: Ends = { gte: draft.end > 0 ? undefined : endWith(draft.bytes, 0, 1), lt: undefined, empty: false };
  if (condition) {
    checkTests(index, column!, condition);
    applyCondition(ends, draft, column!, condition);
  }
  ends.gte ??= copyOf(draft.bytes, draft.end);
  ends.lt ??= pastColumn(draft, draft.end, condition ? undefined : column);
  closeDraft(draft);
  if (page !== undefined) {
    for (const option of namesIn(index, page)) applyPlace(ends, index, option, (page as Fields)[option]);
  }
  const { clip, maxLength } = index;
  const lt = clip?.(ends.lt, maxLength!) ?? ends.lt;
  return { gte: ends.empty ? lt.slice() : (clip?.(ends.gte, maxLength!) ?? ends.gte), lt };
}
