import { renameSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { centimal } from "../support/command.js";
import { readFiles, scratchFolder, writeFiles } from "../support/folders.js";
import { CLI, run, succeed } from "../support/processes.js";
import { A, B, BAD, writtenModule } from "../support/projects.js";

test("finds schemas, writes only what changed, and writes adapters on request", async () => {
  const folder = scratchFolder({ "a.keys": A, "deep/b.keys": B, "node_modules/x/c.keys": BAD, ".cache/d.keys": BAD });
  expect((await centimal(folder, "generate", "--store", "lmdb,level")).status).toBe(0);
  const output = readFiles(join(folder, "generated"));
  expect(Object.keys(output).sort()).toEqual(["a.ts", "b.ts", "stores/level.ts", "stores/lmdb.ts"]);
  expect(output["b.ts"]).toBe(writtenModule(B, "../deep/b.keys"));
  const { ino } = statSync(join(folder, "generated/a.ts"));
  expect((await centimal(folder, "generate", ".", "a.keys")).stdout).toBe("2 files up to date\n");
  expect(statSync(join(folder, "generated/a.ts")).ino).toBe(ino);
  expect(readFiles(join(folder, "generated"))).toEqual(output);
});

test("--check names stale, missing and orphaned output, and accepts CRLF", async () => {
  const folder = scratchFolder({ "a.keys": A, "b.keys": B, "c.keys": B });
  await centimal(folder, "generate");
  writeFiles(folder, { "generated/a.ts": writtenModule(A, "../a.keys").replaceAll("\n", "\r\n") });
  expect((await centimal(folder, "generate", "--check")).status).toBe(0);
  renameSync(join(folder, "c.keys"), join(folder, "d.keys"));
  writeFiles(folder, { "b.keys": A });
  const before = readFiles(folder);
  expect(await centimal(folder, "generate", "--check")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("stale generated/b.ts\nmissing generated/d.ts\norphaned generated/c.ts\n"),
  });
  expect(JSON.parse((await centimal(folder, "generate", "--check", "--json")).stdout).files).toContainEqual({
    path: "generated/b.ts",
    status: "stale",
  });
  expect(readFiles(folder)).toEqual(before);
  expect((await centimal(folder, "generate")).stdout).toBe(
    "wrote generated/b.ts\nwrote generated/d.ts\nremoved generated/c.ts\n",
  );
});

test("keeps files that are not its own, and modules whose schema it was not asked about", async () => {
  const folder = scratchFolder({
    "x/a.keys": A,
    "y/b.keys": B,
    "generated/mine.ts": "// mine",
    "generated/copy.ts": writtenModule(A, "../x/a.keys"),
  });
  await centimal(folder, "generate", "x");
  await centimal(folder, "generate", "y/b.keys");
  const before = readFiles(join(folder, "generated"));
  expect(Object.keys(before).sort()).toEqual(["a.ts", "b.ts", "copy.ts", "mine.ts"]);
  writeFiles(folder, { "mine.keys": A, "x/a.keys": B });
  expect(await centimal(folder, "generate")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("mine.ts was not written by Centimal"),
  });
  expect(readFiles(join(folder, "generated"))).toEqual(before);
});

test.each([
  ["a schema error", { "b.keys": BAD }, "unknown-type"],
  ["two schemas with one name", { "sub/A.keys": A }, "output-clash"],
])("after %s, earlier output is as it was", async (_, files, code) => {
  const folder = scratchFolder({ "a.keys": A });
  await centimal(folder, "generate");
  writeFiles(folder, { "a.keys": B, ...files });
  expect(await centimal(folder, "generate")).toMatchObject({ status: 1, stderr: expect.stringContaining(code) });
  expect(readFiles(join(folder, "generated"))).toEqual({ "a.ts": writtenModule(A, "../a.keys") });
});

test("a write that fails part of the way changes nothing", async () => {
  const folder = scratchFolder({ "a.keys": A, "b.keys": A });
  await centimal(folder, "generate");
  const before = readFiles(join(folder, "generated"));
  // The first module fits under the cap on file size, and the second does not.
  writeFiles(folder, {
    "a.keys": "",
    "b.keys": Array.from({ length: 30 }, (_, at) => `index K${at} { a: int }`).join("\n"),
  });
  const result = run("bash", ["-c", 'ulimit -f 64; exec "$0" "$1" generate', process.execPath, CLI], { cwd: folder });
  expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining("cannot write generated/b.ts") });
  expect(readFiles(join(folder, "generated"))).toEqual(before);
});

test("a run that is killed while it writes leaves the old module", async () => {
  const killer = `const fs = require("node:fs"), write = fs.writeFileSync;
      fs.writeFileSync = (path, text) => { write(path, text.slice(0, 100)); process.kill(process.pid, "SIGKILL"); };`;
  const folder = scratchFolder({ "a.keys": A, "killer.cjs": killer });
  await centimal(folder, "generate");
  writeFiles(folder, { "a.keys": B });
  expect(run(process.execPath, ["--require", "./killer.cjs", CLI, "generate"], { cwd: folder }).status).toBeNull();
  expect(readFiles(folder)["generated/a.ts"]).toBe(writtenModule(A, "../a.keys"));
});

test("input past the limits is refused under a small heap", () => {
  const folder = scratchFolder({ "many.keys": "index K{a:int}".repeat(70_000), "junk.keys": "{".repeat(1e6) });
  symlinkSync("/dev/zero", join(folder, "endless.keys"));
  for (const [file, code] of [
    ["many.keys", "too-large"],
    ["endless.keys", "too-large"],
    ["junk.keys", "syntax"],
  ]) {
    const result = run(process.execPath, ["--max-old-space-size=256", CLI, "generate", file], { cwd: folder });
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining(code) });
  }
});

test("output is the same under any locale, time zone and working folder", () => {
  const source = "/// Iİı\nINDEX I = 1234567 { at: TIMESTAMP, i: INT(-1000000..1000000) }";
  const folder = scratchFolder({ "deep/a.keys": source });
  const env = { ...process.env, LC_ALL: "tr_TR.UTF-8", TZ: "Pacific/Chatham" };
  run(process.execPath, [CLI, "generate", join(folder, "deep/a.keys"), "--out", "../out"], {
    cwd: join(folder, "deep"),
    env,
  });
  expect(readFiles(join(folder, "out"))).toEqual({ "a.ts": writtenModule(source, "../deep/a.keys") });
});

test("an adapter that is there is kept up to date when its flag is forgotten", async () => {
  const folder = scratchFolder({ "a.keys": A });
  await centimal(folder, "generate", "--store", "redis");
  const fresh = readFiles(folder);
  writeFiles(folder, { "generated/stores/redis.ts": "// @generated by Centimal. Do not edit.\n" });
  expect(await centimal(folder, "generate", "--check")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("stale generated/stores/redis.ts"),
  });
  await centimal(folder, "generate");
  expect(readFiles(folder)).toEqual(fresh);
});

test("a forgotten --out is pointed out when it leaves a module stale", async () => {
  const folder = scratchFolder({ "a.keys": A });
  await centimal(folder, "generate", "--out", "src/keys");
  expect((await centimal(folder, "generate")).stderr).toBe("");
  writeFiles(folder, { "a.keys": B });
  expect((await centimal(folder, "generate")).stderr).toMatch(/src\/keys\/a\.ts is stale.*centimal\.json/);
});

test("JavaScript output runs as it is, and replaces ours in the other language alone", async () => {
  const main = `import { A } from "./generated/a.js"; import { redisKeys } from "./generated/stores/redis.js";
    console.log(redisKeys(A).encode({ a: 42 }).toString("hex"));`;
  const folder = scratchFolder({
    "a.keys": A,
    "main.js": main,
    "package.json": '{ "type": "module" }',
    "generated/mine.js": "",
  });
  const names = () => Object.keys(readFiles(join(folder, "generated"))).sort();
  await centimal(folder, "generate", "--store", "redis");
  expect((await centimal(folder, "generate", "--language", "js")).status).toBe(0);
  expect(names()).toEqual(["a.d.ts", "a.js", "mine.js", "stores/redis.d.ts", "stores/redis.js"]);
  expect(succeed(process.execPath, ["main.js"], { cwd: folder })).toBe("011854\n");
  expect((await centimal(folder, "generate", "--language", "js", "--check")).status).toBe(0);
  await centimal(folder, "generate");
  expect(names()).toEqual(["a.ts", "mine.js", "stores/redis.ts"]);

  // What tsc writes beside a module has its header too.
  writeFiles(folder, { "generated/a.js": writtenModule(A, "../a.keys").replaceAll("\n\n", "\n") });
  expect((await centimal(folder, "generate")).stdout).toBe("1 file up to date\n");
  expect((await centimal(folder, "generate", "--language", "go")).stderr).toContain("choose from ts, js");
});
