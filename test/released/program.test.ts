import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { centimal } from "../support/command.js";
import { consumerProject, runProgram, typeErrors } from "../support/consumer.js";
import { readFiles } from "../support/folders.js";

const [keys, tables, api] = ["v1", "tables-v1", "api-8cb8c6b"].map((folder) => readFiles(`test/released/${folder}`));
const offered = JSON.parse(api["offered.json"]);

/** A module that compiles only if each export of commit 8cb8c6b is still there, and each value is still a value. */
const everyExport = Object.entries(offered.exports).flatMap(([path, { values, types }], at) => [
  `export type { ${types.map((name) => `${name} as ${name}${at}`)} } from "${path}";`,
  `import * as module${at} from "${path}";`,
  `export const values${at}: unknown[] = [${values.map((name) => `module${at}.${name}`)}];`,
]);

const project = await consumerProject({
  ...keys,
  ...tables,
  ...api,
  "keys.ts": keys["program.ts"],
  "every-export.ts": everyExport.join("\n"),
});

test("the programs that were written against released commits compile, and every export is still there", () => {
  expect(typeErrors(project)).toBe("");
});

test.each([
  ["f0429a1", "keys.ts", keys["program.txt"]],
  ["eaae79b", "program.ts", tables["program.txt"]],
  ["8cb8c6b", "library.ts", api["library.txt"]],
])("the program against commit %s prints what it printed then", async (_, program, printed) => {
  expect(await runProgram(project, program)).toBe(printed);
});

test("the package still exports each of its paths", () => {
  const { exports } = JSON.parse(readFileSync("package.json", "utf8"));
  expect(Object.keys(exports)).toEqual(expect.arrayContaining(offered.paths));
});

test.each(Object.entries(offered.commands))("`centimal %s` still has its flags", async (command, flags) => {
  const { stdout } = await centimal(project, ...(command ? [command] : []), "--help");
  expect(stdout).toContain(`Usage: centimal ${command}`);
  expect(stdout.match(/(?<=^ {2}(-\w, )?)--[\w-]+/gm)).toEqual(expect.arrayContaining(flags));
});
