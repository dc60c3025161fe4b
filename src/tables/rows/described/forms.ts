// Each type of column, for a key that only a record describes. The codec's own helpers write and read a stored value.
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

export interface ValueForm {
  /** It leaves the value's end in `state.at`. */
  read(key: Uint8Array, at: number, end: number, flip: number, column: ColumnInfo): unknown;
  write(view: View, at: number, value: never, flip: number, column: ColumnInfo): number;
}

/** For a type that has a `storedValueReader`. */
export function valueFormOf(type: string, collation: string | undefined): ValueForm {
  switch (type) {
    case "float64":
      return { read: readFloat64, write: writeFloat64 };
    case "bigint":
      return { read: readBigint, write: writeBigint };
    case "any":
      return { read: readAny, write: writeAny };
    case "decimal":
      return {
        read: (key, at, end, flip, column) => readDecimal(key, at, end, flip, Infinity, Infinity, column),
        write: (view, at, text, flip, column) => writeDecimal(view, at, text, flip, Infinity, Infinity, column),
      };
    case "instant":
      return {
        read: (key, at, end, flip, column) => readInstant(key, at, end, flip, 9, column),
        write: (view, at, text, flip, column) => writeInstant(view, at, text, flip, 9, column),
      };
    case "bytes":
    case "uuid":
      return {
        read: (key, at, end, flip, column) => readBytes(key, at, end, flip, Infinity, column),
        write: (view, at, bytes: Uint8Array, flip) => writeBytes(view, at, bytes, bytes.length, flip),
      };
    case "text": {
      const write: ValueForm["write"] = (view, at, text: string, flip, column) => {
        const end = writeText(view, at, text, collation === " rtrim" ? trimmedLength(text) : text.length, flip, column);
        if (collation === " nocase") foldCase(view, at + 1, end - 1, flip);
        return end;
      };
      return { read: readText, write: collation === " casefold" ? writeFolded : write };
    }
    default:
      return { read: readFloat, write: writeFloat };
  }
}
