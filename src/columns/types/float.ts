import { doubles } from "../../values/sets.js";
import { type RowCode, readWith, storedWith, type TypeDefinition, writeWith } from "../definition.js";
import { numberIn } from "../literals.js";

/** Adding zero turns -0 into 0, as a key does. */
export const doubleInRow: RowCode = {
  type: "number",
  check: (value) => `${value} + 0`,
  ...storedWith("writeRowNumber", "readRowNumber"),
  literal: numberIn,
};

export const float: TypeDefinition = {
  aliases: ["real", "float4", "float32", "f32"],
  create: () => ({
    typescript: "number",
    expected: "a number",
    values: doubles,
    reject: (value) => `typeof ${value} !== "number"`,
    write: (value, site) => writeWith(site, "writeFloat", value, site.flip),
    read: (result, site) => readWith(result, site, "readFloat", site.flip),
    compare: (a, b, { scope }) => scope.call("compareFloats", a, b),
    row: doubleInRow,
    query: { cut: "cutFloat" },
  }),
};
