// Between typed text and the values that a program has.
import { propertyName, stringLiteral } from "../../src/code/escape.js";
import { parseHex } from "../../src/inspect/hex.js";
import type { Column, ValueField } from "../../src/model.js";
import { isPlain } from "../../src/runtime/query/leading.js";
import { type Advice, scalarFromJson, withJsonAdvice } from "../../src/tables/rows/as-json/read.js";
import { showHex } from "../../src/values/show.js";
import type { Fault } from "./outcome.js";
import { readValues, Unreadable } from "./reader.js";

export type Typed = Column | ValueField;

const ADVICE: Advice = [
  ["a number, a bigint, text or a Uint8Array", "a number or text"],
  ["a valid Date", 'a time in quotes (such as "2026-01-05T10:00:00Z" or "2026-01-05")'],
  ["a Uint8Array", 'hex in quotes (such as "00 ff")'],
  ["a bigint", "an integer (in quotes if it is large)"],
];

export function faultOf(error: unknown): Fault {
  const { message } = withJsonAdvice(error, ADVICE) as Error;
  return { message, column: error instanceof Unreadable ? error.offset + 1 : null };
}

/** What JSON5 has no form for is written as text. Anything else goes to the generated code as it is, which names its faults. */
function converted(given: unknown, column: Column): unknown {
  if (Array.isArray(given)) return given.map((element) => converted(element, column));
  const type = column.type.enum ? null : column.type.name;
  if (type === "bigint") return scalarFromJson(given, type);
  if (typeof given !== "string") return given;
  if (type === "timestamp") {
    const whole = given.replace(/^.{10}$/, "$&T00:00Z").replace(/^(.{10}T\d\d:\d\d)(?!:)/, "$1:00");
    const time = scalarFromJson(whole, type);
    return time === whole ? given : time;
  }
  const bytes = type !== "bytes" ? given : given === "" ? new Uint8Array(0) : parseHex(given);
  return typeof bytes === "string" ? given : bytes;
}

function mapEntries(given: unknown, change: (value: unknown, name: string) => unknown): unknown {
  if (!isPlain(given)) return given;
  return Object.fromEntries(Object.entries(given).map(([name, value]) => [name, change(value, name)]));
}

/** A table's fields have paths, and an index's columns only names. */
export function pathOf(column: Typed): string[] {
  return "path" in column ? column.path : [column.name];
}

/** For a row, or the `where` of a query. */
export function withValues(given: unknown, columns: Typed[], depth = 0): unknown {
  return mapEntries(given, (value, name) => {
    const matching = columns.filter((column) => pathOf(column)[depth] === name);
    const own = matching.find((column) => pathOf(column).length === depth + 1);
    const inObject = (object: unknown): unknown => withValues(object, matching, depth + 1);
    if (own === undefined) return Array.isArray(value) ? value.map(inObject) : inObject(value);
    return isPlain(value)
      ? mapEntries(value, (bound, test) => (test === "notNull" ? bound : converted(bound, own)))
      : converted(value, own);
  });
}

export function readQuery(text: string, columns: Column[]): [where: unknown, options: unknown] {
  const [where, options, ...more] = readValues(text);
  if (more.length > 0) throw new Error("expected a query, and perhaps its options after a comma");
  return [withValues(where, columns), mapEntries(options, (place) => withValues(place, columns))];
}

/** A value that a program got, as JavaScript. */
export function valueText(value: unknown): string {
  if (typeof value === "string") return stringLiteral(value);
  if (typeof value === "bigint") return `${value}n`;
  if (value instanceof Date) return `new Date("${value.toISOString()}")`;
  if (value instanceof Uint8Array) return `Uint8Array.fromHex("${showHex(value).replaceAll(" ", "")}")`;
  if (Array.isArray(value)) return `[${value.map(valueText).join(", ")}]`;
  if (!isPlain(value)) return String(value);
  const properties = Object.entries(value).map(([name, inner]) => `${propertyName(name)}: ${valueText(inner)}`);
  return properties.length > 0 ? `{ ${properties.join(", ")} }` : "{}";
}
