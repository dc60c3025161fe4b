import { doubles, sized, union } from "../../values/sets.js";
import { readWith, type TypeDefinition, writeWith } from "../definition.js";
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
    query: { cut: "cutAny" },
  }),
};
