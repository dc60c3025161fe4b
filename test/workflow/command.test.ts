import { mkdirSync, readFileSync, renameSync, rmSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { wantsColour } from "../../src/cli/reporter.js";
import { centimal } from "../support/command.js";
import { readFiles, scratchFolder, writeFiles } from "../support/folders.js";
import { moduleText } from "../support/load.js";
import { CLI, git, PATIENCE, run, start } from "../support/processes.js";

const A = "index A = 1 {\n  a: int\n}\n";
const B = "index B = 1 {\n  b: text\n}\n";
const BAD = "index A {\n  a: integer\n}\n";

test("--help, --version and wrong calls", async () => {
  const folder = scratchFolder({ "a.keys": A, "notes.txt": "", "empty/x": "" });
  expect((await centimal(folder, "--version")).stdout.trim()).toBe(
    JSON.parse(readFileSync("package.json", "utf8")).version,
  );
  expect(await centimal(folder, "--help")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/generate.*check.*format.*breaking.*inspect/s),
  });
  for (const [args, message] of [
    [[], "Usage"],
    [["genrate"], "Did you mean generate"],
    [["generate", "--nope"], "unknown option"],
    [["generate", "--store", "lmdb,mongo"], 'unknown store "mongo"'],
    [["generate", "--check", "--watch"], "cannot be used with"],
    [["generate", "--watch", "missing"], "no such file"],
    [["generate", "--out", "notes.txt"], "notes.txt"],
    [["generate", "empty"], "no .keys files in empty"],
    [["check", "missing.keys"], "cannot read missing.keys: no such file"],
    [["format", "notes.txt"], "not a .keys file"],
    [["breaking"], "--against"],
    [["breaking", "--against", "nothing"], "no file, folder or git ref"],
  ]) {
    expect(await centimal(folder, ...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  }
});

test("a diagnostic shows its place, and reaches a terminal as text", async () => {
  const folder = scratchFolder({ "a\u001b.keys": "index A {\n\t中: integer // \u001b[2J\n}" });
  expect(await centimal(folder, "check")).toEqual({
    status: 1,
    stdout: "",
    stderr: `a\\u{1b}.keys:2:5: error unknown-type: unknown type "integer"
  2 |   中: integer // \\u{1b}[2J
    |       ^^^^^^^
  hint: did you mean int?

1 error
`,
  });
  expect(JSON.parse((await centimal(folder, "check", "--json")).stdout).diagnostics).toMatchObject([
    { code: "unknown-type", line: 2 },
  ]);
});

test("colour needs a terminal, and no NO_COLOR", () => {
  const forced = run(process.execPath, [CLI, "check"], {
    cwd: scratchFolder({ "a.keys": BAD }),
    env: { CI: "true", FORCE_COLOR: "1" },
  });
  expect(forced.stderr).not.toContain("\u001b");
  expect(wantsColour({ isTTY: true }, {})).toBe(true);
  expect(wantsColour({ isTTY: true }, { NO_COLOR: "1" })).toBe(false);
});

describe("generate", () => {
  test("finds schemas, writes only what changed, and writes adapters on request", async () => {
    const folder = scratchFolder({ "a.keys": A, "deep/b.keys": B, "node_modules/x/c.keys": BAD, ".cache/d.keys": BAD });
    expect((await centimal(folder, "generate", "--store", "lmdb,level")).status).toBe(0);
    const output = readFiles(join(folder, "generated"));
    expect(Object.keys(output).sort()).toEqual(["a.ts", "b.ts", "stores/level.ts", "stores/lmdb.ts"]);
    expect(output["b.ts"]).toBe(moduleText(B, "b.keys"));
    const { ino } = statSync(join(folder, "generated/a.ts"));
    expect((await centimal(folder, "generate", ".", "a.keys")).stdout).toBe("2 files up to date\n");
    expect(statSync(join(folder, "generated/a.ts")).ino).toBe(ino);
    expect(readFiles(join(folder, "generated"))).toEqual(output);
  });

  test("--check names stale, missing and orphaned output, and accepts CRLF", async () => {
    const folder = scratchFolder({ "a.keys": A, "b.keys": B, "c.keys": B });
    await centimal(folder, "generate");
    writeFiles(folder, { "generated/a.ts": moduleText(A, "a.keys").replaceAll("\n", "\r\n") });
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
      "generated/copy.ts": moduleText(A, "a.keys"),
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
    expect(readFiles(join(folder, "generated"))).toEqual({ "a.ts": moduleText(A, "a.keys") });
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
    const result = run("bash", ["-c", 'ulimit -f 32; exec "$0" "$1" generate', process.execPath, CLI], { cwd: folder });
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
    expect(readFiles(folder)["generated/a.ts"]).toBe(moduleText(A, "a.keys"));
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
    expect(readFiles(join(folder, "out"))).toEqual({ "a.ts": moduleText(source, "a.keys") });
  });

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
        await output("a.ts").toBe(moduleText(source, "a.keys"));
      }
      if (!paths[0]?.endsWith(".keys")) {
        mkdirSync(join(folder, "schemas/new"));
        writeFiles(folder, { "schemas/new/b.keys": B });
        await output("b.ts").toBe(moduleText(B, "b.keys"));
      }
      rmSync(join(folder, "schemas/a.keys"));
      await output("a.ts").toBeUndefined();
      writeFiles(folder, { "schemas/a.keys": B });
      await output("a.ts").toBe(moduleText(B, "a.keys"));
      expect(watcher.running()).toBe(true);
    },
  );
});

test("format rewrites schemas, checks them, and leaves one with errors alone", async () => {
  const broken = "index   K{a:nope}";
  const folder = scratchFolder({ "a.keys": Buffer.from("\ufeffindex A=1{a:INT}", "utf16le"), "b.keys": B });
  expect(await centimal(folder, "format", "--check")).toMatchObject({ status: 1, stdout: "unformatted a.keys\n" });
  writeFiles(folder, { "c.keys": broken });
  expect(await centimal(folder, "format")).toMatchObject({ status: 1, stdout: "formatted a.keys\n" });
  expect(readFiles(folder)).toEqual({ "a.keys": A, "b.keys": B, "c.keys": broken });
  expect((await centimal(folder, "format", "--check", "a.keys")).status).toBe(0);
});

describe("breaking", () => {
  const codes = async (folder, ...args) => {
    const { status, stdout } = await centimal(folder, "breaking", "--json", ...args);
    return [status, ...JSON.parse(stdout).findings.map(({ code }) => code)];
  };

  test("against a file or a folder", async () => {
    const folder = scratchFolder({
      "old/a.keys": A,
      "old/b.keys": B,
      "new/a.keys": A.replace("int", "int(0..9)"),
      "new/b.keys": B,
    });
    expect(await codes(folder, "new", "--against", "old")).toEqual([1, "type-narrowed"]);
    expect(await codes(folder, "--against", "old")).toEqual([1, "type-narrowed"]);
    expect(await codes(folder, "old", "--against", "new")).toEqual([0]);
    expect(await codes(folder, "new/b.keys", "--against", "old")).toEqual([0]);
    expect(await codes(folder, "new/b.keys", "--against", "old/a.keys")).toEqual([
      1,
      "renamed",
      "type-narrowed",
      "renamed",
    ]);
    expect((await centimal(folder, "breaking", "new/a.keys", "--against", "old/a.keys")).stdout).toMatch(
      /^new\/a\.keys:2:3: error type-narrowed.*stored key: 01 12 fd\n {2}written as: A \{ a: -1 \}\n +now: refused: .*hint: .*1 breaking change\n$/s,
    );
  });

  test("against a git ref, through moves, renames and deletions", async () => {
    const folder = scratchFolder({ "app/a.keys": A, "app/b $(é).keys": B });
    git(folder, "init", "--initial-branch=main");
    git(folder, "add", ".");
    git(folder, "commit", "--message=first");
    const app = join(folder, "app");
    expect(await codes(app, "--against", "main")).toEqual([0]);
    rmSync(join(app, "a.keys"));
    writeFiles(app, { "moved/renamed.keys": A.replace("int", "int desc"), "c.keys": "index C { c: bool }" });
    expect(await codes(folder, "--against", "HEAD")).toEqual([1, "direction-changed", "new-schema"]);
    rmSync(join(app, "moved"), { recursive: true });
    expect(await codes(app, "--against", "HEAD")).toEqual([1, "new-schema", "index-dropped"]);
    expect(await codes(app, "b $(é).keys", "--against", "HEAD")).toEqual([0]);
    writeFiles(app, { "d.keys": B.replace("text", "bool") });
    expect(await codes(app, "d.keys", "--against", "HEAD")).toEqual([0, "new-schema"]);
    for (const ref of ["no-such-branch", "--output=made", "HEAD; touch made"])
      expect((await centimal(app, "breaking", `--against=${ref}`)).status).toBe(2);
    expect(readFiles(app)).not.toHaveProperty("made");
  });
});
