import { endWith, pastColumn, successor } from "./bounds.js";
import { compareBytes } from "./buffers.js";
import { describe, keyTooLong } from "./errors.js";
import { countLeading, type Fields, invalidQuery, isPlain, leadingBytes, namesIn } from "./query.js";
import { TAG_NAN, TAG_NEGATIVE_INFINITY, TAG_RAW } from "./tags.js";
import type { Bytes, Column, KeyRange, Layout } from "./types.js";

/** Column bytes are fresh already; the table number is shared, and must not be handed out. */
export function owned(bytes: ArrayLike<number>): Bytes {
  return Array.isArray(bytes) ? new Uint8Array(bytes) : (bytes as Bytes);
}

export function keyPrefix(layout: Layout, fields: unknown): Bytes {
  const bytes = leadingBytes(layout, fields as Fields, countLeading(layout, fields, false));
  if (bytes.length > layout.maxLength) throw keyTooLong(layout.name, bytes.length, layout.maxLength);
  return owned(bytes);
}

/** Moves one end of the range inwards. The ends may meet, but never cross. */
export function narrow(range: KeyRange, lower: boolean, bound: Bytes): void {
  if (lower) {
    if (compareBytes(bound, range.gte) > 0) range.gte = compareBytes(bound, range.lt) < 0 ? bound : range.lt.slice();
  } else if (compareBytes(bound, range.lt) < 0) {
    if (compareBytes(bound, range.gte) > 0) range.lt = bound;
    else range.gte = range.lt.slice();
  }
}

export function applyCondition(
  range: KeyRange,
  layout: Layout,
  column: Column,
  prefix: ArrayLike<number>,
  condition: Fields,
): void {
  // The lowest tag that can match: `notNull` shuts out null, and a comparison NaN as well.
  let lowest = 0;
  for (const test of Object.keys(condition)) {
    const bound = condition[test];
    const lower = test === "gt" || test === "gte";
    const compares = lower || test === "lt" || test === "lte";
    if (!compares && test !== "notNull" && !(test === "startsWith" && column.startsWith)) {
      throw invalidQuery(layout, `this column has no condition ${describe(test)}`, column.name);
    }
    if (bound === undefined) continue;
    lowest = Math.max(lowest, compares ? TAG_NEGATIVE_INFINITY : TAG_NAN);
    if (compares) {
      const cut = column.cut(column, prefix, bound, test === "gt" || test === "lte");
      narrow(range, cut === null || lower !== column.descending, cut ?? range.lt);
    } else if (test === "startsWith") {
      const span = column.startsWith!(column, prefix, bound);
      narrow(range, true, span.gte);
      narrow(range, false, span.lt);
    } else if (bound !== true) throw invalidQuery(layout, "notNull can only be true", column.name);
  }
  if (lowest === 0) return;
  narrow(range, true, endWith(prefix, prefix.length, column.descending ? ~TAG_RAW : lowest));
  narrow(range, false, endWith(prefix, prefix.length, column.descending ? ~lowest + 1 : TAG_RAW + 1));
}

export function applyPage(range: KeyRange, layout: Layout, page: unknown): void {
  for (const side of namesIn(layout, page)) {
    if (side !== "after" && side !== "before") throw invalidQuery(layout, `no option ${describe(side)}`);
    const cursor = (page as Fields)[side];
    if (cursor === undefined) continue;
    const count = countLeading(layout, cursor, true);
    if (count === 0) throw invalidQuery(layout, `${side} needs a column`);
    const bytes = owned(leadingBytes(layout, cursor as Fields, count));
    narrow(range, side === "after", side === "after" ? pastColumn(layout.columns[count - 1], bytes) : bytes);
  }
}

export function keyRange(layout: Layout, where: unknown = {}, page?: unknown): KeyRange {
  const { columns, maxLength } = layout;
  const count = countLeading(layout, where, false);
  const column = columns[count - 1];
  let prefix = leadingBytes(layout, where as Fields, count - 1);
  const last = column && (where as Fields)[column.name];
  const conditional = isPlain(last);
  if (column && !conditional) prefix = column.append(prefix, last as never, column);
  const range = {
    // Stores give an empty bound meanings of their own.
    gte: owned(prefix.length > 0 ? prefix : [1]),
    lt: pastColumn(conditional ? undefined : column, prefix),
  };
  if (conditional) applyCondition(range, layout, column!, prefix, last);
  if (page !== undefined) applyPage(range, layout, page);
  // No key runs on past `maxLength`, so a longer bound has a short equivalent.
  if (range.gte.length > maxLength) range.gte = successor(range.gte, maxLength);
  if (range.lt.length > maxLength) range.lt = successor(range.lt, maxLength);
  return range;
}
