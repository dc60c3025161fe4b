// From typed text to the values that a codec takes. The text is parsed as JSON5, and never run.
import JSON5 from "json5";
import { parseHex } from "../../src/inspect/hex.js";
import type { Column, ValueField } from "../../src/model.js";
import { isPlain } from "../../src/runtime/query/leading.js";

const MOMENT = /^\d{4}-\d\d-\d\d(T\d\d:\d\d(:\d\d(\.\d{1,3})?)?(Z|[+-]\d\d:\d\d))?$/;

/** The values on one line, with commas between them. */
function parsed(line: string): unknown[] {
  try {
    return JSON5.parse(`[${line}\n]`);
  } catch (error) {
    const { message, lineNumber } = error as Error & { lineNumber: number };
    throw new Error(lineNumber > 1 ? "the line ends too soon" : message.replace(/^JSON5: | at \d+:\d+$/g, ""));
  }
}

/** What JSON5 has no form for is written as text. Anything else goes to the codec as it is, which names its faults. */
function converted(given: unknown, column: Column): unknown {
  if (Array.isArray(given)) return given.map((element) => converted(element, column));
  const type = column.type.enum ? null : column.type.name;
  const refuse = (expected: string): Error => new Error(`${column.name}: expected ${expected}`);
  if (given === null || given === undefined) return given;
  if (type === "timestamp") {
    if (typeof given !== "string" || !MOMENT.test(given)) throw refuse('a moment such as "2026-01-05T10:00:00Z"');
    // A Date would take 30 February for a day in March.
    const day = given.slice(0, 10);
    if (!new Date(day).toJSON()?.startsWith(day)) throw refuse("a day that exists");
    return new Date(given);
  }
  if (type === "bigint") {
    if (Number.isSafeInteger(given) || (typeof given === "string" && /^-?\d+$/.test(given)))
      return BigInt(given as string);
    throw refuse("an integer, in quotes if it is large");
  }
  if (type !== "bytes") return given;
  const bytes = typeof given !== "string" ? "" : given === "" ? new Uint8Array(0) : parseHex(given);
  if (typeof bytes === "string") throw refuse('hex such as "00 ff"');
  return bytes;
}

function mapEntries(given: unknown, change: (value: unknown, name: string) => unknown): unknown {
  if (!isPlain(given)) return given;
  return Object.fromEntries(Object.entries(given).map(([name, value]) => [name, change(value, name)]));
}

/** A table's fields have paths, and an index's columns only names. */
function withValues(given: unknown, columns: (Column | ValueField)[], depth = 0): unknown {
  const pathOf = (column: Column | ValueField): string[] => ("path" in column ? column.path : [column.name]);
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

export function readRow(line: string, columns: (Column | ValueField)[]): unknown {
  const rows = parsed(line);
  if (rows.length > 1) throw new Error("expected one row on a line");
  return withValues(rows[0], columns);
}

/** The arguments of `ranges`. */
export function readQuery(text: string, columns: Column[]): [where: unknown, page: unknown] {
  const [where, page, ...more] = parsed(text);
  if (more.length > 0) throw new Error("expected a query, and perhaps its bounds after a comma");
  return [withValues(where, columns), mapEntries(page, (place) => withValues(place, columns))];
}
