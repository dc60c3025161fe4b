// What the docs tell a user to type, typed into a shell.
import { symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { centimal } from "../support/command.js";
import { installedFolder, TSCONFIG, typeErrors } from "../support/consumer.js";
import { blocks } from "../support/docs.js";
import { readFiles, scratchFolder, writeFiles } from "../support/folders.js";
import { CLI, git, run, succeed } from "../support/processes.js";
import { commitAll, repository } from "../support/projects.js";
import { followWalkThrough } from "../support/walk-through.js";

test("the walk-through goes as it says, and its files compile", () => {
  const cwd = installedFolder({ "tsconfig.json": TSCONFIG });
  symlinkSync(resolve("node_modules/.bin/tsx"), join(cwd, "node_modules/.bin/tsx"));
  followWalkThrough(cwd, process.env);
  expect(typeErrors(cwd)).toBe("");
});

const shell = (cwd, script) =>
  run("bash", ["-ec", script.replaceAll("npx centimal", '"$0" "$1"'), process.execPath, CLI], { cwd });

test("the CI recipe passes a clean branch, and fails one that breaks or is not frozen", async () => {
  const schema = (type) => `index A = 1 {\n  a: ${type}\n}\n`;
  const origin = repository({ "a.keys": schema("int"), "a.versions/1.keys": schema("int") });
  const cwd = scratchFolder();
  git(cwd, "clone", origin, ".");
  const statusWith = async (files) => {
    writeFiles(cwd, files);
    await centimal(cwd, "generate");
    return shell(cwd, blocks("sh", ["docs/start.md"]).at(-1).code).status;
  };
  expect([
    await statusWith({ "a.keys": schema("bigint") }),
    await statusWith({ "a.versions/2.keys": schema("bigint") }),
    await statusWith({ "a.versions/1.keys": schema("bool") }),
  ]).toEqual([1, 0, 1]);
});

test("the recipe for a merge keeps main's version, and makes the branch's edits the next", async () => {
  const schema = (...more) => `table T = 1 {\n  id: int\n  key (id)\n${more.join("\n")}\n}\n`;
  const [theirs, ours] = ["a", "b"].map((name) => `${name}: int? index ${name} = 2 (${name})`);
  const cwd = repository({ "db.keys": schema(), "db.versions/1.keys": schema() });
  git(cwd, "branch", "feature");
  for (const [branch, edit] of [
    ["main", theirs],
    ["feature", ours],
  ]) {
    git(cwd, "checkout", branch);
    writeFiles(cwd, { "db.keys": schema(edit) });
    await centimal(cwd, "freeze");
    commitAll(cwd);
  }
  expect(() => git(cwd, "merge", "main")).toThrow();
  writeFiles(cwd, { "db.keys": schema(theirs, ours.replace("2", "3")) });
  expect((await centimal(cwd, "check")).stderr).toContain(
    "version 2 was made twice: db.versions/2.keys has a merge conflict",
  );

  writeFiles(cwd, { "db.keys": schema(theirs, ours) });
  expect(shell(cwd, blocks("sh", ["docs/migrate.md"]).at(-1).code)).toMatchObject({ status: 0, stderr: "" });
  expect(readFiles(join(cwd, "db.versions"))).toEqual({
    "1.keys": schema(),
    "2.keys": schema(theirs),
    "3.keys": schema(theirs, ours.replace("2", "3")),
  });
  expect((await centimal(cwd, "breaking", "--against", "main")).status).toBe(0);
});

test("the cities example answers its questions", () => {
  expect(succeed(process.execPath, ["--import", "tsx", "examples/cities.ts"])).toMatch(
    /135,233 places ▪+ [\d,]+ rows a second.*Tokyo.*Sapporo.*The next page\s+[\d,]+\s+Kobe.*San Francisco de .*Longyearbyen.*GeoNames/s,
  );
});
