// Each type of column, for a key that only a record describes. A value is taken as it is stored, so a bool, an enum's
// member, a date and a timestamp are numbers here, and a uuid is bytes. The codec's own helpers write and read it.
import { readAny, writeAny } from "../../../runtime/any.js";
import { readBytes, writeBytes } from "../../../runtime/bytes.js";
import { readBigint, writeBigint } from "../../../runtime/numbers/bigint.js";
import { readDecimal, writeDecimal } from "../../../runtime/numbers/decimal.js";
import { readFloat, writeFloat } from "../../../runtime/numbers/float.js";
import { readFloat64, writeFloat64 } from "../../../runtime/numbers/float64.js";
import { writeFolded } from "../../../runtime/text/casefold.js";
import { foldCase, trimmedLength } from "../../../runtime/text/collation.js";
import { readText } from "../../../runtime/text/read.js";
import { writeText } from "../../../runtime/text/write.js";
import { readInstant, writeInstant } from "../../../runtime/time/instant.js";
import type { ColumnInfo, View } from "../../../runtime/types.js";
import type { RowSource } from "../cbor/read.js";
import { readRowAny } from "../types/any.js";
import { readRowBytes } from "../types/bytes.js";
import { readRowBigint, readRowBool, readRowNumber } from "../types/number.js";
import { readRowText } from "../types/text.js";
import { readInstantWithPlaces } from "../types/time.js";

export interface ValueForm {
  readFromRow(source: RowSource): unknown;
  /** It leaves the value's end in `state.at`. */
  readFromKey(key: Uint8Array, at: number, end: number, flip: number, column: ColumnInfo): unknown;
  write(view: View, at: number, value: never, flip: number, column: ColumnInfo): number;
}

/** By its name in a key's layout, which for most is also a field's type. It is undefined for one from a later Centimal. */
export function valueFormOf(name: string): ValueForm | undefined {
  const form = (
    readFromRow: ValueForm["readFromRow"],
    readFromKey: ValueForm["readFromKey"],
    write: ValueForm["write"],
  ): ValueForm => ({ readFromRow, readFromKey, write });
  switch (name) {
    case "number":
    case "enum":
    case "date":
    case "timestamp":
      return form(readRowNumber, readFloat, writeFloat);
    case "bool":
      return form((source) => Number(readRowBool(source)), readFloat, writeFloat);
    case "float64":
      return form(readRowNumber, readFloat64, writeFloat64);
    case "bigint":
      return form(readRowBigint, readBigint, writeBigint);
    case "any":
      return form(readRowAny, readAny, writeAny);
    case "decimal":
      return form(
        readRowText,
        (key, at, end, flip, column) => readDecimal(key, at, end, flip, Infinity, Infinity, column),
        (view, at, text, flip, column) => writeDecimal(view, at, text, flip, Infinity, Infinity, column),
      );
    case "instant":
      return form(
        (source) => readInstantWithPlaces(source, 9),
        (key, at, end, flip, column) => readInstant(key, at, end, flip, 9, column),
        (view, at, text, flip, column) => writeInstant(view, at, text, flip, 9, column),
      );
    case "bytes":
    case "uuid":
      return form(
        readRowBytes,
        (key, at, end, flip, column) => readBytes(key, at, end, flip, Infinity, column),
        (view, at, bytes: Uint8Array, flip) => writeBytes(view, at, bytes, bytes.length, flip),
      );
    case "text":
    case "text nocase":
    case "text rtrim":
      return form(readRowText, readText, (view, at, text: string, flip, column) => {
        const end = writeText(view, at, text, name === "text rtrim" ? trimmedLength(text) : text.length, flip, column);
        if (name === "text nocase") foldCase(view, at + 1, end - 1, flip);
        return end;
      });
    case "text casefold":
      return form(readRowText, readText, writeFolded);
    default:
      return undefined;
  }
}
