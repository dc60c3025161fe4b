// What the docs tell a user to type, typed into a shell.
import { symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { centimal } from "../support/command.js";
import { installedFolder, TSCONFIG, typeErrors } from "../support/consumer.js";
import { blocks } from "../support/docs.js";
import { scratchFolder, writeFiles } from "../support/folders.js";
import { CLI, git, run, succeed } from "../support/processes.js";
import { followWalkThrough } from "../support/walk-through.js";

test("the walk-through goes as it says, and its files compile", () => {
  const cwd = installedFolder({ "tsconfig.json": TSCONFIG });
  symlinkSync(resolve("node_modules/.bin/tsx"), join(cwd, "node_modules/.bin/tsx"));
  followWalkThrough(cwd, process.env);
  expect(typeErrors(cwd)).toBe("");
});

test("the CI recipe passes a clean branch, and fails a breaking one", async () => {
  const schema = (type) => ({ "a.keys": `index A = 1 {\n  a: ${type}\n}\n` });
  const origin = scratchFolder(schema("int"));
  git(origin, "init", "--initial-branch=main");
  git(origin, "add", ".");
  git(origin, "commit", "--message=first");
  const cwd = scratchFolder();
  git(cwd, "clone", origin, ".");
  const recipe = blocks("sh", ["docs/start.md"]).at(-1).code.replaceAll("npx centimal", '"$0" "$1"');
  for (const [type, status] of Object.entries({ bigint: 0, bool: 1 })) {
    writeFiles(cwd, schema(type));
    await centimal(cwd, "generate");
    expect(run("bash", ["-ec", recipe, process.execPath, CLI], { cwd }).status).toBe(status);
  }
});

test("the cities example answers its questions", () => {
  expect(succeed(process.execPath, ["--import", "tsx", "examples/cities.ts"])).toMatch(
    /135,233 places ▪+ [\d,]+ rows a second.*Tokyo.*Sapporo.*The next page\s+[\d,]+\s+Kobe.*San Francisco de .*Longyearbyen.*GeoNames/s,
  );
});
