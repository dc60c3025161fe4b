import { symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { EVERYTHING } from "../support/analyze.js";
import { readFiles, scratchFolder, writeFiles } from "../support/folders.js";
import { moduleText } from "../support/load.js";
import { run } from "../support/processes.js";

const output = { ...readFiles("generated"), "everything.ts": moduleText(EVERYTHING) };
const inSource = (change) =>
  Object.fromEntries(Object.entries(output).map(([name, code]) => [`src/${name}`, change(code)]));

const cwd = scratchFolder({
  "tsconfig.json": '{ "compilerOptions": { "strict": true, "target": "es2022", "module": "nodenext" } }',
  "eslint.config.mjs": `import ts from "typescript-eslint";
    export default [...ts.configs.strictTypeChecked, ...ts.configs.stylisticTypeChecked,
      { languageOptions: { parserOptions: { projectService: true } } }];`,
});
symlinkSync(resolve("test/toolchains/node_modules"), join(cwd, "node_modules"), "junction");
const installed = (name) => resolve("test/toolchains/node_modules/.bin", name);

test.each([
  ["ESLint", installed("eslint"), ["--max-warnings=0", "src"]],
  ["Prettier", installed("prettier"), ["--check", "src"]],
  ["Prettier with other options", installed("prettier"), ["--check", "--use-tabs", "--single-quote", "src"]],
  ["Biome", resolve("node_modules/.bin/biome"), ["ci", "--error-on-warnings", "src"]],
])("%s leaves modules and adapters alone, and would not without the comments that say so", (_, command, args) => {
  writeFiles(
    cwd,
    inSource((code) => code),
  );
  expect(run(command, args, { cwd })).toMatchObject({ status: 0 });
  writeFiles(
    cwd,
    inSource((code) => code.replace(/^.*(eslint-disable|prettier-ignore|biome-ignore-all).*\n/gm, "")),
  );
  expect(run(command, args, { cwd })).toMatchObject({ status: 1 });
});
