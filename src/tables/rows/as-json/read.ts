// From parsed JSON to the values that a write takes. What is not spelt rightly is left as it is, so that the row's own
// check refuses it, and names its place.
import { KeyError } from "../../../runtime/errors.js";
import { type Fields, isPlain } from "../../../runtime/query/leading.js";
import { hasOwnName } from "../../../runtime/query/range.js";
import { MAX_DIGITS } from "../../../runtime/tags.js";
import { moment, parseInstant } from "../../../runtime/time/instant.js";
import { BASE64_DIGITS, BASE64_URL_DIGITS, base64AsBytes } from "../../store/base64.js";
import { type FieldInfo, isListType } from "../compiled/layout.js";

/** It changes the objects and lists of `json` in place. */
export function fieldFromJson(json: unknown, field: FieldInfo): unknown {
  if (!isListType(field.type)) return valueFromJson(json, field);
  return Array.isArray(json) ? json.map((element) => valueFromJson(element, field)) : json;
}

/** For a field that is no list, or for one element of a list. */
export function valueFromJson(json: unknown, field: FieldInfo): unknown {
  if (!isPlain(json)) return scalarFromJson(json, field.type.replace("[]", ""));
  if (field.type.startsWith("any")) return taggedFromJson(json);
  const object: Record<string, unknown> = json;
  field.properties?.forEach((name, at) => {
    if (hasOwnName.call(object, name)) object[name] = fieldFromJson(object[name], field.fields![at]!);
  });
  return object;
}

/** Under `any`, a value that JSON lacks is an object with its kind as the one name, such as `{ "bigint": "1" }`. */
export function taggedFromJson(json: Fields): unknown {
  const [kind = "", ...others] = Object.keys(json);
  const isTag = others.length === 0 && ["number", "bigint", "bytes"].includes(kind);
  const value = isTag ? scalarFromJson(json[kind], kind) : undefined;
  return isTag && value !== json[kind] ? value : json;
}

export function scalarFromJson(json: unknown, type: string): unknown {
  // A larger number may have been rounded on its way here.
  if (type === "bigint" && Number.isSafeInteger(json)) return BigInt(json as number);
  if (typeof json !== "string") return json;
  if (type === "number" && /^(NaN|-?Infinity|-0)$/.test(json)) return Number(json);
  if (type === "bigint" && json.length <= MAX_DIGITS + 1 && /^-?\d+$/.test(json)) return BigInt(json);
  if (type === "bytes") return bytesFromJson(json) ?? json;
  return type === "timestamp" ? (timestampFromJson(json) ?? json) : json;
}

/** Takes either alphabet, with or without the padding. */
export function bytesFromJson(text: string): Uint8Array | null {
  const padding = text.length % 4 > 0 ? 0 : text.endsWith("==") ? 2 : Number(text.endsWith("="));
  const digits = text.slice(0, text.length - padding);
  return base64AsBytes(digits, BASE64_DIGITS) ?? base64AsBytes(digits, BASE64_URL_DIGITS);
}

/** `new Date` would guess at a missing zone, and at 30 February. */
export function timestampFromJson(text: string): Date | null {
  try {
    parseInstant(text, 3, { index: "", name: "", expected: "" });
    return new Date(1000 * moment.seconds + moment.nanoseconds / 1e6);
  } catch {
    return null;
  }
}

/** What an error expects of a program, and what it expects in a text instead. The first that an error has counts. */
export type Advice = readonly (readonly [ofProgram: string, inText: string])[];

export const JSON_ADVICE: Advice = [
  ["a number, a bigint, text or a Uint8Array", 'a number, text, {"bigint":"1"}, {"bytes":"AQI="} or {"number":"NaN"}'],
  ["a valid Date", 'a time in quotes, with a zone and at most 3 places of a second, such as "2026-01-05T10:00:00Z"'],
  ["a Uint8Array", 'base64 in quotes (such as "AQI=")'],
  ["a bigint", 'an integer in quotes (such as "12")'],
];

/** Rewords an error that asks for a value which JSON cannot hold. */
export function withJsonAdvice(error: unknown, advice: Advice = JSON_ADVICE): unknown {
  if (!(error instanceof KeyError)) return error;
  const [expectation = ""] = /: expected .*?, got /.exec(error.message) ?? [];
  const [ofProgram = "", inText = ""] = advice.find(([words]) => expectation.includes(words)) ?? [];
  error.message = error.message.replace(expectation, () => expectation.replace(ofProgram, inText));
  return error;
}
