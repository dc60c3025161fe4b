import { expect, test } from "vitest";
import { centimal } from "../support/command.js";
import { readFiles, scratchFolder } from "../support/folders.js";

test("in an empty folder it writes a project that is formatted and generates", async () => {
  const cwd = scratchFolder();
  expect(await centimal(cwd, "init")).toEqual({
    status: 0,
    stdout:
      "wrote centimal.json\nwrote db.keys\nnext, edit db.keys and run: npx centimal generate\nbefore each release, run: npx centimal freeze\n",
    stderr: "",
  });
  expect((await centimal(cwd, "format", "--check")).status).toBe(0);
  expect((await centimal(cwd, "generate")).stdout).toBe(
    "wrote generated/db.ts\nwrote generated/stores/lmdb.ts\nwrote generated/runtime.ts\n",
  );
  expect(readFiles(cwd)["generated/db.ts"].split("\n").length).toBeLessThan(500);
});

test.each([
  [{}, [], "runtime.js"],
  [{ "deno.json": "{}" }, [], "runtime.ts"],
  [{ "deno.json": "{}" }, ["--language", "js"], "runtime.js"],
  [
    { "tsconfig.json": '{ // Node\n"compilerOptions": { "rewriteRelativeImportExtensions": true, } }' },
    [],
    "runtime.ts",
  ],
  [{ "tsconfig.json": "" }, [], "runtime.js"],
  [{}, ["--runtime", "shared.ts"], "shared.ts"],
])("beside %j, with %j, the runtime is %s", async (files, flags, runtime) => {
  const cwd = scratchFolder(files);
  await centimal(cwd, "init", ...flags);
  expect(JSON.parse(readFiles(cwd)["centimal.json"])).toMatchObject({ runtime });
});

test("the flags become settings, and the output goes into a src that is there", async () => {
  const cwd = scratchFolder({ "src/main.js": "" });
  await centimal(cwd, "init", "--store", "level,text", "--language", "js");
  expect(JSON.parse(readFiles(cwd)["centimal.json"])).toMatchObject({
    out: "src/generated",
    stores: ["level", "text"],
    language: "js",
  });
});

test.each([
  [{ "db.keys": "mine" }, [], 0, ["centimal.json"]],
  [{ "deep/a.keys": "mine" }, [], 0, ["centimal.json"]],
  [{ "centimal.json": '{ "paths": ["schemas"] }', "schemas/.keep": "" }, [], 0, ["schemas/db.keys"]],
  [{ "centimal.json": '{ "exclude": ["db.keys"] }', "db.keys": "mine" }, [], 0, []],
  [{ "centimal.json": "{ broken" }, [], 1, []],
  [{}, ["--store", "mongo"], 2, []],
  [{}, ["--runtime", "runtime.ts", "--language", "js"], 2, []],
])("beside %j, with %j, it overwrites nothing", async (files, flags, status, added) => {
  const cwd = scratchFolder(files);
  expect((await centimal(cwd, "init", ...flags)).status).toBe(status);
  expect(readFiles(cwd)).toEqual({ ...files, ...Object.fromEntries(added.map((name) => [name, expect.any(String)])) });
});

test("flags that come too late are not passed over in silence", async () => {
  const { stdout, stderr } = await centimal(
    scratchFolder({ "centimal.json": "{}", "a.keys": "" }),
    "init",
    "--out",
    "x",
    "--json",
  );
  expect(JSON.parse(stdout)).toEqual({ diagnostics: [], files: [{ path: "centimal.json", status: "kept" }] });
  expect(stderr).toContain("the flags have no effect");
});
