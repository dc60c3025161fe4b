import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { wantsColour } from "../../src/cli/reporter.js";
import { centimal } from "../support/command.js";
import { readFiles, scratchFolder, writeFiles } from "../support/folders.js";
import { CLI, run } from "../support/processes.js";
import { A, B, BAD } from "../support/projects.js";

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

test("format rewrites schemas, checks them, and leaves one with errors alone", async () => {
  const broken = "index   K{a:nope}";
  const folder = scratchFolder({ "a.keys": Buffer.from("\ufeffindex A=1{a:INT}", "utf16le"), "b.keys": B });
  expect(await centimal(folder, "format", "--check")).toMatchObject({ status: 1, stdout: "unformatted a.keys\n" });
  writeFiles(folder, { "c.keys": broken });
  expect(await centimal(folder, "format")).toMatchObject({ status: 1, stdout: "formatted a.keys\n" });
  expect(readFiles(folder)).toEqual({ "a.keys": A, "b.keys": B, "c.keys": broken });
  expect((await centimal(folder, "format", "--check", "a.keys")).status).toBe(0);
});

test("format keeps CRLF line ends, and --check accepts them", async () => {
  const crlf = (text) => text.replaceAll("\n", "\r\n");
  const folder = scratchFolder({
    "a.keys": crlf(A),
    "b.keys": crlf(B.replace(": ", ":")),
    "c.keys": B.replace("\n", "\r\n"),
  });
  expect((await centimal(folder, "format", "--check")).stdout).toBe("unformatted b.keys\nunformatted c.keys\n");
  await centimal(folder, "format");
  expect(readFiles(folder)).toEqual({ "a.keys": crlf(A), "b.keys": crlf(B), "c.keys": B });
});

test("format never makes a file too large to read", async () => {
  const columns = Array.from({ length: 63 }, (_, at) => `c${at}:int`);
  const padded = Array.from({ length: 70 }, (_, at) => `index K${at} { ${"n".repeat(255)}:int,${columns} }`).join("\n");
  const full = `index K {${columns}}/*${"x".repeat(2 ** 20 - 600)}*/`;
  const folder = scratchFolder({ "padded.keys": padded, "full.keys": full });
  expect(await centimal(folder, "format")).toMatchObject({
    status: 1,
    stdout: "formatted padded.keys\n",
    stderr: expect.stringContaining("bytes once formatted"),
  });
  expect(readFiles(folder)["full.keys"] === full).toBe(true);
  expect((await centimal(folder, "format", "--check", "padded.keys")).status).toBe(0);
});
