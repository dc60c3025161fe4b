// A column that only a record describes: how to find its value in a stored row, and to write it into a key and read it back.
import { type AnyValue, anyRoom } from "../../../runtime/any.js";
import { state } from "../../../runtime/buffers.js";
import { readRaw, writeRaw } from "../../../runtime/bytes.js";
import { invalidValue } from "../../../runtime/errors.js";
import { cutAt } from "../../../runtime/query/cuts.js";
import { grownView } from "../../../runtime/query/draft.js";
import { TAG_LIST, TAG_NULL_FIRST, TAG_NULL_LAST } from "../../../runtime/tags.js";
import type { ColumnInfo, Described, Draft } from "../../../runtime/types.js";
import { hexAsBytes } from "../../store/bytes.js";
import { isValueItem, splitList, splitMap } from "../cbor/items.js";
import { isListType, type StoredField } from "../compiled/layout.js";
import { type ValueForm, valueFormOf } from "./forms.js";
import { storedValueReader } from "./stored-values.js";

/** All that decides a column's bytes. */
export interface ColumnForm {
  readonly type: string;
  /** With a space before it. */
  readonly collation: string | undefined;
  readonly isList: boolean;
  readonly isDescending: boolean;
  readonly isRaw: boolean;
  readonly nullByte: number | undefined;
}

/** `path` leads from `object` to a field. Through a list of objects it gives a list, without the nulls. */
export function valueInRow([field, ...inner]: readonly StoredField[], object: Uint8Array): unknown {
  const { id, fill, type } = field!;
  const item = splitMap(object).get(id) ?? (fill === undefined ? undefined : hexAsBytes(fill));
  if (!isValueItem(item)) return null;
  const read = (bytes: Uint8Array): unknown =>
    inner.length > 0 ? valueInRow(inner, bytes) : storedValueReader(type)!({ bytes, at: 0 });
  return isListType(type) ? splitList(item).flatMap((element) => read(element) ?? []) : read(item);
}

/** What queries would know of such a column, had it been compiled. */
export function columnInfoOf(form: ColumnForm, named: Described): ColumnInfo {
  const { isDescending, isRaw, nullByte } = form;
  const { write } = valueFormOf(form.type, form.collation);
  return {
    ...named,
    ...(isDescending && { descending: true }),
    ...(isRaw && { openEnded: true }),
    ...(nullByte && { nullByte }),
    write: (draft, value, column) => writeColumn(form, write, draft, value, column),
    cut: cutAt,
  };
}

export function writeColumn(
  form: ColumnForm,
  write: ValueForm["write"],
  draft: Draft,
  given: unknown,
  column: ColumnInfo,
): number {
  if (given === null || given === undefined) throw invalidValue(column, given);
  const values = (form.isList ? given : [given]) as AnyValue[];
  // Folding can make a text twice as long.
  const room = values.reduce((sum: number, value) => sum + 2 * anyRoom(value) + 16, 2);
  const view = grownView(draft, room, column);
  if (form.isRaw) return writeRaw(view, draft.end, given as Uint8Array, (given as Uint8Array).length);
  const flip = form.isDescending ? 0xff : 0;
  let at = draft.end;
  if (form.isList) view.setUint8(at++, TAG_LIST ^ flip);
  for (const value of values) at = write(view, at, value as never, flip, column);
  if (form.isList) view.setUint8(at++, flip);
  return at;
}

/** It leaves the value's end in `state.at`. */
export function readColumn(form: ColumnForm, key: Uint8Array, at: number, column: ColumnInfo): unknown {
  const flip = form.isDescending ? 0xff : 0;
  state.at = at + 1;
  if (key[at] === TAG_NULL_FIRST || key[at] === TAG_NULL_LAST) return null;
  if (form.isRaw) return readRaw(key, at, key.length, Infinity, column);
  const { read } = valueFormOf(form.type, form.collation);
  if (!form.isList) return read(key, at, key.length, flip, column);
  const list: unknown[] = [];
  while (key[state.at] !== flip) list.push(read(key, state.at, key.length, flip, column));
  state.at++;
  return list;
}
