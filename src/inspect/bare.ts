import { state } from "../runtime/buffers.js";
import { readBytes, readRaw } from "../runtime/bytes.js";
import { cutShort, malformed } from "../runtime/errors.js";
import { readDecimal } from "../runtime/numbers/decimal.js";
import { isLoneTag, readFloat } from "../runtime/numbers/float.js";
import { readFloat64 } from "../runtime/numbers/float64.js";
import {
  TAG_BYTES,
  TAG_FLOAT64,
  TAG_LIST,
  TAG_NAN,
  TAG_NULL_FIRST,
  TAG_NULL_LAST,
  TAG_RAW,
  TAG_TEXT,
} from "../runtime/tags.js";
import { readText } from "../runtime/text/read.js";
import type { ColumnInfo } from "../runtime/types.js";
import { attempt } from "../values/attempt.js";
import { showHex, showValue } from "../values/show.js";
import { best, type Explanation, faultOf, type Run, tableRun } from "./explanation.js";
import { readTable } from "./table-number.js";

/** The readers use a column only to word their errors. */
const ANY_COLUMN = { index: "key", name: "", expected: "a number within the format's limits" } as ColumnInfo;

/** One value, known by its tag alone. Throws `KeyError` for bytes that no column writes. */
export function readRun(bytes: Uint8Array, start: number): Run {
  const first = bytes[start];
  const end = bytes.length;
  if (first === undefined) throw cutShort(ANY_COLUMN, end);
  if (first === TAG_NULL_FIRST || first === TAG_NULL_LAST) {
    const value = `null (sorts ${first === TAG_NULL_FIRST ? "first" : "last"})`;
    return { start, end: start + 1, type: "null", direction: null, value, column: null };
  }
  const flip = first < 0x80 ? 0 : 0xff;
  const tag = first ^ flip;
  const run = (type: string, value: string): Run => ({
    start,
    end: state.at,
    type,
    direction: flip ? "desc" : "asc",
    value,
    column: null,
  });
  if (tag === TAG_TEXT) return run("text", showValue(readText(bytes, start, end, flip, ANY_COLUMN)));
  if (tag === TAG_BYTES) return run("bytes", showValue(readBytes(bytes, start, end, flip, Infinity, ANY_COLUMN)));
  if (first === TAG_RAW) return run("raw bytes", showValue(readRaw(bytes, start, end, Infinity, ANY_COLUMN)));
  if (tag === TAG_FLOAT64) return run("float64", String(readFloat64(bytes, start, end, flip, ANY_COLUMN)));
  if (tag === TAG_LIST) return run("list", readElements(bytes, start, flip));
  if (tag < TAG_NAN || tag > TAG_BYTES) throw malformed(ANY_COLUMN, start, `no value starts with ${showHex([first])}`);
  if (isLoneTag(tag)) return run("number", String(readFloat(bytes, start, end, flip, ANY_COLUMN)));
  return run("number", compact(readDecimal(bytes, start, end, flip, Infinity, Infinity, ANY_COLUMN)));
}

/** The list whose tag is at `start`. Like the other readers, it leaves its end in `state.at`. */
function readElements(bytes: Uint8Array, start: number, flip: number): string {
  const values: string[] = [];
  let at = start + 1;
  while (bytes[at] !== flip) {
    const tag = (bytes[at] ?? TAG_NAN ^ flip) ^ flip;
    // An element has the direction of its list, and is neither null, raw nor a list.
    if (tag < TAG_NAN || tag > TAG_FLOAT64 || tag === TAG_RAW) {
      throw malformed(ANY_COLUMN, at, `no element starts with ${showHex([bytes[at]!])}`);
    }
    const { value, end } = readRun(bytes, at);
    values.push(value);
    at = end;
  }
  state.at = at + 1;
  return `[${values.join(", ")}]`;
}

/** Puts an exponent in place of a long row of zeros. */
function compact(decimal: string): string {
  return decimal
    .replace(
      /^(-?)0\.(0{20,})(\d)(\d*)$/,
      (_, sign, zeros, first, rest) => `${sign}${first}${rest && `.${rest}`}e-${zeros.length + 1}`,
    )
    .replace(/^(-?\d*[1-9])(0{20,})$/, (_, digits, zeros) => `${digits}e${zeros.length}`);
}

function readFrom(bytes: Uint8Array, runs: Run[]): Explanation {
  let at = runs[0]?.end ?? 0;
  do {
    const outcome = attempt(() => readRun(bytes, at));
    if (outcome.error) return { index: null, runs, fault: faultOf(outcome.error), remark: null };
    runs.push(outcome.value);
    at = outcome.value.end;
  } while (at < bytes.length);
  return { index: null, runs, fault: null, remark: null };
}

/** Without a schema, nothing says whether a key starts with a table number, so both readings are tried. */
export function explainBare(bytes: Uint8Array): Explanation {
  const unnumbered = readFrom(bytes, []);
  const prefix = readTable(bytes);
  if (prefix === null) return unnumbered;
  const numbered = readFrom(bytes, [tableRun(prefix.table, prefix.size)]);
  if (numbered.fault || unnumbered.fault) return best([numbered, unnumbered]);
  // Small table numbers are far more common than keys that start with null, NaN or a vast negative number.
  const likelyTable = prefix.table < TAG_TEXT && prefix.size === 1;
  const other = (likelyTable ? unnumbered : numbered).runs.map((run) =>
    run.type === "table" ? `table ${run.value}` : run.value,
  );
  const remark = `without a schema, this may also be: ${other.join(", ")}`;
  return { ...(likelyTable ? numbered : unnumbered), remark };
}
