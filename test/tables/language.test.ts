import { expect, test } from "vitest";
import { findChanges } from "../../src/breaking/findings.js";
import { compile } from "../../src/index.js";
import { analyzed, EVERYTHING, formatted } from "../support/analyze.js";
import { centimal } from "../support/command.js";
import { scratchFolder } from "../support/folders.js";
import { moduleText } from "../support/load.js";
import { AWKWARD, TRACKER } from "./tracker.js";

const withBody = (body) =>
  `enum E { a = 1 } table T = 1 { id: int, name: text?, tags: text[], e: E, key (id) ${body} }`;

// `§` marks where the one diagnostic starts.
test.each([
  ["table §T { id: int key (id) }", "missing-number", "needs one"],
  ["table §T = 1 { id: int }", "missing-key", "key (id)"],
  ["table §migrate = 1 { id: int key (id) }", "invalid-name", "another name"],
  [`${withBody("")} index §openTables { a: int }`, "invalid-name", "another name"],
  ["table T = 1 { ids: int[] key (§each ids) }", "invalid-column", "remove it"],
  ["table T = 1 { id: text key (id) index i = 2 (§id collate nocase) }", "duplicate-name", "with as"],
  ["index K { a: int §unique }", "syntax", "indexes of a table"],
  ["index K { a: int } §where a is null", "syntax", "indexes of a table"],
  ...[
    ["index §i (name)", "missing-number", "needs one"],
    ["index i = §1 (name)", "duplicate-number", "check --fix"],
    ["index i = 2 (name) index §i = 3 (e)", "duplicate-name", "rename"],
    ["§key (name)", "duplicate-key", "unique"],
    ["index i = 2 (§nmae)", "unknown-field", "did you mean name?"],
    ["at: timestamp §desc", "invalid-modifier", "on the column"],
    ["§id.x: int", "invalid-name", "remove it"],
    ["index i = 2 (§each name)", "invalid-column", "remove each"],
    ["index i = 2 (each tags, §each tags as other)", "invalid-column", "of its own"],
    ["unique i = 2 (§name)", "invalid-column", "where name is not null"],
    ["b: bytes index i = 2 (b §raw)", "misplaced-raw", "remove raw"],
    ["index i = 2 (name) limit §2", "impossible-limit", "3"],
    ["index i = 2 (name) where §id is null", "invalid-test", "remove the test"],
    ['index i = 2 (name) where §tags = "a"', "invalid-test", "enum, bool"],
    ["index i = 2 (name) where e in (a, §b)", "invalid-test", "a member of E"],
    ["index i = 2 (name) where name = §draft", "invalid-test", "in quotes"],
    ["index i = 2 (name) where name = §null", "invalid-test", "is null"],
    ["index i = 2 (name) limit 99 §covering,", "syntax", "covering"],
    ["index i = 2 (name) §include (e)", "syntax", "covering"],
    ["index i = 2 (name) where id §> 1", "syntax", "a test is one of"],
  ].map(([body, ...rest]) => [withBody(body), ...rest]),
])("%s", (marked, code, hint) => {
  expect(compile(marked.replace("§", "")).diagnostics).toMatchObject([
    { code, column: marked.indexOf("§") + 1, hint: expect.stringContaining(hint) },
  ]);
});

test("format gives a table its layout, and changes no code", () => {
  expect(formatted(TRACKER.replace(/ +/g, " ").replace("where", "WHERE").replaceAll(", ", ","))).toBe(TRACKER);
  expect(moduleText(formatted(AWKWARD))).toBe(moduleText(AWKWARD));
});

test("covering is a word after an index's columns, and still a name for a field or an index", () => {
  const schema =
    "table T = 1 { id: int key (id) index covering = 2 (id) covering: int unique u = 3 (covering) COVERING limit 9 }";
  expect(analyzed(schema).schema.tables[0].indexes.map(({ covering }) => covering === true)).toEqual([false, true]);
  expect(formatted(schema)).toContain("(covering) covering limit 9");
});

test("inspect knows a table's keys by name", async () => {
  const { stdout } = await centimal(scratchFolder({ "a.keys": TRACKER }), "inspect", "--schema", "a.keys", "06151515");
  expect(stdout).toMatch(/^Issues\.author, 4 bytes.*author.*project.*id/s);
});

test.each([
  ["labels:", "note: text? labels:", ""],
  ["labels:", "note: text labels:", "field-added"],
  ["  key (", "index more = 7 (slug) key (", ""],
  ["author.id: int", "author.id: float", ""],
  ["author.id: int", "author.id: bigint", "field-retyped"],
  ["updatedAt: timestamp", "updatedAt: instant", "field-retyped"],
  ["text[]", "text[9]", "field-retyped"],
  ["title: text(9)", "title: text?", ""],
  ["title: text(9)", "title: text(8)", "field-retyped"],
  ["title: text(9)", "", ""],
  ["title: text(9)", "heading: text?", "field-renamed"],
  ["closed", "done", "member-removed"],
  ["(open, blocked)", "(blocked, open)", ""],
  ["(open, blocked)", "(open)", "entries-changed"],
  ["author.id as author", "rank as author", "entries-changed"],
  ["author.id as author)", "author.id as author) covering", "entries-changed"],
  ["unique slug ", "index slug ", "column-added kind-changed"],
  ["updatedAt desc)", "updatedAt)", "direction-changed"],
  [/ {2}index {2}author.*/, "", "index-dropped"],
  [/table Issues.*/s, "index Issues = 1 { project: int, id: int } reserved 2, 3, 4, 5, 6", "kind-changed"],
])("changing %s to %j breaks: %j", async (from, to, expected) => {
  const old = TRACKER.replace("  slug: ", "  title: text(9)\n  rank: int\n  slug: ");
  const findings = await findChanges(analyzed(old), analyzed(old.replace(from, to)));
  const errors = findings.map(({ diagnostic }) => diagnostic).filter(({ severity }) => severity === "error");
  expect(errors.map(({ code }) => code).join(" ")).toBe(expected);
});

test("a schema without tables carries none of their code", () => {
  const words = /TableError|TableStore|openTables|openOnStore|rowChanges/;
  expect([words.test(moduleText(EVERYTHING)), words.test(moduleText(TRACKER))]).toEqual([false, true]);
});
