import { checkKeyedText } from "../../tables/rows/types/text.js";
import { sized } from "../../values/sets.js";
import { type Site, storedWith, type TypeDefinition, writeWith } from "../definition.js";
import { shortTextReader } from "../inlined/text-read.js";
import { maxSizeOf, ofAtMost, SIZE } from "../parameters.js";

export const text: TypeDefinition = {
  parameters: SIZE,
  modifier: "collate",
  aliases: [
    "varchar",
    "char",
    "character",
    "nvarchar",
    "nchar",
    "string",
    "str",
    "clob",
    "bpchar",
    "tinytext",
    "mediumtext",
    "longtext",
  ],
  create(column) {
    const maxSize = maxSizeOf(column);
    const bounded = maxSize !== Infinity;
    const nocase = column.collation === "nocase";
    const casefold = column.collation === "casefold";
    const rtrim = column.collation === "rtrim";
    const lengthOf = (value: string, { scope }: Site): string =>
      rtrim ? scope.call("trimmedLength", value) : `${value}.length`;
    // The tag and the closing zero are no part of the size.
    const tooLong = `at - from > ${maxSize + 2}`;
    return {
      typescript: "string",
      expected: `text${ofAtMost(maxSize)}`,
      values: sized("text", [0, maxSize], column),
      reject: (value) => `typeof ${value} !== "string"`,
      // A code unit takes up to three bytes, and what it folds to up to six.
      room: (value) => `${casefold ? 6 : 3} * ${value}.length + 2`,
      write: (value, site) => [
        (bounded || nocase) && "const from = at;",
        casefold
          ? writeWith(site, "writeFolded", value, site.flip, site.column)
          : writeWith(site, "writeText", value, lengthOf(value, site), site.flip, site.column),
        bounded && `if (${tooLong}) throw ${site.scope.call("textTooLong", site.column, value, "at - from - 2")};`,
        nocase && `${site.scope.call("foldCase", "view", "from + 1", "at - 1", site.flip)};`,
      ],
      read: (result, site) => [
        (bounded || nocase || casefold) && "const from = at;",
        `${result} = ${shortTextReader(site)}(source, at, end, ${site.column});`,
        `at = ${site.scope.use("state")}.at;`,
        bounded && `if (${tooLong}) throw ${site.scope.call("unexpected", site.column, "from", "end")};`,
        nocase && `${site.scope.call("checkFolded", "source", "from + 1", "at - 1", site.flip, site.column)};`,
        casefold &&
          `${site.scope.call("checkCasefolded", result, "source", "from + 1", "at - 1", site.flip, site.column)};`,
        rtrim &&
          `if (${result}.endsWith(" ")) throw ${site.scope.call("malformed", site.column, "at - 2", '"text under rtrim ends with a space"')};`,
      ],
      compare: (a, b, site) =>
        casefold
          ? site.scope.call("compareFolded", a, b)
          : site.scope.call("compareText", a, lengthOf(a, site), b, lengthOf(b, site), String(nocase)),
      row: {
        type: "text",
        ...(bounded && { limits: { size: maxSize } }),
        check: (value, { scope, column, isKeyed }) =>
          scope.call(isKeyed ? "checkKeyedText" : "checkRowText", value, column, ...(bounded ? [maxSize] : [])),
        ...storedWith("writeRowText", "readRowText"),
        literal: (node, field) => (node.kind === "text" ? checkKeyedText(node.text, field, maxSize) : undefined),
        literalHint: `text${ofAtMost(maxSize)} in quotes, without U+0000 or a lone surrogate`,
      },
      query: {
        cut: rtrim ? "cutTrimmed" : "cutText",
        startsWith: "textStartsWith",
        checkArgs: "checkTextSize",
        // A prefix keeps its trailing spaces: "new " must not match "newark".
        ...(rtrim && { bounds: { ...column, collation: null } }),
      },
    };
  },
};
