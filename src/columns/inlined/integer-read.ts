import { functionOf, type Parameter } from "../../code/declarations.js";
import { block, type Code, hex, oneLine } from "../../code/lines.js";
import { TAG_MEDIUM, TAG_ZERO } from "../../runtime/tags.js";
import type { Site } from "../definition.js";
import { type IntegerShape, integerShape } from "./integer-shape.js";

/**
 * What zero's tag gives when it is read as an exponent. Negative numbers' tags mirror the positive ones about zero's,
 * so this is the same from either side.
 */
const ZERO_EXPONENT = TAG_ZERO - TAG_MEDIUM;

/** A digit's byte is odd when another follows, and no digit's byte is over 199. */
const ANOTHER_DIGIT = "byte & 1 && byte < 200";

/**
 * Code that reads an integer in place, with no call: docs/internals.md works through an example. It leaves the number
 * in `value`, and the position of its tag in `from`. It only tells good bytes from bad, and a helper names the fault.
 */
export function readInteger(shape: IntegerShape, site: Site): Code {
  const fail = (): string => `throw ${site.scope.call("integerFault", "source", "from", "end", site.column)};`;
  if (site.sharesIntegers) {
    return [
      `const from = at, value = ${sharedRead(site)};`,
      `at = ${site.scope.use("state")}.at;`,
      `if (value < ${shape.low} || value > ${shape.high}) ${fail()}`,
    ];
  }
  if (shape.maxExponent === 0) {
    return [
      "const from = at, value = 0;",
      `if (at >= end || source[at++] !== ${hex(TAG_ZERO ^ shape.flip)}) ${fail()}`,
    ];
  }
  // The tag, as stored, of a number whose exponent is 0.
  const base = (shape.signs === "negative" ? TAG_ZERO + ZERO_EXPONENT : TAG_MEDIUM) ^ shape.flip;
  const exponent = shape.mask ? `${hex(base)} - source[at++]!` : `source[at++]! - ${hex(base)}`;
  const digits = readDigits(shape, fail(), site);
  return [
    "const from = at;",
    `let exponent = at < end ? ${exponent} : 0, value = 0;`,
    shape.hasZero ? block(`if (exponent !== ${ZERO_EXPONENT})`, digits) : digits,
  ];
}

/** Like `readInteger`, into `result`. */
export function readIntegerInto(result: string, shape: IntegerShape, site: Site): Code {
  if (!site.sharesIntegers || isNarrower(shape)) return [readInteger(shape, site), `${result} = value;`];
  return [`${result} = ${sharedRead(site)};`, `at = ${site.scope.use("state")}.at;`];
}

function isNarrower({ low, high }: IntegerShape): boolean {
  return low > Number.MIN_SAFE_INTEGER || high < Number.MAX_SAFE_INTEGER;
}

function sharedRead(site: Site): string {
  return `${integerReader(site)}(source, at, end, ${site.column})`;
}

/** The name of the shared reader for each `flip`. */
export const INTEGER_READERS = { "0": "int$read", "0xff": "int$readDescending" };

/** A function with the code above for any safe integer. */
export function integerReader({ scope, flip }: Pick<Site, "scope" | "flip">): string {
  const descending = flip !== "0";
  return scope.common(INTEGER_READERS[descending ? "0xff" : "0"], (name) => {
    const shape = integerShape(Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER, { descending });
    const site = { scope, flip, column: "column", last: false, compact: false };
    const parameters: Parameter[] = [
      ["source", "Uint8Array"],
      ["at", "number"],
      ["end", "number"],
      ["column", scope.use("ColumnInfo")],
    ];
    const body = [readInteger(shape, site), `${scope.use("state")}.at = at;`, "return value;"];
    return functionOf(name, parameters, "number", body);
  });
}

function readDigits({ signs, low, high, flip, mask, maxExponent }: IntegerShape, fail: string, site: Site): Code {
  const both = signs === "both";
  const next = `source[at++]!${both ? " ^ mask" : mask ? " ^ 0xff" : ""}`;
  const addDigit = [`byte = ${next};`, "value = value * 100 + (byte >> 1);"];
  // Unrolled, because in a loop the engine checks the array again on each turn, which costs a fifth of the time.
  const unrolled = (count: number): Code => {
    const step = oneLine(`if (${ANOTHER_DIGIT})`, addDigit);
    return count > 1
      ? block("digits:", [Array(count - 1).fill(`${step} else break digits;`), step])
      : count > 0 && step;
  };
  const negative = `mask === ${hex(~flip)}`;
  // The bounds of the magnitude, since the sign is applied last.
  const largest = both && low !== -high ? `(${negative} ? ${-low} : ${high})` : Math.max(high, -low);
  const smallest = Math.max(low, -high);
  // In turn: a number that runs past the key, a fraction, too many digits, one over 99, a trailing zero, the bounds.
  const faults = [
    "at > end",
    maxExponent > 1 ? "exponent < 0" : "exponent !== 0",
    "byte & 1",
    "byte > 199",
    "byte === 0",
    `value > ${largest}`,
  ];
  if (smallest > 1) faults.push(`value < ${smallest}`);
  return [
    both && [
      `let mask = ${hex(flip)};`,
      `if (exponent < 0) { exponent = ${2 * ZERO_EXPONENT} - exponent; mask = ${hex(~flip)}; }`,
    ],
    `${maxExponent > 1 ? "let" : "const"} byte = ${next};`,
    // A number never starts with a zero digit. Compact code lets the check of the bounds catch one that does.
    site.compact ? "value = byte >> 1 || Infinity;" : `if ((value = byte >> 1) === 0) ${fail}`,
    site.compact && maxExponent > 2
      ? block(`while (${ANOTHER_DIGIT} && at < end)`, addDigit)
      : unrolled(maxExponent - 1),
    // What is left of the exponent is the number of trailing zero digits, which are not stored.
    "exponent -= at - from - 1;",
    maxExponent > 1 && `if (exponent > 0) value *= ${site.scope.use("HUNDREDS")}[exponent] ?? Infinity;`,
    `if (${faults.join(" || ")}) ${fail}`,
    both ? `if (${negative}) value = -value;` : signs === "negative" && "value = -value;",
  ];
}
