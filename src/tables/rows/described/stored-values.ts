// A value of a field that only a record describes. It is taken as it is stored, so a bool, an enum's member, a date and a
// timestamp are numbers here, and a uuid is bytes.
import type { RowSource } from "../cbor/read.js";
import { readRowAny } from "../types/any.js";
import { readRowBytes } from "../types/bytes.js";
import { readRowBigint, readRowBool, readRowNumber } from "../types/number.js";
import { readRowText } from "../types/text.js";
import { readInstantWithPlaces } from "../types/time.js";

/** By a field's type, or by that of its elements. It is undefined for one that no key can hold, or from a later Centimal. */
export function storedValueReader(type: string): ((source: RowSource) => unknown) | undefined {
  const element = type.replace("[]", "");
  if (["number", "enum", "date", "timestamp", "float64"].includes(element)) return readRowNumber;
  if (element === "text" || element === "decimal") return readRowText;
  if (element === "bytes" || element === "uuid") return readRowBytes;
  if (element === "bool") return (source) => Number(readRowBool(source));
  if (element === "instant") return (source) => readInstantWithPlaces(source, 9);
  return element === "bigint" ? readRowBigint : element === "any" ? readRowAny : undefined;
}
