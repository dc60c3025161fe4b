import { block, type Code, hex } from "../emit/code.js";
import { NEGATIVE_SHIFT, TAG_MEDIUM, TAG_ZERO } from "../runtime/tags.js";
import type { Site } from "./definition.js";
import type { IntegerShape } from "./integer-shape.js";

/**
 * The medium-exponent path, inlined. It leaves the number in `value` and its first byte's place in `from`. It only
 * tells good bytes from bad; a helper then reads the bad ones again to name the fault.
 */
export function readInteger(shape: IntegerShape, site: Site): Code {
  const fail = `throw ${site.scope.call("numberFault", "source", "from", "end", site.flip, site.column)};`;
  const zero = `tag === ${hex(TAG_ZERO ^ shape.flip)}`;
  const start = ["const from = at;", "const tag = at < end ? source[at++]! : 0;"];
  if (shape.maxExponent === 0) {
    const fault = site.scope.call("unexpected", site.column, "from", "end");
    return [start, `if (!(${zero})) throw ${fault};`, "const value = 0;"];
  }
  return [
    start,
    "let value = 0;",
    shape.hasZero ? block(`if (${zero.replace("===", "!==")})`, readDigits(shape, fail)) : readDigits(shape, fail),
  ];
}

function readDigits(shape: IntegerShape, fail: string): Code {
  const { signs, low, high, flip, maxExponent } = shape;
  const both = signs === "both";
  const unmask = (byte: string): string => (both ? `(${byte} ^ mask)` : shape.mask ? `(${byte} ^ 0xff)` : byte);
  const negativeBase = hex(TAG_MEDIUM + NEGATIVE_SHIFT);
  const base = both
    ? `(negative ? ${negativeBase} : ${hex(TAG_MEDIUM)})`
    : signs === "negative"
      ? negativeBase
      : hex(TAG_MEDIUM);
  const outside = [low > 1 && `value < ${low}`, high < -1 && `value > ${high}`];
  if (low === -high) outside.push(`Math.abs(value) > ${high}`);
  else outside.push(high > 0 && `value > ${high}`, low < 0 && `value < ${low}`);
  return [
    both && [
      `const negative = tag ${flip ? ">" : "<"} ${hex(TAG_ZERO ^ flip)};`,
      `const mask = negative ? ${flip ? "0 : 0xff" : "0xff : 0"};`,
    ],
    `const point = at + ${unmask("tag")} - ${base};`,
    `const stop = point > at + ${maxExponent} ? at : Math.min(point, end);`,
    "let byte: number;",
    "do {",
    `  byte = at < stop ? ${unmask("source[at++]!")} : 0xff;`,
    `  if (byte > 199) ${fail}`,
    "  value = value * 100 + (byte >> 1);",
    "} while (byte & 1);",
    maxExponent > 1 && "for (let place = at; place < point; place++) value *= 100;",
    both ? "if (negative) value = -value;" : signs === "negative" && "value = -value;",
    `if (${["byte === 0", `${unmask("source[from + 1]!")} === 1`, ...outside].filter(Boolean).join(" || ")}) ${fail}`,
  ];
}
