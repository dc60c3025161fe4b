import { endWith, pastColumn, successor } from "./bounds.js";
import { compareBytes } from "./buffers.js";
import { describe } from "./errors.js";
import { type Fields, invalidQuery, namesIn, readLeading } from "./query.js";
import { TAG_NAN, TAG_NEGATIVE_INFINITY, TAG_RAW } from "./tags.js";
import type { Bytes, Column, KeyRange, Layout } from "./types.js";

/** Moves one end of a range inwards. */
export type Narrow = (lower: boolean, bound: Bytes) => void;

export function applyCondition(narrow: Narrow, layout: Layout, column: Column, prefix: Bytes, condition: Fields): void {
  const { descending, startsWith } = column;
  // The lowest tag that can match: `notNull` shuts out null, and a comparison NaN as well.
  let lowest = 0;
  // A cut lies inside those tags, so an end that has one needs no more.
  let cutLow = false;
  let cutHigh = false;
  for (const test of Object.keys(condition)) {
    const bound = condition[test];
    const lower = test === "gt" || test === "gte";
    const compares = lower || test === "lt" || test === "lte";
    if (
      !(compares || (test === "notNull" ? bound === true || bound === undefined : test === "startsWith" && startsWith))
    ) {
      throw invalidQuery(layout, `no condition ${test}: ${describe(bound)}`, column.name);
    }
    if (bound === undefined) continue;
    lowest = Math.max(lowest, compares ? TAG_NEGATIVE_INFINITY : TAG_NAN);
    if (compares) {
      const cut = column.cut(column, prefix, bound, test === "gt" || test === "lte");
      const raises = cut !== null && lower === !descending;
      narrow(raises, cut ?? prefix);
      if (raises) cutLow = true;
      else cutHigh = true;
    } else if (test === "startsWith") {
      const { gte, lt } = startsWith!(column, prefix, bound);
      narrow(true, gte);
      narrow(false, lt);
    }
  }
  if (lowest === 0) return;
  if (!cutLow) narrow(true, endWith(prefix, prefix.length, descending ? ~TAG_RAW : lowest));
  if (!cutHigh) narrow(false, endWith(prefix, prefix.length, descending ? ~lowest + 1 : TAG_RAW + 1));
}

export function keyRange(layout: Layout, where: unknown = {}, page?: unknown): KeyRange {
  const [prefix, column, condition] = readLeading(layout, where, "where");
  // Stores give an empty bound meanings of their own.
  let gte = prefix.length > 0 ? prefix : endWith(prefix, 0, 1);
  let lt = pastColumn(condition ? undefined : column, prefix);
  // The ends may meet, but never cross.
  const narrow: Narrow = (lower, bound) => {
    if (compareBytes(bound, lt) >= 0) gte = lower ? lt.slice() : gte;
    else if (compareBytes(bound, gte) <= 0) gte = lower ? gte : lt.slice();
    else if (lower) gte = bound;
    else lt = bound;
  };
  if (condition) applyCondition(narrow, layout, column!, prefix, condition);
  for (const side of page === undefined ? [] : namesIn(layout, page)) {
    const after = side === "after";
    if (!after && side !== "before") throw invalidQuery(layout, `no option ${side}`);
    const cursor = (page as Fields)[side];
    if (cursor === undefined) continue;
    const [bytes, last] = readLeading(layout, cursor, "cursor");
    if (!last) throw invalidQuery(layout, `${side} needs a column`);
    narrow(after, after ? pastColumn(last, bytes) : bytes);
  }
  // No key runs on past `maxLength`, so a longer bound has a short equivalent.
  const clip = (bound: Bytes): Bytes => (bound.length > layout.maxLength ? successor(bound, layout.maxLength) : bound);
  return { gte: clip(gte), lt: clip(lt) };
}
