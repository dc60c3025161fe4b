import { functionOf } from "../../code/declarations.js";
import { block, type Code, hex } from "../../code/lines.js";
import { TAG_TEXT } from "../../runtime/tags.js";
import type { Site } from "../definition.js";

/** Holds nearly all names. Each unit more adds about 170 bytes to a minified module. */
const UNROLLED_UNITS = 24;

/** The name of the reader for each `flip`. */
export const TEXT_READERS = { "0": "text$read", "0xff": "text$readDescending" };

/**
 * Short text is read into variables, so that one call of `String.fromCharCode` makes the string: engines have no
 * quicker way. There is one such reader a direction, and it leaves all other text to the general helper.
 */
export function shortTextReader({ scope, flip }: Pick<Site, "scope" | "flip">): string {
  const descending = flip !== "0";
  return scope.common(TEXT_READERS[descending ? "0xff" : "0"], (name) => {
    const general = `return ${scope.call("readText", "source", "start", "end", flip, "column")};`;
    const state = scope.use("state");
    const units = Array.from({ length: UNROLLED_UNITS + 1 }, (_, position) => String.fromCharCode(97 + position));
    const step = (unit: string, position: number): Code => [
      `let ${unit} = at++ < end ? source[at - 1]!${descending ? " ^ 0xff" : ""} : 0xff;`,
      `if (${unit} === 0) { ${state}.at = at; return String.fromCharCode(${units.slice(0, position).join(", ")}); }`,
      block(`if (${unit} > 0x7f)`, [
        `${unit} = ${scope.call("readCodePoint", "source", "at - 1", "end", flip, "column")}; at = ${state}.at;`,
        `if (${unit} > 0xffff) ${general}`,
      ]),
    ];
    const body = [
      `if (start >= end || source[start] !== ${hex(descending ? ~TAG_TEXT : TAG_TEXT)}) ${general}`,
      "let at = start + 1;",
      units.map(step),
      general,
    ];
    const structure = functionOf(
      name,
      [
        ["source", "Uint8Array"],
        ["start", "number"],
        ["end", "number"],
        ["column", scope.use("ColumnInfo")],
      ],
      "string",
      body,
    );
    return {
      ...structure,
      doc: [`Reads up to ${UNROLLED_UNITS} code units, each into a variable, since one call then makes the string.`],
    };
  });
}
