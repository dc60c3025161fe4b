import { sized } from "../../values/sets.js";
import { readWith, storedWith, type TypeDefinition, writeWith } from "../definition.js";
import { maxSizeOf, ofAtMost, SIZE } from "../parameters.js";

export const bytes: TypeDefinition = {
  parameters: SIZE,
  modifier: "raw",
  aliases: ["blob", "bytea", "binary", "varbinary", "buffer", "uint8array"],
  create(column) {
    const maxSize = maxSizeOf(column);
    const { raw } = column;
    return {
      typescript: "Uint8Array",
      expected: `a Uint8Array${ofAtMost(maxSize)}`,
      values: sized("bytes", [0, maxSize], column),
      reject: (value, { scope }) =>
        `!${scope.call("isBytes", value)}${maxSize === Infinity ? "" : ` || ${value}.length > ${maxSize}`}`,
      room: (value) => (raw ? `${value}.length + 1` : `Math.ceil((${value}.length * 8) / 7) + 2`),
      mayOverlap: true,
      write: (value, site) =>
        raw
          ? writeWith(site, "writeRaw", value, `${value}.length`)
          : writeWith(site, "writeBytes", value, `${value}.length`, site.flip),
      read: (result, site) =>
        raw ? readWith(result, site, "readRaw", maxSize) : readWith(result, site, "readBytes", site.flip, maxSize),
      compare: (a, b, { scope }) => scope.call("compareBytes", a, b),
      row: {
        type: "bytes",
        ...(maxSize < Infinity && { limits: { size: maxSize } }),
        check: (value) => `new Uint8Array(${value})`,
        ...storedWith("writeRowBytes", "readRowBytes"),
      },
      query: { cut: "cutAt", startsWith: "bytesStartWith", checkArgs: "checkBytesSize", openEnded: raw },
    };
  },
};
