import { expect, test } from "vitest";
import { compile } from "../../src/index.js";

const many = (count, make) => Array.from({ length: count }, (_, at) => make(at)).join("\n");

// `§` marks where each diagnostic starts. Nothing else may be reported.
test.each(
  [
    ["index K { a: §integer }", "unknown-type", "did you mean int?"],
    ["index K { a: §VARCHAR(20) }", "unknown-type", "did you mean text?"],
    ["index K { a: §blob raw }", "unknown-type", "did you mean bytes?"],
    [
      "table Users = 1 { id: int, boss: §Users?, key (id) }",
      "unknown-type",
      "a table is no type: give this the type of its primary key, and end an index on it with references Users",
    ],
    [
      "table Users = 1 { id: int, key (id) } index K { a: §Users }",
      "unknown-type",
      "a table is no type: give this the type of its primary key",
    ],
    ["index K { a: §timestmap }", "unknown-type", "did you mean timestamp?"],
    ["enum Status { a = 1 } index K { a: §Stats collate nocase }", "unknown-type", "did you mean Status?"],
    ["index K { a: §tsvector }", "unknown-type", "use one of int, bigint"],
    ["index K { a: §line, b: §oid, c: §cube }", "unknown-type", "use one of"],
    ["index K { a: §txet }", "unknown-type", "did you mean text?"],
    ["index K { a: §inet }", "unknown-type", "address as bytes"],
    ["index K { a: §ulid }", "unknown-type", "text(26)"],
    ["index K { a: §citext }", "unknown-type", "text collate casefold"],
    ["index K { a: §time }", "unknown-type", "time of day"],
    ["index K { a: §DateTime }", "unknown-type", "timestamp for a Date"],
    ["index K { a: §number }", "unknown-type", "int for whole numbers"],
    ["index K { a: §Json? }", "unknown-type", "no document"],
    ["index K { a: §string[] }", "unknown-type", "did you mean text?"],
    ["index K { a: §timestamp(6) }", "invalid-arguments", "instant(6)"],
    ["index K { a: text §| null }", "syntax", "put ? after"],
    ['index K { a: §"x" | "y" }', "syntax", "declare an enum"],
    ["index K { a: int §@id }", "syntax", "no attributes"],
    ["index K { a: timestamp §with time zone }", "syntax", "instant for text with a zone"],
    ["index K { a: int §unsigned }", "syntax", "bounds instead"],
    ["index K { a: int[]§[] }", "syntax", "neither lists nor null"],
    ["index K { a: int?§[] }", "syntax", "neither lists nor null"],
    ['import §{ E } from "e"\nindex K { a: int }', "syntax", "./common.keys"],
    ["§model User { id Int @id }", "syntax", "write table"],
    ["index K { a: §instant(10), b: int[§0] }", "out-of-range", "number of places"],
    ["index K { a: bytes[] §raw }", "misplaced-raw", "no end mark"],
    ["enum Ab { a = 1 } enum AB { a = 1 } index K { a: §ab }", "unknown-type", "did you mean Ab?"],
    ["index K { a: int } enum §K { a = 1 }", "duplicate-name", "rename"],
    ['index K { a: int, §"a": text }', "duplicate-name", "rename"],
    ["enum E { a = 1, §a = 2 }", "duplicate-name", "rename"],
    ["enum E { a = 1, b = §1 }", "duplicate-number", "not in use"],
    ["index A = 1 { a: int } index B = §1 { a: int }", "duplicate-number", "not in use"],
    ["reserved 1, §1", "duplicate-number", "once"],
    ["index A = §3 { a: int } reserved 3", "reserved-number", "choose another"],
    ['reserved "A", §"A"', "duplicate-name", "once"],
    ['index §A { a: int } reserved "A"', "reserved-name", "table number"],
    ["reserved §Point", "syntax", 'reserved "Point"'],
    ["index §K { }", "empty-index", "at least one"],
    ["enum §E { } index K { a: E }", "empty-enum", "at least one"],
    ["index K { a: §int(9..1) }", "inverted-bounds", "int(1..9)"],
    ["index K { a: §int(0..9007199254740992) }", "out-of-range", "bigint"],
    ["index K = §9007199254740992 { a: int }", "out-of-range", "table number"],
    ["index K = §-1 { a: int }", "out-of-range", "table number"],
    ["index K { a: §decimal(2, 3), b: §decimal(0, 0), c: §text(-1) }", "out-of-range", "scale"],
    ["index K { a: §int(5), b: §text(1..2), c: §float(1), d: §decimal(5) }", "invalid-arguments", "int(0..99)"],
    ["index K { a: int §collate nocase }", "invalid-modifier", "for text"],
    ["index K { a: text §raw }", "invalid-modifier", "bytes and uuid"],
    ["index K { a: int §nulls last }", "invalid-modifier", "put ?"],
    ["index K { a: int asc §desc }", "duplicate-modifier", "keep one"],
    ["index K { a: text §collate german }", "unknown-collation", "nocase or rtrim"],
    ["index K { a: bytes §raw, b: int }", "misplaced-raw", "no end mark"],
    ["index K { a: uuid desc §raw }", "misplaced-raw", "sort wrongly"],
    ["index K = 1 limit §21 { a: uuid }", "impossible-limit", "22"],
    ["index K limit §2 { a: int(101..199) }", "impossible-limit", "3"],
    [
      "index §class { a: int } index §KeyError { a: int } enum §string { a = 1 } enum §Text { a = 1 }",
      "invalid-name",
      "another name",
    ],
    ["index K { §__proto__: int }", "invalid-name", "choose another"],
    ['index K { §"": int, §"\\q": int }', "invalid-name", "JSON"],
    ["index K { a: int(§1.5..§0x10) }", "invalid-number", "decimal digits"],
    ["index K { §“a b”: int, §'c': int }", "wrong-quotes", "straight double quotes"],
    ["§CREATE TABLE t (id integer NOT NULL);\nCREATE INDEX i ON t (id);", "sql-syntax", "declare the key's columns"],
    ["index K { a: int §NOT NULL }", "syntax", "NOT NULL is the default"],
    ["§-- a comment\nindex K { a: int }", "syntax", "use //"],
    ["index K {\n  a §int\n  b §text\n}", "syntax", "a colon stands between"],
    ["index K { a: §b: int }", "syntax", "write a type"],
    ["index K { a: int desc§? }", "syntax", "straight after the type"],
    ["index K { a: int? nulls §}", "syntax", "nulls first"],
    ["index K { a: int§", "syntax", "close"],
    ["index K { a: int\n§index L { a: int }", "syntax", "close"],
    ["index K { a: int } §}", "syntax", "no open brace"],
    ["index K { a: int §/* no end }", "syntax", "*/"],
    ['index K {\n  §"a: int\n}', "syntax", "same line"],
    ["enum E { in§-transit = 1 }", "syntax", "needs quotes"],
    ["enum E { a§, b = 2 }", "syntax", "its number"],
    ["§enm E { a = 1 } index K { a: E }", "syntax", "did you mean enum?"],
    ["enum E §a = 1 } index K { a: E }", "syntax", "a declaration is"],
  ].map(([marked, code, hint]) => ({ marked, code, hint })),
)("$code: $marked", ({ marked, code, hint }) => {
  const places = marked
    .split("\n")
    .flatMap((line, at) => [...line.matchAll(/§/g)].map(({ index }, before) => [code, at + 1, index - before + 1]));
  const result = compile(marked.replaceAll("§", ""));
  expect(result.diagnostics.map((found) => [found.code, found.line, found.column])).toEqual(places);
  expect(result.diagnostics[0].hint).toContain(hint);
  expect(result.code).toBeUndefined();
});

test("every error comes in one run, in order, whatever the line ends", () => {
  const lines = [
    "index A = 1 {",
    "  a: integer",
    "  b text",
    "  c: int(2..1)",
    "}",
    "SELECT integer;",
    "index A = 1 { }",
  ];
  for (const end of ["\n", "\r\n", "\r"]) {
    const { diagnostics } = compile(`\ufeff${lines.join(end)}`, { fileName: "dir/a.keys" });
    expect(diagnostics.map(({ line, code }) => `${line} ${code}`)).toEqual([
      "2 unknown-type",
      "3 syntax",
      "4 inverted-bounds",
      "6 sql-syntax",
      "7 duplicate-name",
      "7 empty-index",
      "7 duplicate-number",
    ]);
    expect(diagnostics[0]).toEqual({
      code: "unknown-type",
      severity: "error",
      message: 'unknown type "integer"',
      hint: "did you mean int?",
      file: "dir/a.keys",
      line: 2,
      column: 6,
      endLine: 2,
      endColumn: 13,
    });
  }
});

test.each(
  [
    ["bytes in one file", " ".repeat(2 ** 20 + 1)],
    ["indexes", many(2001, (at) => `index K${at} { a: int }`)],
    ["columns in one index", `index K { ${many(65, (at) => `c${at}: int`)} }`],
    ["columns in one schema", many(400, (index) => `index K${index} { ${many(51, (at) => `c${at}: int`)} }`)],
    ["characters in a name", `index K { ${"a".repeat(256)}: int }`],
  ].map(([what, source]) => ({ what, source })),
)("too many $what", ({ what, source }) => {
  expect(compile(source).diagnostics).toMatchObject([{ code: "too-large", message: expect.stringContaining(what) }]);
});

test("errors are capped", () => {
  const { diagnostics } = compile(many(900, (at) => `index K${at} { a: nope }`));
  expect([diagnostics.length, diagnostics.at(-1).code]).toEqual([501, "too-many-errors"]);
});

test("compile refuses what is not text", () => {
  expect(() => compile(Buffer.from("index"))).toThrow("takes the schema as a string");
});
