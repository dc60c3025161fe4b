// `= now on update`. Only the stored row tells whether a write changes anything, so the time is set when the write runs.
import type { TableState } from "../catalog/table.js";
import { sameValue } from "../rows/fields.js";
import { decodeRow, type EncodedRow, encodeAccepted } from "../rows/format.js";
import { setAtPath, valueAtPath } from "../rows/paths.js";
import { ownCopy, sameBytes } from "../store/bytes.js";

/** The row that is to replace `stored`. A time that the caller has given stays, unless it is just the stored one. */
export function withUpdateTimes<Row>(
  state: TableState<Row>,
  next: EncodedRow<Row>,
  stored: Uint8Array,
): EncodedRow<Row> {
  let old: Row;
  try {
    old = state.format.decode(next.key, stored);
  } catch {
    // A damaged row has to be replaceable.
    return next;
  }
  // A copy, since the write may run again.
  const row = decodeRow(state, next.key, next.value);
  const due = state.info.rows.updateTimes!.filter(
    (time) => next.untimed?.includes(time) || sameValue(valueAtPath(row, time.path), valueAtPath(old, time.path)),
  );
  if (due.length === 0) return next;
  for (const { path } of due) setAtPath(row, path, valueAtPath(old, path));
  if (!isStoredAlike(state, row, old)) {
    const now = Date.now();
    for (const { path, at } of due) setAtPath(row, path, at(now));
  }
  return encodeAccepted(state, row, next.guessed);
}

/** The stored bytes would not tell: they may lack a field that is younger than the row, or have one of another schema. */
export function isStoredAlike<Row>({ format }: TableState<Row>, a: Row, b: Row): boolean {
  try {
    return sameBytes(ownCopy(format.encode(a, {})), ownCopy(format.encode(b, {})));
  } catch {
    // The stored row does not fit the schema, and the new one does.
    return false;
  }
}
