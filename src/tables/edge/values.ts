// Checks one value by the description of its field. A write's compiled check cannot serve, since it takes a whole row and
// ends at the first fault.
import { isAnyValue } from "../../runtime/any.js";
import { isBytes } from "../../runtime/buffers.js";
import { timeOf } from "../../runtime/time/timestamp.js";
import { refuseValue } from "../rows/compiled/check.js";
import { fitsLimits } from "../rows/compiled/field-limits.js";
import type { FieldInfo } from "../rows/compiled/layout.js";
import { checkRowAny } from "../rows/types/any.js";
import { checkRowUuid } from "../rows/types/bytes.js";
import { checkRowDecimal } from "../rows/types/decimal.js";
import { checkRowJson, type JsonInput } from "../rows/types/json.js";
import { checkRowBigint } from "../rows/types/number.js";
import { checkKeyedText, checkRowText } from "../rows/types/text.js";
import { checkRowDate, checkRowInstant } from "../rows/types/time.js";

/** For a field that is no object, or one element of a list of such. It gives the value as a read would, or throws. */
export function checkedValue(value: unknown, field: FieldInfo, isKeyed: boolean): unknown {
  const { limits } = field;
  const type = field.type.replace("[]", "");
  const checkText = isKeyed ? checkKeyedText : checkRowText;
  if (type === "json") return checkRowJson(value as JsonInput, field);
  if (type === "timestamp") return new Date(timeOf(value as Date, field));
  if (type === "any" && isAnyValue(value as never)) return checkRowAny(value as never, field, checkText);
  if (type === "bool" && typeof value === "boolean") return value;
  if (type === "number" && typeof value === "number" && fitsLimits(value, limits)) return value + 0;
  if (type === "bigint" && typeof value === "bigint" && fitsLimits(value, limits)) return checkRowBigint(value, field);
  if (type === "bytes" && isBytes(value) && fitsLimits(value, limits)) return new Uint8Array(value);
  if (typeof value !== "string") return refuseValue(field, value);
  if (type === "text") return checkText(value, field, limits.size);
  if (type === "uuid") return checkRowUuid(value, field);
  if (type === "date") return checkRowDate(value, field);
  if (type === "instant") return checkRowInstant(value, field, limits.places!);
  if (type === "decimal") return checkRowDecimal(value, field, limits.digits ?? Infinity, limits.places ?? Infinity);
  return field.members?.some(([name]) => name === value) ? value : refuseValue(field, value);
}
