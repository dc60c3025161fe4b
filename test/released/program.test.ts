import { expect, test } from "vitest";
import { consumerProject, runProgram, typeErrors } from "../support/consumer.js";
import { readFiles } from "../support/folders.js";

const [keys, tables] = ["v1", "tables-v1"].map((folder) => readFiles(`test/released/${folder}`));
const project = await consumerProject({ ...keys, ...tables, "keys.ts": keys["program.ts"] });

test("the programs that were written against released commits compile", () => {
  expect(typeErrors(project)).toBe("");
});

test.each([
  ["f0429a1", "keys.ts", keys],
  ["eaae79b", "program.ts", tables],
])("the program against commit %s prints what it printed then", async (_, program, files) => {
  expect(await runProgram(project, program)).toBe(files["program.txt"]);
});
