import { checkRowUuid } from "../../tables/rows/types/bytes.js";
import { sized } from "../../values/sets.js";
import { readWith, storedWith, type TypeDefinition, writeWith } from "../definition.js";
import { textIn } from "../literals.js";

export const uuid: TypeDefinition = {
  modifier: "raw",
  aliases: ["guid", "uniqueidentifier"],
  create: (column) => ({
    typescript: "string",
    expected: "a UUID in the form 8-4-4-4-12",
    values: sized("bytes", [16, 16], column),
    reject: (value) => `typeof ${value} !== "string"`,
    write(value, site) {
      const parsed = site.scope.call("parseUuid", value, site.column);
      return column.raw
        ? writeWith(site, "writeRaw", parsed, 16)
        : writeWith(site, "writeBytes", parsed, 16, site.flip);
    },
    read: (result, site) =>
      column.raw ? readWith(result, site, "readRawUuid") : readWith(result, site, "readUuid", site.flip),
    row: {
      type: "uuid",
      check: (value, site) => site.scope.call("checkRowUuid", value, site.column),
      ...storedWith("writeRowUuid", "readRowUuid"),
      literal: (node, field) => checkRowUuid(textIn(node) ?? "", field),
      auto: (scope) => scope.call("newUuid", "now"),
    },
    query: { cut: "cutAt" },
  }),
};
