import { cpSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { FSWatcher } from "chokidar";
import { expect, onTestFinished, test, vi } from "vitest";
import { SchemaParser } from "../../grammar/parser.js";
import { start } from "../../scripts/processes.js";
import { IndexContext } from "../../src/emit/index-context.js";
import { Planner } from "../../src/files/output/plan.js";
import { SchemaWatcher } from "../../src/files/watch.js";
import { readFiles, scratchFolder, writeFiles } from "../support/folders.js";
import { CLI, PATIENCE } from "../support/processes.js";
import { A, B, BAD, writtenModule } from "../support/projects.js";

test.each([[[]], [["schemas"]], [["schemas/a.keys"]]])(
  "--watch %j outlives errors, renames, new and deleted files",
  async (paths) => {
    const folder = scratchFolder({ "schemas/a.keys": BAD });
    const watcher = await start(process.execPath, [CLI, "generate", "--watch", ...paths], { cwd: folder });
    onTestFinished(() => watcher.stop());
    const output = (name) => expect.poll(() => readFiles(folder)[`generated/${name}`], PATIENCE);
    await expect.poll(() => watcher.output, PATIENCE).toMatch(/unknown-type.*watching|watching.*unknown-type/s);
    for (const source of [A, B, A]) {
      writeFiles(folder, { "schemas/.draft": source });
      renameSync(join(folder, "schemas/.draft"), join(folder, "schemas/a.keys"));
      await output("a.ts").toBe(writtenModule(source, "../schemas/a.keys"));
    }
    if (!paths[0]?.endsWith(".keys")) {
      mkdirSync(join(folder, "schemas/new"));
      writeFiles(folder, { "schemas/new/b.keys": B });
      await output("b.ts").toBe(writtenModule(B, "../schemas/new/b.keys"));
    }
    rmSync(join(folder, "schemas/a.keys"));
    await output("a.ts").toBeUndefined();
    writeFiles(folder, { "schemas/a.keys": B });
    await output("a.ts").toBe(writtenModule(B, "../schemas/a.keys"));
    expect(watcher.running()).toBe(true);
  },
);

test.each([[[]], [["db.keys"]]])("--watch %j follows a schema's versions, from the first on", async (paths) => {
  const schema = "table T = 1 { id: int key (id) }";
  const folder = scratchFolder({ "db.keys": schema, "centimal.json": '{ "runtime": "runtime.js" }' });
  const watcher = await start(process.execPath, [CLI, "generate", "--watch", ...paths], { cwd: folder });
  onTestFinished(() => watcher.stop());
  await expect.poll(() => watcher.output, PATIENCE).toContain("watching");
  const versions = () => expect.poll(() => readFiles(folder)["generated/db.ts"].match(/{ digest: /g)?.length, PATIENCE);
  writeFiles(folder, { "db.versions/1.keys": schema });
  await versions().toBe(1);
  writeFiles(folder, { "db.versions/2.keys": schema });
  await versions().toBe(2);
  rmSync(join(folder, "db.versions/1.keys"));
  await expect.poll(() => watcher.output, PATIENCE).toContain("version-missing");
});

test.each([
  ["the parent of a watched folder", ".", ["app/db/schemas", "--out", "out"]],
  ["the current folder", "app/db", ["--out", "../../out"]],
])("--watch goes on when %s is replaced", async (_, cwd, args) => {
  const folder = scratchFolder({ "app/db/schemas/a.keys": A });
  const watcher = await start(process.execPath, [CLI, "generate", "--watch", ...args], { cwd: join(folder, cwd) });
  onTestFinished(() => watcher.stop());
  const output = (name) => expect.poll(() => readFiles(folder)[`out/${name}`], PATIENCE);
  await expect.poll(() => watcher.output, PATIENCE).toContain("watching");
  for (const [source, added] of [
    [B, "b"],
    [A, "c"],
  ]) {
    rmSync(join(folder, "app"), { recursive: true });
    cpSync(scratchFolder({ "db/schemas/a.keys": source }), join(folder, "app"), { recursive: true });
    await output("a.ts").toBe(writtenModule(source, "../app/db/schemas/a.keys"));
    writeFiles(folder, { [`app/db/schemas/new/${added}.keys`]: B });
    await output(`${added}.ts`).toContain("index B");
  }
});

test("--watch follows a change to the settings", async () => {
  const folder = scratchFolder({ "centimal.json": '{ "paths": ["x"] }', "x/a.keys": A, "y/b.keys": B });
  const watcher = await start(process.execPath, [CLI, "generate", "--watch"], { cwd: folder });
  onTestFinished(() => watcher.stop());
  await expect.poll(() => watcher.output, PATIENCE).toContain("watching");
  writeFiles(folder, { "centimal.json": '{ "paths": ["y"], "out": "other" }' });
  await expect.poll(() => readFiles(folder)["other/b.ts"], PATIENCE).toContain("index B");
});

test("a second plan compiles only the schema that has changed", () => {
  const root = scratchFolder({ "a.keys": A, "b.keys": B });
  const planner = new Planner({ paths: [], root });
  planner.plan();
  writeFiles(root, { "b.keys": B.replace("text", "uuid") });
  const parsed = vi.spyOn(SchemaParser.prototype, "parse");
  const emitted = vi.spyOn(IndexContext.prototype, "keyLiteral");
  onTestFinished(() => vi.restoreAllMocks());
  expect(planner.plan().outputs).toHaveLength(2);
  expect(parsed).toHaveBeenCalledOnce();
  expect(new Set(emitted.mock.contexts.map(({ index }) => index.name))).toEqual(new Set(["B"]));
});

test("a new schema is noticed although its event is lost", async () => {
  const root = scratchFolder({ "a.keys": A });
  const emit = FSWatcher.prototype.emit;
  vi.spyOn(FSWatcher.prototype, "emit").mockImplementation(function (event, ...rest) {
    return event === "all" || emit.call(this, event, ...rest);
  });
  const changed = vi.fn();
  const watcher = new SchemaWatcher({ paths: [], root }, changed, vi.fn());
  onTestFinished(() => watcher.close().then(() => void vi.restoreAllMocks()));
  await watcher.start();
  // Past the looks that follow the start, which would find the file by themselves.
  await setTimeout(800);
  writeFiles(root, { "b.keys": B });
  await expect.poll(() => changed.mock.calls.length, PATIENCE).toBe(1);
});
