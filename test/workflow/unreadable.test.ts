import { chmodSync, readFileSync, renameSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { centimal } from "../support/command.js";
import { scratchFolder, writeFiles } from "../support/folders.js";
import { CLI, run } from "../support/processes.js";
import { A, B, repository } from "../support/projects.js";

/** Root reads any folder, unless it gives that power up. */
function unprivileged(cwd, ...args) {
  const prefix = process.getuid() === 0 ? ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] : [];
  const [program, ...rest] = [...prefix, process.execPath, CLI, ...args];
  return run(program, rest, { cwd });
}

function close(folder) {
  chmodSync(folder, 0);
  onTestFinished(() => chmodSync(folder, 0o755));
}

const COMMANDS = [["check"], ["format", "--check"], ["generate", "--check"], ["breaking", "--against", "main"]];

test("no command passes over a folder that it cannot read", () => {
  const folder = repository({ "a.keys": A, "closed/b.keys": B });
  close(join(folder, "closed"));
  for (const args of COMMANDS) {
    expect(unprivileged(folder, ...args)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/cannot read closed: permission denied; .*"exclude"/),
    });
  }
});

test("a closed folder among the earlier schemas fails, with no advice to exclude it", () => {
  const folder = scratchFolder({ "new/a.keys": A, "old/a.keys": A, "old/closed/b.keys": B });
  close(join(folder, "old/closed"));
  expect(unprivileged(folder, "breaking", "new", "--against", "old")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/cannot read old\/closed: permission denied\n$/),
  });
});

test.each([
  ["git ignores", { ".gitignore": "volume/\n" }],
  ["the project excludes", { "centimal.json": '{ "exclude": ["volume"] }' }],
])("a closed folder that %s is in nobody's way", (_, files) => {
  const folder = repository({ "a.keys": A, ...files });
  writeFiles(folder, { "volume/data/b.keys": B });
  close(join(folder, "volume"));
  expect(unprivileged(folder, "generate")).toEqual({ status: 0, stdout: "wrote generated/a.ts\n", stderr: "" });
});

test.each([
  ["leads nowhere", "gone.keys", "no such file or folder"],
  ["leads to itself", "b.keys", "its links go round in a circle"],
])("no command passes over a link that %s", async (_, target, reason) => {
  const folder = repository({ "a.keys": A });
  // An editor's lock file, and a link that is no schema.
  for (const name of [".#a.keys", "notes.txt"]) symlinkSync("gone", join(folder, name));
  expect((await centimal(folder, "check")).status).toBe(0);
  symlinkSync(target, join(folder, "b.keys"));
  for (const args of COMMANDS) {
    expect(await centimal(folder, ...args)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(`cannot read b.keys: ${reason}`),
    });
  }
});

test("a module whose schema lies in a closed folder is not overwritten", async () => {
  const folder = scratchFolder({ "a/db.keys": A, "b/db.keys": B });
  await centimal(folder, "generate", "a");
  const before = readFileSync(join(folder, "generated/db.ts"), "utf8");
  close(join(folder, "a"));
  expect(unprivileged(folder, "generate", "b")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("a/db.keys"),
  });
  expect(readFileSync(join(folder, "generated/db.ts"), "utf8")).toBe(before);
});

test("a module whose schema may have moved into a closed folder is not removed", async () => {
  const folder = scratchFolder({ "keys/a.keys": A, "keys/b.keys": B, "closed/.keep": "" });
  await centimal(folder, "generate", "keys");
  renameSync(join(folder, "keys/b.keys"), join(folder, "closed/b.keys"));
  close(join(folder, "closed"));
  expect(unprivileged(folder, "generate", "keys").stderr).toContain("neither found nor known to be gone");
  expect(readFileSync(join(folder, "generated/b.ts"), "utf8")).toContain("index B = 1");
});

test("a module whose schema may have moved into a closed folder is overwritten only by one that it matches", async () => {
  const folder = scratchFolder({ "a/db.keys": A, "b/db.keys": B, "closed/.keep": "" });
  await centimal(folder, "generate", "a");
  const before = readFileSync(join(folder, "generated/db.ts"), "utf8");
  renameSync(join(folder, "a"), join(folder, "closed/a"));
  close(join(folder, "closed"));
  expect(unprivileged(folder, "generate", "b")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("may be the module of a schema at closed, which cannot be read"),
  });
  expect(readFileSync(join(folder, "generated/db.ts"), "utf8")).toBe(before);
  writeFiles(folder, { "b/db.keys": A });
  expect(unprivileged(folder, "generate", "b").status).toBe(0);
  expect(readFileSync(join(folder, "generated/db.ts"), "utf8")).toContain("b/db.keys");
});
