import { TAG_FLOAT64 } from "../../runtime/tags.js";
import { ieeeDoubles } from "../../values/sets.js";
import { readWith, type TypeDefinition, writeWith } from "../definition.js";
import { doubleInRow } from "./float.js";

export const float64: TypeDefinition = {
  aliases: ["double", "f64", "float8"],
  yieldsToEnum: true,
  create: () => ({
    typescript: "number",
    expected: "a number",
    values: ieeeDoubles,
    reject: (value) => `typeof ${value} !== "number"`,
    write: (value, site) => writeWith(site, "writeFloat64", value, site.flip),
    read: (result, site) => readWith(result, site, "readFloat64", site.flip),
    compare: (a, b, { scope }) => scope.call("compareFloats", a, b),
    row: doubleInRow,
    query: { cut: "cutFloat", highestTag: TAG_FLOAT64 },
  }),
};
