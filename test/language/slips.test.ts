// Everyday slips: each is one error, at the slip, and its fix gives the schema that was meant.
import { expect, test } from "vitest";
import { quickFixes } from "../../src/assist/fixes.js";
import { examine } from "../../src/check/analyze.js";
import { SourceText } from "../../src/diagnostics/source-text.js";
import { withFix } from "../support/analyze.js";

const problemsOf = (text) => examine(new SourceText("", text)).problems;

/** « and » stand around what has to be marked. */
function expectSlip(marked, hint, mended) {
  const text = marked.replace(/[«»]/g, "");
  const span = { start: marked.indexOf("«"), end: marked.indexOf("»") - 1 };
  const problems = problemsOf(text);
  expect(problems).toMatchObject([{ code: "syntax", span, hint: expect.stringContaining(hint) }]);
  const fixed = quickFixes(problems[0], new SourceText("", text)).map((fix) => withFix(text, fix));
  expect(fixed).toEqual(mended === undefined ? [] : [mended]);
  if (mended !== undefined) expect(problemsOf(mended)).toEqual([]);
}

const inIndex = (line) => line && `index K = 1 {\n  ${line}\n  note: text?\n}`;
const inTable = (line) =>
  line && `enum S { open = 1 }\ntable T = 1 {\n  id: int, at: timestamp\n  ${line}\n  key (id)\n}`;

test.each([
  ["at: timestamp «dsc»", "did you mean desc?", "at: timestamp desc"],
  ["at: timestamp «dsc», id: int", "did you mean desc?", "at: timestamp desc, id: int"],
  ["at: timestamp «dsc» id: int", "did you mean desc?", "at: timestamp desc id: int"],
  ["at: timestamp «optional»", "put ? after", "at: timestamp?"],
  ["at: decimal(5, 2)[] «nullable»", "put ? after", "at: decimal(5, 2)[]?"],
  ["at: timestamp «descending»", "asc or desc", "at: timestamp desc"],
  ["a: text «colate» nocase", "did you mean collate?", "a: text collate nocase"],
  ["a: text? nulls «frist»", "did you mean first?", "a: text? nulls first"],
  ["a: text? «null» last", "nulls last", "a: text? nulls last"],
  ["a: text desc«?»", "straight after the type", "a: text? desc"],
  ["a: text «shiny»", "a column is name: type"],
  ["a «int»", "a colon stands between", "a: int"],
  ["«a»", "give it a type"],
])("in an index: %s", (marked, hint, mended) => expectSlip(inIndex(marked), hint, inIndex(mended)));

test.each([
  ["email: text «unique»", "a line of its own", "email: text\n  unique email = 2 (email)"],
  ["email: text «unique»\n  name: text", "a line of its own", "email: text\n  unique email = 2 (email)\n  name: text"],
  ["email: text? «unique»", "a line of its own", "email: text?\n  unique email = 2 (email) where email is not null"],
  ["home: { zip: text «unique» }", "a line of its own"],
  ["city: text «index»", "a line of its own", "city: text\n  index city = 2 (city)"],
  ["up: int «references» T", "ends an index", "up: int\n  index up = 2 (up) references T"],
  ["up: int «references» T(at)", "ends an index"],
  [
    'email: text? = "x" «unique»',
    "a line of its own",
    'email: text? = "x"\n  unique email = 2 (email) where email is not null',
  ],
  ["note: text? «not» null", "? allows null", "note: text"],
  ["note: text? «default» null", "null by default"],
  ["active «=» true", "name: type"],
  ["made: timestamp = «Date».now()", "no call", "made: timestamp = now"],
  ["index t = 2 (at«:» desc)", "follows its field", "index t = 2 (at desc)"],
  ["note: text «optional»", "put ? after", "note: text?"],
  ["note: text «required»", "remove it", "note: text"],
  ["note: text«!»", "remove it", "note: text"],
  ["note«?»: text", "straight after the type", "note: text?"],
  ["note: «?»text", "straight after the type", "note: text?"],
  ["note «=» text", "a colon stands between", "note: text"],
  ["note:«:» text", "a colon stands between", "note: text"],
  ["note«:»", "write a type"],
  ["note: text «20»", "in parentheses", "note: text(20)"],
  ["tags: «[»text]", "text[]", "tags: text[]"],
  ["tags: text?«[»]", "text[]?", "tags: text[]?"],
  ["first «name»: text", "needs quotes", '"first name": text'],
  ["«2fa»: bool", "needs quotes", '"2fa": bool'],
  ["n: int «0»", "a default follows ="],
  ["n: int «=»", "write a number"],
  ["n: int(1«-9»)", "two dots", "n: int(1..9)"],
  ["n: int(1..«.»9)", "two dots", "n: int(1..9)"],
  ["s: S = «S».open", "without its enum's name", "s: S = open"],
  ["made: timestamp «now»", "a default follows =", "made: timestamp = now"],
  ["index t = 2 (at «dsc»)", "did you mean desc?", "index t = 2 (at desc)"],
  ["index t = 2 (at «descending», id)", "asc or desc", "index t = 2 (at desc, id)"],
  ["index t = 2 (desc «at»)", "follows its field", "index t = 2 (at desc)"],
  ["index t = 2 («-»at)", "follows its field", "index t = 2 (at desc)"],
  ["index t = 2 (at) «desc»", "in the parentheses"],
  ["index t = 2 (at) «unique»", "in the place of index"],
  ["index t = 2 (at«:» timestamp)", "only names fields", "index t = 2 (at)"],
  ["index t = 2 («at»", "close the parenthesis", "index t = 2 (at)"],
  ["index t = 2 «at»", "in parentheses", "index t = 2 (at)"],
  ["index t «2» (at)", "a number follows", "index t = 2 (at)"],
  ["index «(»at)", "a name and a number", "index at = 2 (at)"],
  ["unique «(»at)", "as in unique email", "unique at = 2 (at)"],
  ["step «prices»", 'write step "'],
  ["«indx» t = 2 (at)", "did you mean index?", "index t = 2 (at)"],
  ["unique index «t» = 2 (at)", "in the place of index", "unique t = 2 (at)"],
  ["index t = 2 (at) «covring»", "did you mean covering?", "index t = 2 (at) covering"],
  ["index t = 2 (id) references T «cascade»", "on delete", "index t = 2 (id) references T on delete cascade"],
  ["index t = 2 (at) where id =«=» 1", "a single =", "index t = 2 (at) where id = 1"],
])("in a table: %s", (marked, hint, mended) => expectSlip(inTable(marked), hint, inTable(mended)));

test.each([
  ["table T = 1 {\r\n\tid: int «primary» key\r\n}", "key (id)", "table T = 1 {\r\n\tid: int\r\n\tkey (id)\r\n}"],
  ["table T = 1 { id: int\n «primary» key (id) }", "key (id)", "table T = 1 { id: int\n key (id) }"],
  ["table T = 1 { id: int\n key «id»\n}", "in parentheses", "table T = 1 { id: int\n key (id)\n}"],
  ["«tabel» T = 1 { id: int key (id) }", "did you mean table?", "table T = 1 { id: int key (id) }"],
  ["«Users» = 1 { id: int key (id) }", "start it with table"],
  ["index K«:» 1 { a: int }", "a number follows", "index K = 1 { a: int }"],
  ["index K = 1 «(»a: int)", "stand in braces"],
  ["index K { a: int }«}»", "no open brace", "index K { a: int }"],
  ["table T = 1 { id: int key (id) }\nindex a = 2 «(»id)", "inside the braces"],
  ["enum S «=» { a = 1 }", "no number", "enum S { a = 1 }"],
  ["enum S { a«:» 1 }", "its number", "enum S { a = 1 }"],
  ['import «{» S } from "./a.keys"', 'import "./common.keys"'],
])("%j", expectSlip);

test("a stray modifier on a field is marked, with where it belongs", () => {
  const text = inTable("made: timestamp dsc\n  note: text?");
  expect(problemsOf(text)).toMatchObject([
    {
      span: { start: text.indexOf("dsc") },
      hint: expect.stringContaining("column of a key"),
      fixes: [{ text: "desc" }],
    },
  ]);
});

test("bounds with a comma keep their numbers in the fix", () => {
  expect(problemsOf(inIndex("n: int(1, 5)"))).toMatchObject([{ fixes: [{ text: "int(1..5)" }] }]);
});

test("keywords are still names, wherever the lines end", () => {
  const text =
    "table T = 1 { id: int unique: int index: int key: int unique\nkey = 2 (key) index\nunique\n= 3 (unique) key\n(id) }";
  expect(problemsOf(text)).toEqual([]);
});
