// The lines of a dump. docs/format.md describes them.
import { describe, KeyError } from "../../../runtime/errors.js";
import { type Fields, isPlain } from "../../../runtime/query/leading.js";
import { LONGEST_LINE } from "../../rows/as-json/text.js";
import { messageOf } from "../../store/errors.js";

export const DUMP_VERSION = 1;

/** Rows are only right for the steps of `migrate` that they have had, so a dump starts with those, by table. */
export interface FirstLine {
  readonly centimal: "dump";
  readonly version: number;
  /** The version of the schema, if that had any. */
  readonly schema?: number | undefined;
  readonly steps: Readonly<Record<string, readonly string[]>>;
}

/** `auto` has the highest number so far, by table and field. Its row may have been deleted. */
export interface LastLine {
  readonly centimal: "end";
  readonly rows: number;
  readonly auto: Readonly<Record<string, Readonly<Record<string, number>>>>;
}

export interface RowLine {
  readonly centimal?: undefined;
  readonly table: string;
  readonly row: Fields;
}

export function refusedLine(problem: string): KeyError {
  return new KeyError("invalid-value", problem, "load");
}

/** `latest` is the number of the program's own version, or 0 if its schema has none. */
export function noSuchVersion(wanted: number, latest: number): KeyError {
  const own = latest === 0 ? "has no versions" : `has the versions 1 to ${latest}`;
  return refusedLine(`the rows are from version ${wanted} of the schema, and this program ${own}`);
}

export function trimmedLine(line: unknown): string {
  if (typeof line !== "string")
    throw refusedLine(`expected a string, got ${describe(line)}: split a stream into lines, as node:readline does`);
  if (line.length > LONGEST_LINE) throw refusedLine(`expected at most ${LONGEST_LINE} characters, got ${line.length}`);
  // This also removes a byte-order mark.
  return line.trim();
}

/** Gives null for a blank line. */
export function parseLine(line: unknown): FirstLine | LastLine | RowLine | null {
  const text = trimmedLine(line);
  if (text === "") return null;
  const parsed = parseJson(text);
  if (isPlain(parsed) && "centimal" in parsed) return checkedFrame(parsed);
  const { table, row, ...others } = isPlain(parsed) ? parsed : ({} as Fields);
  const [other] = Object.keys(others);
  if (typeof table === "string" && isPlain(row) && other === undefined) return { table, row };
  const found = other === undefined ? describe(text) : `the property ${describe(other)}`;
  throw refusedLine(
    `expected {"table":"Name","row":{...}}, got ${found}. For plain rows, name their table, as with --table`,
  );
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const cause = text.startsWith("{") && !text.endsWith("}") ? "is cut short, or goes on in the next" : "is not JSON";
    throw refusedLine(`the line ${cause}: ${messageOf(error).slice(0, 200)}`);
  }
}

/** The first or the last line. */
export function checkedFrame(line: Fields): FirstLine | LastLine {
  const { centimal, version, schema = 1, steps, rows, auto } = line;
  if (centimal === "dump" && version !== DUMP_VERSION)
    throw refusedLine(`this release reads dumps of version ${DUMP_VERSION}, and this one has ${describe(version)}`);
  const allAre = (record: unknown, test: (value: unknown) => boolean): boolean =>
    isPlain(record) && Object.values(record).every(test);
  const areNames = (names: unknown): boolean => Array.isArray(names) && names.every((name) => typeof name === "string");
  const isCount = (count: unknown): boolean => Number.isSafeInteger(count) && (count as number) >= 0;
  if (centimal === "dump" && allAre(steps, areNames) && isCount(schema) && schema !== 0)
    return line as unknown as FirstLine;
  if (centimal === "end" && isCount(rows) && allAre(auto, (counts) => allAre(counts, isCount)))
    return line as unknown as LastLine;
  throw refusedLine("this first or last line of a dump is damaged");
}
