import { block, type Code, hex } from "../emit/code.js";
import { TAG_MEDIUM, TAG_ZERO } from "../runtime/tags.js";
import type { Site } from "./definition.js";
import type { IntegerShape } from "./integer-shape.js";

/** Tags mirror about zero's, so for either sign zero has this in place of an exponent. */
const ZERO_EXPONENT = TAG_ZERO - TAG_MEDIUM;

/**
 * The medium-exponent path, inlined. It leaves the number in `value` and its first byte's place in `from`. It only
 * tells good bytes from bad; a helper then reads the bad ones again to name the fault.
 */
export function readInteger(shape: IntegerShape, site: Site): Code {
  const fail = `throw ${site.scope.call("integerFault", "source", "from", "end", site.flip, site.column)};`;
  if (shape.maxExponent === 0) {
    return ["const from = at, value = 0;", `if (at >= end || source[at++] !== ${hex(TAG_ZERO ^ shape.flip)}) ${fail}`];
  }
  const base = (shape.signs === "negative" ? TAG_ZERO + ZERO_EXPONENT : TAG_MEDIUM) ^ shape.flip;
  const exponent = shape.mask ? `${hex(base)} - source[at++]!` : `source[at++]! - ${hex(base)}`;
  const digits = readDigits(shape, fail, site);
  return [
    "const from = at;",
    `let exponent = at < end ? ${exponent} : 0, value = 0;`,
    shape.hasZero ? block(`if (exponent !== ${ZERO_EXPONENT})`, digits) : digits,
  ];
}

function readDigits({ signs, low, high, flip, mask, maxExponent }: IntegerShape, fail: string, { scope }: Site): Code {
  const both = signs === "both";
  const next = `source[at++]!${both ? " ^ mask" : mask ? " ^ 0xff" : ""}`;
  const laterDigits = (count: number): Code =>
    count > 0 &&
    block("if (byte & 1 && byte < 200 && at < end)", [
      `byte = ${next}; value = value * 100 + (byte >> 1);`,
      laterDigits(count - 1),
    ]);
  const negative = `mask === ${hex(~flip)}`;
  // These speak of the magnitude, since the sign is applied last.
  const largest = both && low !== -high ? `(${negative} ? ${-low} : ${high})` : Math.max(high, -low);
  const smallest = Math.max(low, -high);
  const faults = [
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
      block("if (exponent < 0)", [`exponent = ${2 * ZERO_EXPONENT} - exponent;`, `mask = ${hex(~flip)};`]),
    ],
    `${maxExponent > 1 ? "let" : "const"} byte = at < end ? ${next} : 0;`,
    "value = byte >> 1;",
    `if (value === 0) ${fail}`,
    // Unrolled: around a loop the engine checks the array anew, which costs a fifth of the time.
    laterDigits(maxExponent - 1),
    "exponent -= at - from - 1;",
    maxExponent > 1 && `if (exponent > 0) value *= ${scope.use("HUNDREDS")}[exponent] ?? Infinity;`,
    `if (${faults.join(" || ")}) ${fail}`,
    both ? `if (${negative}) value = -value;` : signs === "negative" && "value = -value;",
  ];
}
