import { checkRowAny } from "../../tables/rows/types/any.js";
import { checkRowText } from "../../tables/rows/types/text.js";
import { doubles, sized, union } from "../../values/sets.js";
import { readWith, storedWith, type TypeDefinition, writeWith } from "../definition.js";
import { integerIn, numberIn, textIn } from "../literals.js";
import { allIntegers } from "./bigint.js";

export const any: TypeDefinition = {
  aliases: ["unknown", "variant", "dynamic"],
  create: (column) => ({
    typescript: "number | bigint | string | Uint8Array",
    expected: "a number, a bigint, text or a Uint8Array",
    values: union(doubles, allIntegers, sized("text", [0, Infinity], column), sized("bytes", [0, Infinity], column)),
    reject: (value, { scope }) => `!${scope.call("isAnyValue", value)}`,
    room: (value, { scope }) => scope.call("anyRoom", value),
    mayOverlap: true,
    write: (value, site) => writeWith(site, "writeAny", value, site.flip, site.column),
    read: (result, site) => readWith(result, site, "readAny", site.flip),
    row: {
      type: "any",
      check: (value, { scope, column, isKeyed }) =>
        scope.call("checkRowAny", value, column, scope.use(isKeyed ? "checkKeyedText" : "checkRowText")),
      ...storedWith("writeRowAny", "readRowAny"),
      literal(node, field) {
        const value = textIn(node) ?? integerIn(node) ?? numberIn(node);
        return value === undefined ? value : (checkRowAny(value, field, checkRowText) as string | number | bigint);
      },
      literalHint: "a number, or text in quotes",
    },
    query: { cut: "cutAny" },
  }),
};
