// `any` in a row.
import { type AnyValue, readAny, writeAny } from "../../../runtime/any.js";
import { scratch } from "../../../runtime/buffers.js";
import { type Described, VIEW } from "../../../runtime/types.js";
import { CBOR_BYTES, CBOR_DOUBLE, CBOR_TEXT } from "../cbor/heads.js";
import { kindAhead, type RowSource } from "../cbor/read.js";
import type { RowTarget } from "../cbor/write.js";
import { readRowBytes, writeRowBytes } from "./bytes.js";
import { readRowBigint, readRowNumber, writeRowBigint, writeRowNumber } from "./number.js";
import { readRowText, writeRowText } from "./text.js";

/** Gives a number as a key would: an integer is a `number` if it is safe, and otherwise a `bigint`. */
export function checkRowAny(
  value: AnyValue,
  field: Described,
  checkText: (text: string, field: Described) => string,
): AnyValue {
  if (typeof value === "string") return checkText(value, field);
  if (typeof value === "object") return new Uint8Array(value);
  return readAny(scratch, 0, writeAny(scratch[VIEW]!, 0, value, 0, field), 0, field);
}

export function writeRowAny(target: RowTarget, value: AnyValue): void {
  if (typeof value === "number") writeRowNumber(target, value);
  else if (typeof value === "string") writeRowText(target, value);
  else if (typeof value === "bigint") writeRowBigint(target, value);
  else writeRowBytes(target, value);
}

export function readRowAny(source: RowSource): AnyValue {
  if (kindAhead(source) === CBOR_TEXT) return readRowText(source);
  if (kindAhead(source) === CBOR_BYTES) return readRowBytes(source);
  if (source.bytes[source.at] === CBOR_DOUBLE) return readRowNumber(source);
  const integer = readRowBigint(source);
  return Number.isSafeInteger(Number(integer)) ? Number(integer) : integer;
}
