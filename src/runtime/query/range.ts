import { compareBytes, copyOf, isBytes } from "../buffers.js";
import { describe } from "../errors.js";
import { TAG_NAN, TAG_NEGATIVE_INFINITY, TAG_RAW } from "../tags.js";
import type { Bytes, ColumnInfo, Draft, Ends, IndexInfo, KeyRange } from "../types.js";
import { cutAt, narrow } from "./cuts.js";
import { appendValue, closeDraft, endWith, openDraft, pastBytes } from "./draft.js";
import { appendLeading, type Fields, invalidQuery, isPlain, namesIn } from "./leading.js";

export function checkTests(index: IndexInfo, column: ColumnInfo, condition: Fields): Fields {
  for (const test in condition)
    if (test !== "gte" && test !== "lt" && test !== "gt" && test !== "lte")
      checkOtherTest(index, column, condition, test);
  return condition;
}

export function checkOtherTest(index: IndexInfo, column: ColumnInfo, condition: Fields, test: string): void {
  const isPrefix = test === "startsWith" && column.startsWith;
  const isNotNull = test === "notNull" && (condition[test] === true || condition[test] === undefined);
  if (!(isPrefix || isNotNull) && Object.keys(condition).includes(test))
    throw invalidQuery(index, `no condition ${test}: ${describe(condition[test])}`, column.name);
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
  narrow(ends, lower, past ? pastBytes(draft.bytes, draft.end, column) : copyOf(draft.bytes, draft.end));
  closeDraft(draft);
}

export function keyRange(index: IndexInfo, where: unknown = {}, page?: unknown): KeyRange {
  const draft = openDraft(index.table);
  const { column, condition } = appendLeading(draft, index, where, namesIn(index, where), true);
  return condition ? conditionRange(index, draft, column!, condition, page) : prefixRange(index, draft, column, page);
}

/** Fails for a name that was added to every object's prototype. Within `for in`, the engine settles it for free. */
export const hasOwnName: (this: object, name: string) => boolean = /* @__PURE__ */ Reflect.get(
  /* @__PURE__ */ Object({}),
  "hasOwnProperty",
);

/** The range for the last column that a query names, which has a value or a condition. It closes the draft. */
export function rangeAt(draft: Draft, index: IndexInfo, column: ColumnInfo, given: unknown, page: unknown): KeyRange {
  if (isPlain(given)) return conditionRange(index, draft, column, given, page);
  appendValue(draft, column, given);
  return prefixRange(index, draft, column, page);
}

/** The keys that start with the draft, which ends with the value of `column`. It closes the draft. */
export function prefixRange(index: IndexInfo, draft: Draft, column: ColumnInfo | undefined, page: unknown): KeyRange {
  const { bytes, end } = draft;
  const isUsual = end > 0 && end <= 64 && bytes[end - 1]! < 0xff && !column?.openEnded;
  const range = isUsual
    ? adjacentBounds(bytes, end)
    : { gte: end > 0 ? copyOf(bytes, end) : leastBound(), lt: pastBytes(bytes, end, column) };
  closeDraft(draft);
  return finishedRange(index, range, false, page);
}

/** Bounds that differ only in their last byte, so one loop fills both. */
export function adjacentBounds(bytes: Uint8Array, end: number): KeyRange {
  const gte = new Uint8Array(end);
  const lt = new Uint8Array(end);
  for (let at = 0; at < end; at++) {
    const byte = bytes[at]!;
    gte[at] = byte;
    lt[at] = byte;
  }
  lt[end - 1]!++;
  return { gte, lt };
}

/** Those of the keys that start with the draft whose next column meets the condition. It closes the draft. */
export function conditionRange(
  index: IndexInfo,
  draft: Draft,
  column: ColumnInfo,
  condition: Fields,
  page: unknown,
): KeyRange {
  const { gt, gte, lt, lte, startsWith, notNull } = checkTests(index, column, condition);
  const least = gt === undefined ? gte : gt;
  const greatest = lt === undefined ? lte : lt;
  const hasTwoBounds = (gt === undefined || gte === undefined) && (lt === undefined || lte === undefined);
  if (hasTwoBounds && least !== undefined && greatest !== undefined && startsWith === undefined) {
    const range = rangeBetween(draft, column, least, gt !== undefined, greatest, lt === undefined);
    if (range) {
      closeDraft(draft);
      return finishedRange(index, range, false, page);
    }
  }
  return narrowedByEach(index, draft, column, { gt, gte, lt, lte, startsWith, notNull }, page);
}

/** Null if no value lies between the two bounds. */
export function rangeBetween(
  draft: Draft,
  column: ColumnInfo,
  least: unknown,
  isAboveLeast: boolean,
  greatest: unknown,
  isAboveGreatest: boolean,
): KeyRange | null {
  // Such bounds need no rounding, and their cuts cannot cross.
  const areRisingIntegers =
    Number.isSafeInteger(least) && Number.isSafeInteger(greatest) && (least as number) < (greatest as number);
  const cut = areRisingIntegers ? cutAt : column.cut;
  const low = cut(draft, column, least, isAboveLeast);
  const high = cut(draft, column, greatest, isAboveGreatest);
  if (!low || !high) return null;
  const range = column.descending ? { gte: high, lt: low } : { gte: low, lt: high };
  return areRisingIntegers || compareBytes(range.gte, range.lt) < 0 ? range : null;
}

/** The same for any condition, of which each part moves one end inwards. */
export function narrowedByEach(
  index: IndexInfo,
  draft: Draft,
  column: ColumnInfo,
  condition: Fields,
  page: unknown,
): KeyRange {
  const ends: Ends = { gte: draft.end > 0 ? undefined : leastBound(), lt: undefined, empty: false };
  applyCondition(ends, draft, column, condition);
  const range = {
    gte: ends.gte ?? copyOf(draft.bytes, draft.end),
    lt: ends.lt ?? pastBytes(draft.bytes, draft.end, undefined),
  };
  closeDraft(draft);
  return finishedRange(index, range, ends.empty, page);
}

/** Stores give an empty bound meanings of their own, so 01 stands in for it. No column starts with 00. */
export function leastBound(): Bytes {
  return Uint8Array.of(1);
}

/** Most ranges are finished as they are, and this test is small enough to be inlined. */
export function finishedRange(index: IndexInfo, range: KeyRange, isEmpty: boolean, page: unknown): KeyRange {
  return page === undefined && !isEmpty && !index.clip ? range : narrowedRange(index, range, isEmpty, page);
}

export function narrowedRange(index: IndexInfo, range: KeyRange, empty: boolean, page: unknown): KeyRange {
  const ends = { gte: range.gte, lt: range.lt, empty };
  if (page !== undefined) {
    for (const option of namesIn(index, page)) applyPlace(ends, index, option, (page as Fields)[option]);
  }
  const { clip, maxLength } = index;
  const lt = clip?.(ends.lt, maxLength!) ?? ends.lt;
  return { gte: ends.empty ? lt.slice() : (clip?.(ends.gte, maxLength!) ?? ends.gte), lt };
}
