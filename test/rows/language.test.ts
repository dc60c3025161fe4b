// The syntax of compiled rows, in `check`, `format` and `breaking`.
import { expect, test } from "vitest";
import { quickFixes } from "../../src/assist/fixes.js";
import { findChanges } from "../../src/breaking/findings.js";
import { examine } from "../../src/check/analyze.js";
import { SourceText } from "../../src/diagnostics/source-text.js";
import { analyzed, formatted, withFix } from "../support/analyze.js";
import { SHOP } from "../tables/tracker.js";

const inTable = (body) => `enum E { a = 1, b = 2 } table T = 1 { id: int, ${body}\n key (id) }`;

// `§` marks where the one diagnostic starts.
test.each([
  ["n: int §DEFAULT 0", "syntax", "count: int = 0", "n: int = 0"],
  ["at: timestamp §@default(now())", "syntax", "timestamp = now", "at: timestamp = now"],
  ["n: int §@default(autoincrement())", "syntax", "= auto", "n: int = auto"],
  ['s: text §@default("x")', "syntax", "a default follows =", 's: text = "x"'],
  ["n: int §AUTO_INCREMENT, m: int", "syntax", "= auto", "n: int = auto, m: int"],
  ["at: timestamp = now§()", "syntax", "no call", "at: timestamp = now"],
  ["n: §serial", "unknown-type", "int = auto", "n: int = auto"],
  ["j: §jsonb", "unknown-type", "write json", "j: json"],
  ["j: §object", "unknown-type", "{ city: text }", "j: json"],
  ["j: §jsno", "unknown-type", "did you mean json?", "j: json"],
  ["at: timestamp = §CURRENT_TIMESTAMP", "invalid-default", "write now"],
  ["address §{ city: text, zip: text }", "syntax", "follows a colon"],
  ["j: json = §{a: 1}", "syntax", "{}"],
  ['a: text was "b" §= "x"', "syntax", "then was"],
  ["a: text was §b", "syntax", 'was "name"'],
  ["a: int = 1§?", "syntax", "straight after the type"],
  ["reserved §3", "syntax", "outside the table"],
  ['o: { §reserved "a" }', "syntax", "dotted name"],
  ["o: §{}", "empty-object", "json"],
  ["n: int = §1.5", "invalid-default", "a safe integer, or auto"],
  ["n: int(1..9) = §0", "invalid-default", "from 1 to 9"],
  ["n: int = §0x10", "invalid-default", "integer"],
  ["n: float = §1e999", "invalid-default", "a number"],
  ["n: int = §now", "invalid-default", "timestamp or an instant"],
  ["s: text = §auto", "invalid-default", "an int or a uuid"],
  ["s: text = §draft", "invalid-default", "in quotes"],
  ['s: text(1) = §"é"', "invalid-default", "at most 1 bytes"],
  ["s: text? = §null", "invalid-default", "remove it"],
  ["e: E = §c", "invalid-default", "a member of E"],
  ["d: decimal(3, 1) = §1.25", "invalid-default", "1 after it"],
  ['d: date = §"2026-02-30"', "invalid-default", "a date"],
  ['b: bytes = §""', "invalid-default", "no default"],
  ["l: int[] = §1", "invalid-default", "[]"],
  ["n: int = §[]", "invalid-default", "integer"],
  ["o: { a: int } = §[]", "invalid-default", "their own defaults"],
  ["l: { n: int = §auto }[]", "invalid-default", "uuid alone"],
  ['a: int was §"id"', "name-in-use", "one meaning"],
  ['a: int was "c", b: int was §"c"', "name-in-use", "one meaning"],
  ['o: { a: int } reserved §"o.a"', "name-in-use", "one meaning"],
  ['a: int was "b" reserved §"b"', "name-in-use", "one meaning"],
  ['o.a: int was §"p.a"', "invalid-name", "copy the values"],
  ["o: { a: int, §a: int }", "duplicate-name", "rename"],
  ["o: { a: int }, §o.b: int", "invalid-name", "remove it"],
  ["o: { §__proto__: int }", "invalid-name", "choose another"],
  ["j: json index i = 2 (§j)", "invalid-column", "as a field"],
  ["j: json index i = 2 (§j.theme)", "invalid-column", "as a field"],
  ["o: { a: int } index i = 2 (§o)", "invalid-column", "as in o.a"],
  ["o.a: int index i = 2 (§o)", "invalid-column", "as in o.a"],
  ["l: { a: int }[] index i = 2 (each §l)", "invalid-column", "as in each l.a"],
  ["l: { a: int }[] index i = 2 (§l.a)", "invalid-column", "write each l.a", "l: { a: int }[] index i = 2 (each l.a)"],
  ["l: { a: int[] }[] index i = 2 (each §l.a)", "invalid-column", "a table"],
  ["l: { a: int }[] index i = 2 (id) where §l.a = 1", "invalid-test", "one value"],
  ["o: { a: int }? unique i = 2 (§o.a)", "invalid-column", "where o.a is not null"],
  ['a: int was "old" index i = 2 (§old)', "unknown-field", "did you mean a?"],
  [`${"o: { ".repeat(32)}o: §${"{ o: ".repeat(50_000)}int${" }".repeat(50_032)}`, "too-large", "json"],
])("check %#", (marked, code, hint, fixed?) => {
  const source = new SourceText("", inTable(marked.replace("§", "")));
  const { problems } = examine(source);
  expect(problems, marked.slice(0, 80)).toMatchObject([
    { code, span: { start: inTable(marked).indexOf("§") }, hint: expect.stringContaining(hint) },
  ]);
  if (fixed === undefined) return;
  const [fix] = quickFixes(problems[0], source);
  expect(withFix(source.text, fix)).toBe(inTable(fixed));
});

test("an object that is never closed ends at the table's key, and no plain index takes json", () => {
  expect(analyzed(inTable("o: { a: int")).diagnostics).toMatchObject([{ message: 'expected "}", found "key"' }]);
  expect(analyzed("index K { a: json }").diagnostics).toMatchObject([{ hint: expect.stringContaining("no document") }]);
});

test("format keeps a short object on its line, and opens one that is long or has a comment", () => {
  expect(formatted(SHOP.replace(/ +/g, " ").replaceAll(" = auto", "=AUTO").replace("json", "JSON"))).toBe(SHOP);
  const long = "x".repeat(60);
  const source = `table T=1{a:{/// Doc.\nb:int,c:{d:int}// end\n}[2]?=[ ]WAS"z"\n\ne:{${long}:int,f:{g:text="",h:E=Up}}key(e.f.g)RESERVED"p","q"}enum E{Up=1}`;
  const expected = `table T = 1 {
  a: {
    /// Doc.
    b: int
    c: { d: int } // end
  }[2]? = [] was "z"

  e: {
    ${long}: int
    f:${" ".repeat(60)}{
      g: text = ""
      h: E = Up
    }
  }
  key (e.f.g)
  reserved "p", "q"
}

enum E { Up = 1 }
`;
  expect([formatted(source), formatted(expected)]).toEqual([expected, expected]);
});

test.each([
  ["settings: json?", "settings: json?, a: int?, b: int = 1, c: timestamp = now, d: { e: int }?, f.g: int = 1", ""],
  ["quantity: int = 1", "quantity: int = 2, note: text?", ""],
  ["settings: json?", "settings: json?, a: int", "field-added"],
  ["settings: json?", "settings: json?, a: uuid = auto", "field-added"],
  ["settings: json?", "settings: json?, a: { b: int }", "field-added"],
  ["quantity: int = 1", "quantity: int = 1, size: int", "field-added"],
  [' was "name"', "", ""],
  [/email(?=:| collate)/g, (_, at) => (at < 100 ? 'mail: text was "email" //' : "mail"), ""],
  [/items(:.*|\.sku)/g, (_, rest) => (rest === ".sku" ? "lines.sku" : `lines${rest} was "items"`), ""],
  ["settings: json?", "options: json?", "field-renamed"],
  ["settings: json?", 'options: json? reserved "settings"', ""],
  ["settings: json?", "", ""],
  [' was "name"', ", name: text?", "name-in-use"],
  [/fullName.*\n(.*)\n.*\n.*/, 'fullName: text, $1, settings: json? was "address"', "name-in-use"],
  ['reserved "coupon"', "coupon: int?", ""],
  ["settings: json?", "settings: text?", "field-retyped"],
  ["zip: text? }?", "zip: text? }[]?", "field-retyped"],
  ["zip: text?", "zip: text", "field-retyped"],
  ["decimal(12, 2)", "decimal(12, 3)", "field-retyped"],
  ["decimal(12, 2)", "decimal(14, 3)?", ""],
  ["{ city: text, zip: text? }", "{ zip: text?, city: text }", ""],
  ["pro = 2", "paid = 2, team = 3", ""],
  ["pro = 2", "pro = 3", "member-renumbered"],
  [", pro = 2", "", "member-removed"],
])("in the shop, edit %# of %s breaks: %3$j", async (from, to, expected) => {
  const next = analyzed(SHOP.replace(from, to));
  expect([next.diagnostics, next.source.text === SHOP]).toEqual([[], false]);
  const errors = (await findChanges(analyzed(SHOP), next)).filter(({ diagnostic }) => diagnostic.severity === "error");
  expect(errors.map(({ diagnostic }) => diagnostic.code).join(" ")).toBe(expected);
});

test("breaking remarks that a schema no longer takes values", async () => {
  const findings = await findChanges(analyzed(inTable("")), analyzed(inTable("n: int = 1")));
  expect(findings).toMatchObject([{ diagnostic: { code: "values-refused", severity: "note" } }]);
});
