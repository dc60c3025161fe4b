// `freeze`, and what the other tools make of versions.
import { readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { centimal } from "../support/command.js";
import { readFiles, scratchFolder, writeFiles } from "../support/folders.js";
import { commitAll, repository } from "../support/projects.js";
import { PRICES, table } from "../versions/kit.js";

/** The files of a schema whose last version is itself. */
const frozen = (...texts) => ({
  "db.keys": texts.at(-1),
  ...Object.fromEntries(texts.map((text, at) => [`db.versions/${at + 1}.keys`, text])),
});

async function json(cwd, ...args) {
  const { status, stdout } = await centimal(cwd, ...args, "--json");
  const { diagnostics, findings = [], files } = JSON.parse(stdout);
  return { status, files, codes: [...diagnostics, ...findings].map(({ severity, code }) => `${severity} ${code}`) };
}

describe("freeze", () => {
  test("copies each schema that differs from its last version, byte for byte", async () => {
    const bytes = Buffer.from(`\ufeff${PRICES[0]}\r\n`, "utf16le");
    const cwd = scratchFolder({ "db.keys": bytes });
    expect(await centimal(cwd, "freeze", "--check")).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/^db.keys has no version/),
    });
    expect(await json(cwd, "freeze")).toEqual({
      status: 0,
      codes: [],
      files: [{ path: "db.versions/1.keys", status: "wrote" }],
    });
    expect(readFileSync(join(cwd, "db.versions/1.keys"))).toEqual(bytes);
    expect((await centimal(cwd, "freeze", "--check")).status).toBe(0);

    writeFiles(cwd, { "db.keys": PRICES[1] });
    const stdout = "db.keys differs from version 1\nrun centimal freeze, and commit what it writes\n";
    expect(await centimal(cwd, "freeze", "--check")).toEqual({ status: 1, stdout, stderr: "" });
    await centimal(cwd, "freeze");
    expect(Object.keys(readFiles(cwd)).sort()).toEqual(Object.keys(frozen("", "")).sort());
  });

  test("does nothing where only comments, layout or the case of keywords differ", async () => {
    const schema = `ENUM E { a = 1 } TABLE T = 1 { id: INT = AUTO, at: Timestamp = NOW, e: E = a, b: bool = TRUE KEY (id DESC) STEP "a" }`;
    const cwd = scratchFolder({ ...frozen(schema), "db.keys": `/// Kinds\n${schema} // more` });
    expect((await centimal(cwd, "format")).stdout).toBe("formatted db.keys\n");
    expect(readFiles(cwd)["db.keys"]).toContain('\n  step "a"\n');
    expect(await centimal(cwd, "freeze")).toMatchObject({ status: 0, stdout: "1 schema already frozen\n" });
    expect(readFiles(cwd)["db.versions/1.keys"]).toBe(schema);
  });

  test("writes no version of any schema while an edit breaks, unless that is allowed", async () => {
    const cwd = scratchFolder({ ...frozen(...PRICES.slice(0, 2)), "db.keys": PRICES[2], "other.keys": table("") });
    expect(await json(cwd, "freeze")).toEqual({
      status: 1,
      codes: ["error field-retyped", "note values-refused"],
      files: [],
    });
    expect(await json(cwd, "freeze", "--allow", "T")).toMatchObject({ status: 0, files: { length: 2 } });
  });

  test.each([
    ["another type for a dropped field", ["x: int?", "", "x: text?"]],
    ["the earlier name of a field", ["x: int?", 'y: int? was "x"', "y: int?", "y: int?, x: int?"]],
  ])("refuses what only a store from an earlier version would: %s", async (_, fields) => {
    const texts = fields.map((one) => table(one));
    const cwd = scratchFolder({ ...frozen(...texts.slice(0, -1)), "db.keys": texts.at(-1) });
    expect(await json(cwd, "freeze")).toMatchObject({ status: 1, codes: ["error history-conflict"] });
  });
});

test.each([
  ["version-missing", "db.versions/1.keys is missing", { "db.versions/1.keys": null }],
  ["version-conflict", "2 copy.keys lies beside 2.keys", { "db.versions/2 copy.keys": PRICES[1] }],
  [
    "version-conflict",
    "has a merge conflict",
    { "db.versions/2.keys": `<<<<<<< HEAD\n${PRICES[1]}\n=======\n>>>>>>> main` },
  ],
  ["invalid-version", "03.keys is not named", { "db.versions/03.keys": PRICES[1] }],
  ["invalid-version", "1.keys, line 2: unknown type", { "db.versions/1.keys": table("\nx: itn") }],
  [
    "duplicate-name",
    'version 2 has a step "cents" in T',
    { "db.keys": `${table("")} table U = 5 { id: int key (id) step "cents" }` },
  ],
])("%s stops each command that needs the versions: %s", async (code, message, changes) => {
  const files = Object.entries({ ...frozen(...PRICES.slice(0, 2)), ...changes }).filter(([, text]) => text !== null);
  const cwd = scratchFolder(Object.fromEntries(files));
  for (const command of ["check", "generate", "freeze"])
    expect(await json(cwd, command)).toMatchObject({ status: 1, codes: [`error ${code}`] });
  expect((await centimal(cwd, "check")).stderr).toContain(message);
});

test("a version gets no module and stands for its schema, whose module is stale once one changes", async () => {
  const cwd = scratchFolder({ ...frozen(...PRICES), "centimal.json": '{ "runtime": "runtime.js" }' });
  await centimal(cwd, "generate", "db.versions/1.keys", "db.versions");
  expect(Object.keys(readFiles(join(cwd, "generated"))).sort()).toEqual(["db.ts", "runtime.ts"]);
  expect((await centimal(cwd, "generate", "--check")).status).toBe(0);
  writeFiles(cwd, { "db.versions/1.keys": table("price: int") });
  expect(await centimal(cwd, "generate", "--check")).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^stale generated.db.ts/),
  });

  renameSync(join(cwd, "db.keys"), join(cwd, "app.keys"));
  expect(await centimal(cwd, "check")).toMatchObject({
    status: 0,
    stdout: "4 schemas, no errors\n",
    stderr: expect.stringContaining("rename the folder too"),
  });
});

describe("breaking", () => {
  const against = (cwd) => json(cwd, "breaking", "--against", "main");

  test("goes through the new versions, and then to the draft", async () => {
    const cwd = repository(frozen(PRICES[0]));
    writeFiles(cwd, frozen(...PRICES));
    expect(await against(cwd)).toMatchObject({ status: 0, codes: ["note field-retyped", "note values-refused"] });
    writeFiles(cwd, { "db.keys": PRICES[2].replace("cents: int", "cents: int(0..9)") });
    expect((await against(cwd)).status).toBe(1);
  });

  test("holds the first version to the schema that had none", async () => {
    const cwd = repository({ "db.keys": table("x: int") });
    writeFiles(cwd, frozen(table("x: text")));
    expect(await against(cwd)).toMatchObject({ status: 1, codes: ["error field-retyped"] });
  });

  test("fails for a version that has changed or gone, also against a copy, and follows a renamed schema", async () => {
    const cwd = repository(frozen(...PRICES.slice(0, 2)));
    const copy = scratchFolder(frozen(...PRICES.slice(0, 2)));
    for (const ending of ["keys", "versions"]) renameSync(join(cwd, `db.${ending}`), join(cwd, `app.${ending}`));
    expect(await against(cwd)).toMatchObject({ status: 0, codes: [] });
    commitAll(cwd);
    writeFiles(cwd, { "app.versions/1.keys": table("price: int") });
    rmSync(join(cwd, "app.versions/2.keys"));
    for (const earlier of ["main", copy])
      expect((await json(cwd, "breaking", "--against", earlier)).codes).toEqual(Array(2).fill("error version-changed"));
  });

  test.each([
    ["x: int", 'reserved "x"', '"x" is erased'],
    ['y: int was "x"', 'z: int was "y"', 'the earlier name "x" is forgotten'],
    ["x: int?", "x: int", '"x" now has to have been filled in'],
    ['step "a"', "", 'the step "a" is gone'],
  ])("without versions, it notes that going from %s to %s needs each release", async (old, next, message) => {
    const cwd = repository({ "db.keys": table(old) });
    writeFiles(cwd, { "db.keys": table(next) });
    expect(await centimal(cwd, "breaking", "--against", "main", "--allow", "T")).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(new RegExp(`note release-skipped: ${message}.*centimal freeze`, "s")),
    });
    writeFiles(cwd, frozen(table(old), table(next)));
    expect((await against(cwd)).codes).not.toContain("note release-skipped");
  });
});
