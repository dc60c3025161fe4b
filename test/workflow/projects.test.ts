import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { SETTING_RULES } from "../../src/files/settings.js";
import { centimal } from "../support/command.js";
import { readFiles, scratchFolder, writeFiles } from "../support/folders.js";
import { A, B, BAD, repository } from "../support/projects.js";

const SETTINGS =
  '{\n  "paths": ["schemas"],\n  "exclude": ["**/fixtures/**"],\n  "out": "src/é",\n  "stores": ["redis"]\n}\n';
const FILES = { "schemas/a.keys": A, "schemas/fixtures/bad.keys": BAD, "other/bad.keys": BAD };

async function written(folder, ...args) {
  const { stdout, stderr } = await centimal(folder, "generate", ...args);
  return `${stderr}${stdout.replaceAll("wrote ", "")}`.trim().split("\n");
}

test.each([
  ["UTF-8", SETTINGS],
  ["a byte-order mark", `\ufeff${SETTINGS}`],
  ["UTF-16 LE", Buffer.from(`\ufeff${SETTINGS}`, "utf16le")],
  ["UTF-16 BE without a mark", Buffer.from(SETTINGS, "utf16le").swap16()],
  ["CRLF and tabs", SETTINGS.replaceAll("\n", "\r\n").replaceAll("  ", "\t")],
  ["comments, a trailing comma and $schema", `// top\n${SETTINGS.replace("\n}", ', /* c */ "$schema": "x",\n}')}`],
  ["backslashes", SETTINGS.replace("src/é", "src\\\\é")],
])("settings saved with %s are read", async (_, saved) => {
  expect(await written(scratchFolder({ ...FILES, "centimal.json": saved }))).toEqual([
    "src/é/a.ts",
    "src/é/stores/redis.ts",
  ]);
});

test.each(
  [
    ['{ §"store": ["lmdb"] }', 'did you mean "stores"?'],
    ['{ §"target": "es2020" }', "use paths, exclude"],
    ['{ "stores": ["lmdb", §"mongo"] }', '["lmdb"]'],
    ['{ "stores": §"lmdb" }', '["lmdb"]'],
    ['{ "paths": §[] }', '["schemas"]'],
    ['{ "paths": [§"shemas"] }', "paths start from"],
    ['{ "out": §"" }', "src/generated"],
    ['{ "out": §"src\\new" }', "src/generated"],
    ['{ "out": "a", §"out": "b" }', "keep one"],
    ['{ "language": §"javascript" }', '"js"'],
    ["{ §out: 1 }", "settings look like"],
    ["§[]", "settings look like"],
    [`§${"[".repeat(100_000)}`, "settings look like"],
  ].map(([marked, hint]) => ({ marked, hint })),
)("$marked gets a diagnostic from every command", async ({ marked, hint }) => {
  const folder = scratchFolder({ "a.keys": A, "centimal.json": marked.replace("§", "") });
  for (const args of [["generate"], ["check"], ["format"], ["breaking", "--against", "a.keys"], ["inspect", "15"]]) {
    const { status, stdout } = await centimal(folder, ...args, "--json");
    expect([status, ...JSON.parse(stdout).diagnostics]).toMatchObject([
      1,
      {
        code: "invalid-settings",
        file: "centimal.json",
        column: marked.indexOf("§") + 1,
        hint: expect.stringContaining(hint),
      },
    ]);
  }
  expect(Object.keys(readFiles(folder))).toHaveLength(2);
});

test("the JSON schema has just the settings and the choices that are read", () => {
  const { $schema, ...properties } = JSON.parse(readFileSync("centimal.schema.json", "utf8")).properties;
  const described = Object.entries(properties).map(([name, one]) => [
    name,
    one.type === "array",
    (one.items ?? one).enum,
  ]);
  expect(described).toEqual(Object.entries(SETTING_RULES).map(([name, { list, choices }]) => [name, list, choices]));
});

test("every command finds the settings above it, and flags override them", async () => {
  const folder = repository({ ...FILES, "centimal.json": SETTINGS, "src/main.ts": "" });
  const inside = join(folder, "src");
  expect(await written(inside)).toEqual(["é/a.ts", "é/stores/redis.ts"]);
  expect((await centimal(inside, "check")).stdout).toBe("1 schema, no errors\n");
  expect((await centimal(inside, "format", "--check")).stdout).toBe("1 schema already formatted\n");
  expect((await centimal(inside, "breaking", "--against", "main")).stdout).toContain("compared 1 schema\nno breaking");
  expect((await centimal(inside, "inspect", "011854")).stdout).toMatch(/^A, 3 bytes/);
  expect(await written(inside, "--out", "x", "--store", "etcd", "--language", "js")).toEqual([
    "x/a.d.ts",
    "x/a.js",
    "x/stores/etcd.d.ts",
    "x/stores/etcd.js",
  ]);
  for (const named of ["../other", "../schemas/fixtures", "../schemas/fixtures/bad.keys"]) {
    expect((await centimal(inside, "check", named)).stderr).toContain("unknown-type");
  }
});

test("above several projects, each is served with its own settings", async () => {
  const folder = repository({
    "loose.keys": A,
    "shared/s.keys": A,
    "p/one/centimal.json": "",
    "p/one/db.keys": A,
    "p/one/inner/centimal.json": '{ "out": "mine" }',
    "p/one/inner/db.keys": B,
    "p/two/centimal.json": '{ "paths": ["keys", "../../shared"], "language": "js" }',
    "p/two/keys/db.keys": B,
  });
  expect((await written(folder)).filter((path) => !path.endsWith(".d.ts")).sort()).toEqual([
    "generated/loose.ts",
    "p/one/generated/db.ts",
    "p/one/inner/mine/db.ts",
    "p/two/generated/db.js",
    "p/two/generated/s.js",
  ]);
  for (const args of [["p"], ["p/two/keys/db.keys"]])
    expect((await centimal(folder, "generate", "--check", ...args)).status).toBe(0);
  rmSync(join(folder, "p/one/db.keys"));
  expect(await written(folder)).toEqual(["removed p/one/generated/db.ts"]);
  expect((await centimal(folder, "breaking", "--against", "main")).stdout).toMatch(
    /main:p\/one\/db\.keys.*index-dropped.*compared 5 schemas/s,
  );
});

test("a project skips what git ignores, unless it is named, and keeps a skipped schema's module", async () => {
  const folder = repository({ "centimal.json": "{}", ".gitignore": "dist/\n", "db.keys": A, "old.keys": B });
  writeFiles(folder, { "dist/db.keys": A, "dist/deep/extra.keys": B, "dist/centimal.json": "nonsense" });
  expect(await written(folder)).toEqual(["generated/db.ts", "generated/old.ts"]);
  rmSync(join(folder, "dist/centimal.json"));
  expect(await written(folder, "dist/deep")).toEqual(["generated/extra.ts"]);
  writeFiles(folder, { "centimal.json": '{ "exclude": ["old.keys"] }' });
  expect(await written(folder)).toEqual(["1 file up to date"]);
});

test.each([
  ["a file of SSH keys", { "team.keys": "# us\nssh-ed25519 AAAAC3Nza//C1lZDI1 a@example.invalid\n" }, "team.keys"],
  ["a copy", { "dist/a.keys": A }, "dist"],
])("the error for %s names a remedy that works", async (_, files, excluded) => {
  const folder = scratchFolder({ "a.keys": A, ...files });
  expect((await centimal(folder, "generate")).stderr).toMatch(/"exclude" in centimal\.json\n\n1 error/);
  writeFiles(folder, { "centimal.json": JSON.stringify({ exclude: [excluded] }) });
  expect(await written(folder)).toEqual(["generated/a.ts"]);
});
