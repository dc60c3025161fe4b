// The check of the layers, which `npm run lint` runs.
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { layerFaults } from "../../scripts/layers/faults.js";
import { scratchFolder } from "../support/folders.js";
import { run } from "../support/processes.js";

test("imports from earlier layers, and within one, pass", () => {
  expect(
    layerFaults({
      "src/cli/a.ts": 'import "node:fs"; import "../lsp/b.js"; import "../../grammar/c.js"; import "commander";',
      "src/emit/a.ts": 'import "ts-morph"; // import "../cli/a.js";',
      "src/stores/a.ts": 'import "../tables/store/a.js"; import "../runtime/a.js";',
    }),
  ).toEqual([]);
});

test.each([
  ["src/tables/rows/cbor/a.ts", 'import { b } from "../../writes/b.js";', "src/tables/writes/b.ts"],
  ["src/check/a.ts", 'import type { B } from "../emit/b.js";', "src/emit/b.ts"],
  ["src/check/a.ts", 'export { b } from "../emit/b.js";', "src/emit/b.ts"],
  ["src/check/a.ts", 'await import("../emit/b.js");', "src/emit/b.ts"],
  ["src/check/a.ts", 'import "../../bench/b.js";', "bench/b.ts"],
  ["src/runtime/a.ts", 'import "../../grammar/b.js";', "grammar/b.ts"],
  ["src/stores/a.ts", 'import "../tables/rows/b.js";', "src/tables/rows/b.ts"],
  ["src/files/a.ts", 'import "ts-morph";', "ts-morph"],
  ["src/emit/a.ts", 'import "node:fs";', "node:fs"],
  ["src/emit/a.ts", 'import "fs";', "fs"],
])("%s may not have %s", (file, text, imported) => {
  expect(layerFaults({ [file]: text })).toEqual([`${file} may not import ${imported}`]);
});

test("the command fails for a circle that a type closes, and for a file in no layer", () => {
  const cwd = scratchFolder({
    "src/check/a.ts": 'import { b } from "./b.js";',
    "src/check/b.ts": 'import { c } from "./c.js";',
    "src/check/c.ts": 'import type { A } from "./a.js";',
    "src/tables/stray.ts": "",
  });
  const args = ["node_modules/tsx/dist/cli.mjs", "scripts/layers/check.ts"].map((path) => resolve(path));
  const { status, stderr } = run(process.execPath, args, { cwd });
  expect([status, ...stderr.split("\n").slice(0, 3)]).toEqual([
    1,
    "src/tables/stray.ts belongs to no layer",
    "A circle of imports: src/check/a.ts -> src/check/b.ts -> src/check/c.ts -> src/check/a.ts",
    "",
  ]);
});
