import { renameSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { centimal } from "../support/command.js";
import { readFiles, scratchFolder } from "../support/folders.js";
import { CLI, run } from "../support/processes.js";
import { A, writtenModule } from "../support/projects.js";

const ignoringCase = (cwd, ...args) =>
  run(process.execPath, ["--import", resolve("test/support/ignore-case.mjs"), CLI, ...args], { cwd });

describe.each([
  ["tells case apart", centimal],
  ["ignores case", ignoringCase],
])("on a file system that %s", (_, command) => {
  test("renaming Db.keys to db.keys leaves no Db.ts behind", async () => {
    const cwd = scratchFolder({ "Db.keys": A });
    await centimal(cwd, "generate");
    renameSync(join(cwd, "Db.keys"), join(cwd, "db.keys"));
    const checked = await command(cwd, "generate", "--check");
    expect([checked.status, checked.stdout]).toEqual([1, expect.stringContaining("orphaned generated/Db.ts\n")]);
    expect((await command(cwd, "generate")).stdout).toBe("wrote generated/db.ts\nremoved generated/Db.ts\n");
    expect(readFiles(join(cwd, "generated"))).toEqual({ "db.ts": writtenModule(A, "../db.keys") });
  });
});

test("the module of a living schema stays beside one whose name differs in case alone", async () => {
  const cwd = scratchFolder({ "one/Db.keys": A, "two/db.keys": A });
  for (const schema of ["one/Db.keys", "two/db.keys"]) await centimal(cwd, "generate", schema);
  expect(Object.keys(readFiles(join(cwd, "generated"))).sort()).toEqual(["Db.ts", "db.ts"]);
});
