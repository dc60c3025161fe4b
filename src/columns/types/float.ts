import { doubles } from "../../values/sets.js";
import { readWith, type TypeDefinition, writeWith } from "../definition.js";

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
    query: { cut: "cutFloat" },
  }),
};
