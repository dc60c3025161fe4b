import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { consumerProject, runProgram, typeErrors } from "../support/consumer.js";

const text = (name) => readFileSync(`test/released/v1/${name}`, "utf8");

test("a program written against commit f0429a1 compiles, and prints what it printed then", async () => {
  const project = await consumerProject({
    "everything.keys": text("everything.keys"),
    "program.ts": text("program.ts"),
  });
  expect(typeErrors(project)).toBe("");
  expect(await runProgram(project, "program.ts")).toBe(text("program.txt"));
});
