// `json` in a row. It is stored as CBOR of the same shape, and not as text.
import { describe, KeyError } from "../../../runtime/errors.js";
import { isPlain } from "../../../runtime/query/leading.js";
import type { Described } from "../../../runtime/types.js";
import { CBOR_FALSE, CBOR_LIST, CBOR_MAP, CBOR_NULL, CBOR_TEXT, CBOR_TRUE } from "../cbor/heads.js";
import { damaged, kindAhead, type RowSource, readMapSize, readSize, unlessNull } from "../cbor/read.js";
import { MAX_ROW_SIZE, type RowTarget, startList, writeByte, writeHead } from "../cbor/write.js";
import { readRowBool, readRowNumber, writeRowBool, writeRowNumber } from "./number.js";
import { hasLoneSurrogate, loneSurrogateIn, readRowText, writeRowText } from "./text.js";

/** What a `json` field holds. */
export type Json = string | number | boolean | null | Json[] | { [name: string]: Json } | CastableJson;

/** It lets a `Json` be cast to an interface. A cast takes `string` for "json", but no value can be assigned to this. */
export type CastableJson = AnyProperties & { toString(): "json" };

/** An interface has no index signature, and passes only for one of `any`. No Date, Map, list or function fits this. */
export type AnyProperties = {
  [name: string]: any;
  readonly [Symbol.toPrimitive]?: never;
  readonly [Symbol.toStringTag]?: never;
  readonly [Symbol.iterator]?: never;
  readonly [Symbol.hasInstance]?: never;
};

export type PlainJson =
  string | number | boolean | null | readonly PlainJson[] | { readonly [name: string]: PlainJson };

/** What a write takes for a `json` field. It is the call that looks at the properties of an object. */
export type JsonInput = PlainJson | readonly JsonInput[] | AnyProperties;

/** `Given`, with `never` for each part that JSON cannot hold. */
export type OnlyJson<Given> = Given extends string | number | boolean | null
  ? Given
  : Given extends readonly (infer Element)[]
    ? readonly OnlyJson<Element>[]
    : Given extends AnyProperties
      ? { [Name in keyof Given]: OnlyJson<Given[Name]> }
      : never;

/** How many lists and objects may lie within each other. */
export const MAX_JSON_DEPTH = 100;

/** How many values one field may hold. A few objects that each hold the next twice would otherwise fill the memory. */
export const MAX_JSON_VALUES: number = MAX_ROW_SIZE / 16;

/** A copy in the making. `path` leads to the value that is being looked at. */
export interface JsonWalk {
  readonly field: Described;
  readonly path: (string | number)[];
  count: number;
}

/** Gives a copy. */
export function checkRowJson(value: JsonInput, field: Described): Json {
  return copyJson(value, { field, path: [], count: 0 });
}

export function copyJson(value: unknown, walk: JsonWalk): Json {
  const { path } = walk;
  if (++walk.count > MAX_JSON_VALUES) throw notJson({ ...walk, path: [] }, `more than ${MAX_JSON_VALUES} values`);
  if (typeof value === "string") return checkJsonText(value, walk);
  // Adding zero turns -0 into 0, as JSON does.
  if (typeof value === "number" && Number.isFinite(value)) return value + 0;
  if (typeof value === "boolean" || value === null) return value;
  if (path.length === MAX_JSON_DEPTH)
    throw notJson({ ...walk, path: [] }, `a value that holds itself, or is more than ${MAX_JSON_DEPTH} levels deep`);
  if (Array.isArray(value)) {
    const list: Json[] = [];
    for (let at = 0, { length } = value; at < length; at++) {
      path.push(at);
      list.push(copyJson(value[at], walk));
      path.pop();
    }
    return list;
  }
  if (!isPlain(value)) throw notJson(walk, typeof value === "object" ? instanceText(value) : describe(value));
  const object: Record<string, Json> = {};
  for (const name of Object.keys(value)) {
    path.push(checkJsonText(name, walk));
    setOwn(object, name, copyJson(value[name], walk));
    path.pop();
  }
  return object;
}

export function instanceText(value: unknown): string {
  return describe(value) === "[object Object]" ? "an instance of a class" : describe(value);
}

export function checkJsonText(text: string, walk: JsonWalk): string {
  if (hasLoneSurrogate(text)) throw notJson(walk, loneSurrogateIn(text));
  return text;
}

export function notJson({ field, path }: JsonWalk, got: string): KeyError {
  const place = field.name + path.map(pathStep).join("");
  return new KeyError("invalid-value", `expected a JSON value, got ${got}`, field.index, place);
}

/** A property or a position, as it is written after the value that has it. */
export function pathStep(step: string | number): string {
  return typeof step === "string" && /^[A-Za-z_$][\w$]{0,79}$/.test(step) ? `.${step}` : `[${describe(step)}]`;
}

/** Assigning to `__proto__` would change the object's prototype, and lose the value. */
export function setOwn(object: Record<string, Json>, name: string, value: Json): void {
  if (name !== "__proto__") object[name] = value;
  else Object.defineProperty(object, name, { value, enumerable: true, writable: true, configurable: true });
}

export function writeRowJson(target: RowTarget, value: Json): void {
  if (typeof value === "string") writeRowText(target, value);
  else if (typeof value === "number") writeRowNumber(target, value);
  else if (typeof value === "boolean") writeRowBool(target, value);
  else if (value === null) writeByte(target, CBOR_NULL);
  else if (Array.isArray(value)) for (const element of startList(target, value)) writeRowJson(target, element);
  else {
    const names = Object.keys(value);
    writeHead(target, CBOR_MAP, names.length);
    for (const name of names) {
      writeRowText(target, name);
      writeRowJson(target, value[name]!);
    }
  }
}

export function readRowJson(source: RowSource): Json {
  return readJsonAt(source, 0);
}

export function readJsonAt(source: RowSource, depth: number): Json {
  const kind = kindAhead(source);
  if (kind === CBOR_TEXT) return readRowText(source);
  if (kind !== CBOR_LIST && kind !== CBOR_MAP) return unlessNull(source) && readJsonScalar(source);
  if (depth === MAX_JSON_DEPTH) throw damaged(source, "fewer levels");
  if (kind === CBOR_LIST) {
    const list: Json[] = [];
    for (let left = readSize(source, CBOR_LIST, "a list"); left > 0; left--) list.push(readJsonAt(source, depth + 1));
    return list;
  }
  const object: Record<string, Json> = {};
  for (let left = readMapSize(source); left > 0; left--)
    setOwn(object, readRowText(source), readJsonAt(source, depth + 1));
  return object;
}

export function readJsonScalar(source: RowSource): number | boolean {
  const first = source.bytes[source.at];
  if (first === CBOR_TRUE || first === CBOR_FALSE) return readRowBool(source);
  const number = readRowNumber(source);
  if (!Number.isFinite(number)) throw damaged(source, "a finite number");
  return number;
}
