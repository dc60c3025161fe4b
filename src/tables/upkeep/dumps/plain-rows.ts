// Lines that are just rows, as other programs write them.
import { describe } from "../../../runtime/errors.js";
import { type Fields, isPlain } from "../../../runtime/query/leading.js";
import { hasOwnName } from "../../../runtime/query/range.js";
import type { FieldInfo } from "../../rows/compiled/layout.js";
import { parseJson, refusedLine, trimmedLine } from "./lines.js";

/** Gives null for a blank line. `prepare` may rename and remove properties of a row. */
export function parsePlainRow(line: unknown, fields: FieldInfo, prepare: (row: Fields) => void): Fields | null {
  const text = trimmedLine(line);
  if (text === "") return null;
  const row = parseJson(text);
  if (!isPlain(row)) throw refusedLine(`expected one row on each line, in braces, got ${describe(text)}`);
  const isStray = (name: string): boolean => name in row && !fields.properties!.includes(name);
  if (isStray("centimal") || (isStray("row") && isStray("table")))
    throw refusedLine("this is a line of a dump, which names its own tables: load it without one");
  prepare(row);
  let written: Fields | undefined;
  const writtenRow = (): Fields => {
    if (written) return written;
    written = JSON.parse(withQuotedNumbers(text)) as Fields;
    prepare(written);
    return written;
  };
  return withOwnDigits(row, fields, writtenRow) as Fields;
}

/** `JSON.parse` rounds a number, so an exact type gets its digits from `written`. It changes `json` in place. */
export function withOwnDigits(json: unknown, field: FieldInfo, written: () => unknown): unknown {
  const type = field.type.replace("[]", "");
  if (typeof json === "number") {
    if (type === "decimal") return written();
    if (type === "bigint") return `${written()}`.replace(/\.0+$/, "");
    const isLongInteger = type === "any" && !Number.isSafeInteger(json) && /^-?\d+$/.test(`${written()}`);
    return isLongInteger ? { bigint: written() } : json;
  }
  const replace = (name: string | number, inner: FieldInfo): void => {
    const holder = json as Record<string, unknown>;
    holder[name] = withOwnDigits(holder[name], inner, () => (written() as Fields)[name]);
  };
  if (Array.isArray(json) && type !== field.type) for (const at of json.keys()) replace(at, { ...field, type });
  else if (isPlain(json))
    for (const [at, name] of field.properties?.entries() ?? [])
      if (hasOwnName.call(json, name)) replace(name, field.fields![at]!);
  return json;
}

/** For valid JSON. */
export function withQuotedNumbers(text: string): string {
  let isInString = false;
  return text.replace(/\\.|"|-?\d[\d.eE+-]*/g, (token) => {
    if (token === '"') isInString = !isInString;
    return isInString || token === '"' ? token : `"${token}"`;
  });
}
