import { expect, test } from "vitest";
import { consumerProject, runProgram, typeErrors } from "../support/consumer.js";
import { readFiles } from "../support/folders.js";

test.each([
  ["f0429a1", "v1"],
  ["eaae79b", "tables-v1"],
])("a program written against commit %s compiles, and prints what it printed then", async (_, folder) => {
  const files = readFiles(`test/released/${folder}`);
  const project = await consumerProject(files);
  expect(typeErrors(project)).toBe("");
  expect(await runProgram(project, "program.ts")).toBe(files["program.txt"]);
});
