// `on update`, `set null` and `= {}` in the tools, and what people type for them.
import { expect, test } from "vitest";
import { quickFixes } from "../../src/assist/fixes.js";
import { examine } from "../../src/check/analyze.js";
import { SourceText } from "../../src/diagnostics/source-text.js";
import { compile } from "../../src/index.js";
import { formatted, withFix } from "../support/analyze.js";
import { centimal } from "../support/command.js";
import { scratchFolder } from "../support/folders.js";

const table = (line) => `table T = 1 {\n  id: int\n  ${line}\n  up: int?\n  key (id)\n}\n`;
const RIGHT = "at: timestamp = now on update";

test.each([
  ["at: timestamp @updatedAt", RIGHT],
  ["at: timestamp @default(now()) @updatedAt", RIGHT],
  ["at: timestamp = now @updatedAt", RIGHT],
  ["at: timestamp DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP", RIGHT],
  ["at: timestamp = now ON UPDATE CURRENT_TIMESTAMP", RIGHT],
  ["at: timestamp ON UPDATE CURRENT_TIMESTAMP", RIGHT],
  ["at: timestamp = now on update now()", RIGHT],
  ["at: timestamp on update", RIGHT],
  ['at: timestamp = "2026-01-05T10:00:00Z" on update', RIGHT],
  ["n: int = 0 on update", "n: int = 0"],
  [`l: { ${RIGHT} }[]`, "l: { at: timestamp = now }[]"],
  ["index i = 2 (up) references T on delete SetNull", "index i = 2 (up) references T on delete set null"],
  ['j: json = "{}"', "j: json = {}"],
])("the fixes turn %s into %s", (typed, meant) => {
  let text = table(typed);
  for (let turn = 0; turn < 2; turn++) {
    const { problems, notes, source } = examine(new SourceText("", text));
    const [fix] = [...problems, ...notes].flatMap((problem) => quickFixes(problem, source));
    if (fix) text = withFix(text, fix);
  }
  expect(formatted(text)).toBe(formatted(table(meant)));
  expect(formatted(text).replace(/ +/g, " ")).toContain(meant);
});

test.each([
  [`table T = 1 { ${RIGHT} key (at) }`, "a primary key never changes"],
  ["table T = 1 { id: int? key (id) references T on delete set null }", "give the table another key"],
  ["table T = 1 { id: int, o: { up: int }? key (id) index i = 2 (o.up) references T on delete set null }", "put ?"],
  [table("j: json = { a: 1 }"), "only object that can be a default is {}"],
  [table("o: { a: int } = {}"), "their own defaults"],
  [table("u: int? @relation(fields: [up], onDelete: SetNull)"), "on delete set null"],
])("%s is refused", (text, hint) => {
  expect(compile(text).diagnostics[0]).toMatchObject({ severity: "error", hint: expect.stringContaining(hint) });
});

test("the new words are still names", () => {
  const text = `enum set { update = 1 } table update = 1 { at: timestamp = now on: set = update update: int set: int
    key (set) index set = 2 (update) references update set2: int }`;
  expect(compile(text).diagnostics).toEqual([]);
});

test("a string that looks like an empty object gets a note, which fails nothing", async () => {
  const cwd = scratchFolder({ "db.keys": table('j: json = "{}"') });
  for (const command of ["check", "generate"])
    expect(await centimal(cwd, command)).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/db.keys:3:13: note text-as-json: this default is the string "\{\}"/),
    });
});
