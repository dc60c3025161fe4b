// The files that `split` adds are owned, checked and removed like any other.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { centimal } from "../support/command.js";
import { readFiles, scratchFolder, writeFiles } from "../support/folders.js";
import { succeed } from "../support/processes.js";
import { SPLIT_SCHEMAS, SPLIT_STAGES, splitProgram } from "../support/split.js";

const settings = (more) => ({
  "centimal.json": JSON.stringify({ runtime: "runtime.js", stores: ["memory"], split: true, ...more }),
});
const output = (cwd) => Object.keys(readFiles(join(cwd, "generated"))).sort();

const WHOLE = ["db.ts", "indexed.ts", "old.ts", "runtime.ts", "stores/memory.ts"];
const ADDED = ["db.versions.ts", "runtime.dumps.ts", "runtime.indexes.ts", "runtime.migrate.ts", "runtime.versions.ts"];

test("they are written, found stale, never written over another's file, and removed", async () => {
  const cwd = scratchFolder({ ...SPLIT_SCHEMAS, ...settings() });
  await centimal(cwd, "generate");
  expect(output(cwd)).toEqual([...WHOLE, ...ADDED].sort());

  rmSync(join(cwd, "generated/runtime.dumps.ts"));
  writeFiles(cwd, { "generated/db.versions.ts": `${readFiles(cwd)["generated/db.versions.ts"]}// more` });
  expect((await centimal(cwd, "generate", "--check")).stdout).toMatch(
    /^stale generated\/db.versions.ts\nmissing generated\/runtime.dumps.ts\n/,
  );

  writeFiles(cwd, { "generated/runtime.dumps.ts": "// mine" });
  expect(await centimal(cwd, "generate")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("runtime.dumps.ts"),
  });
  rmSync(join(cwd, "generated/runtime.dumps.ts"));

  writeFiles(cwd, settings({ split: false }));
  await centimal(cwd, "generate");
  expect(output(cwd)).toEqual(WHOLE);
});

test("a schema that is removed takes its files along", async () => {
  const cwd = scratchFolder({ ...SPLIT_SCHEMAS, ...settings({ stores: [] }), "keys.keys": "index K { a: int }" });
  await centimal(cwd, "generate");
  for (const name of ["db.keys", "db.versions", "old.keys", "indexed.keys"])
    rmSync(join(cwd, name), { recursive: true });
  await centimal(cwd, "generate");
  expect(output(cwd)).toEqual(["keys.ts", "runtime.ts"]);
});

test("it needs a runtime", async () => {
  expect(await centimal(scratchFolder(SPLIT_SCHEMAS), "generate", "--split")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("split needs a runtime"),
  });
});

test("as JavaScript, Node runs every part", async () => {
  const cwd = scratchFolder({
    ...SPLIT_SCHEMAS,
    ...settings({ language: "js" }),
    "package.json": '{ "type": "module" }',
    "main.js": splitProgram("generated", "js", "console.log"),
  });
  await centimal(cwd, "generate");
  expect(succeed(process.execPath, ["main.js"], { cwd }).trimEnd().split("\n")).toEqual(SPLIT_STAGES);
});

test("what a part shares with toJson and inputSchema alone is not in the first load, and both sides work", async () => {
  const cwd = scratchFolder({
    ...settings({ language: "js" }),
    "db.keys": "table T = 1 { id: int, photo: bytes key (id) }",
    "package.json": '{ "type": "module" }',
    "app.js": 'export { openTables } from "./generated/db.js";',
    "main.js": `import { inputSchema, openTables, T, toJson } from "./generated/db.js";
      import { memoryStore } from "./generated/stores/memory.js";
      const db = await openTables(memoryStore());
      const row = await db.T.insert(inputSchema(T)["~standard"].validate({ id: 1, photo: "AQI=" }).value);
      for await (const line of db.dump()) if (line.includes("AQI=")) console.log("dumped");
      console.log(toJson(T, row).photo);`,
  });
  await centimal(cwd, "generate");
  expect(succeed(process.execPath, ["main.js"], { cwd })).toBe("dumped\nAQI=\n");

  const options = { entryPoints: ["app.js"], bundle: true, splitting: true, format: "esm", outdir: "out" } as const;
  const { outputFiles } = buildSync({ ...options, absWorkingDir: cwd, write: false });
  const filesWith = (code) => outputFiles.filter(({ text }) => text.includes(code)).map(({ path }) => path);
  expect(filesWith("function addScalarAsJson")).toEqual([expect.stringContaining("runtime.dumps")]);
  expect(filesWith("function writeBigint")).toEqual([expect.stringContaining("runtime.indexes")]);
});
