import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { centimal } from "../support/command.js";
import { readFiles, scratchFolder } from "../support/folders.js";

const schema = (table, index, unique) =>
  `reserved 7 // é\r\nindex Bare { a: int }\r\ntable T${table} { id: int key (id)\r\n index  a${index} (id desc)\r\n unique b${unique} (id) index c = 3 (id) }`;

test.each([
  ["UTF-8", (text) => Buffer.from(text)],
  ["UTF-8 with a mark", (text) => Buffer.from(`\ufeff${text}`)],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
])(
  "check --fix numbers keys above all that are in use or reserved, and changes no other byte of %s",
  async (_, encode) => {
    const folder = scratchFolder({ "a.keys": encode(schema("", "", "")) });
    expect((await centimal(folder, "check")).stderr).toContain("centimal check --fix");
    expect(await centimal(folder, "check", "--fix")).toEqual({
      status: 0,
      stdout:
        "a.keys:3: gave T the number 8\na.keys:4: gave a the number 9\na.keys:5: gave b the number 10\n1 schema, no errors\n",
      stderr: "",
    });
    expect(readFileSync(join(folder, "a.keys"))).toEqual(encode(schema(" = 8", " = 9", " = 10")));
    expect(JSON.parse((await centimal(folder, "check", "--fix", "--json")).stdout)).toEqual({
      diagnostics: [],
      numbered: [],
    });
  },
);

test("it numbers more keys than errors are shown, goes on beside other errors, and leaves a file that does not parse", async () => {
  const indexes = (numberOf) => Array.from({ length: 150 }, (_, at) => `index i${at}${numberOf(at)} (id)`).join("\n");
  const many = (numberOf) => `table T = 1 { id: int, a: itn key (id) ${indexes(numberOf)} }`;
  const broken = "table T { id: int key (id) } tabel U = 1 { }";
  const folder = scratchFolder({ "many.keys": many(() => ""), "broken.keys": broken });
  expect((await centimal(folder, "check", "--fix")).status).toBe(1);
  expect(readFiles(folder)).toEqual({ "many.keys": many((at) => ` = ${at + 2}`), "broken.keys": broken });
});

test("it renumbers an index of a table that shares its number, says what stores need, and never renumbers a table", async () => {
  const merged = (b, c) => `table T = 1 { id: int key (id) index a = 2 (id)
index b = ${b} (id desc)
unique c = ${c} (id) }
table U = 3 { id: int key (id) }`;
  const clashing = "table T = 1 { id: int key (id) } table U = 1 { id: int key (id) } index K = 1 { id: int }";
  const folder = scratchFolder({ "merged.keys": merged(2, 3), "tables.keys": clashing });
  expect((await centimal(folder, "check", "merged.keys")).stderr).toContain("centimal check --fix renumbers");
  expect(await centimal(folder, "check", "--fix")).toMatchObject({
    status: 1,
    stdout: `merged.keys:2: gave b the number 4, since a has 2
  a store that has had either of them needs centimal migrate, without --add-only
merged.keys:3: gave c the number 5, since U has 3
  a store that has had U needs centimal migrate. One that has had c first needs it with a schema that lacks U and reserves 3
`,
  });
  expect(readFiles(folder)).toEqual({ "merged.keys": merged(4, 5), "tables.keys": clashing });
});
