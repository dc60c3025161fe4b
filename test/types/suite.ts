import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { toDeclarations } from "../../src/emit/javascript.js";
import { analyzed, EVERYTHING } from "../support/analyze.js";
import { anyIndex, SEED, schemaText } from "../support/arbitrary.js";
import { projectFolder, readFiles } from "../support/folders.js";
import { moduleText } from "../support/load.js";
import { run } from "../support/processes.js";
import { AWKWARD, TRACKER } from "../tables/tracker.js";

export const STRICTEST = {
  strict: true,
  noUncheckedIndexedAccess: true,
  exactOptionalPropertyTypes: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  noImplicitOverride: true,
  noImplicitReturns: true,
  noFallthroughCasesInSwitch: true,
  noPropertyAccessFromIndexSignature: true,
  verbatimModuleSyntax: true,
  erasableSyntaxOnly: true,
  module: "nodenext",
  target: "es2022",
};

/** Every word of a module that holds every helper, and more, as far as the checker admits it as a name. */
export function awkwardNames(schema = EVERYTHING) {
  const others =
    "exports require module Promise Error NaN then name type as of async declare abstract keyof infer readonly unique is namespace global get constructor";
  const words = new Set(
    `${moduleText(schema).replace(/\/\*.*?\*\/|\/\/[^\n]*/gs, "")} ${others}`.match(/\b[A-Za-z_]\w*/g),
  );
  const { indexes, enums } = analyzed(schema).schema;
  for (const { name } of [...indexes, ...enums]) words.delete(name);
  return [...words].filter((name) => analyzed(`index ${name} { a: bool }`).schema !== null);
}

export const namedIndexes = (names) =>
  `${EVERYTHING}${names.map((name, at) => `index ${name} = ${at + 1000} { a: bool }`).join("\n")}`;

/** The words that only a module with tables has, as names of indexes beside a table. */
export function namedBesideTables(taken) {
  const isAdmitted = (name) => analyzed(`table T = 1 { a: bool key (a) } index ${name} { a: bool }`).schema !== null;
  const names = awkwardNames(TRACKER).filter((name) => !taken.includes(name) && isAdmitted(name));
  return `${TRACKER}${names.map((name) => `index ${name} { a: bool }`).join("\n")}`;
}

/** Indexes with a column of each enum. */
const usesOf = (enums) =>
  Array.from({ length: Math.ceil(enums.length / 64) }, (_, at) => enums.slice(64 * at, 64 * at + 64))
    .map((names, at) => `index Uses${at} { ${names.map((name, column) => `c${column}: ${name}?`)} }`)
    .join("\n");

/** The modules that test names, and then those that test types and their combinations. */
function modules(randomModules) {
  const names = awkwardNames();
  const enums = names.filter(
    (name) => analyzed(`enum ${name} { a = 1 }`).schema && !/^(small|large|unused|date|instant|float64)$/i.test(name),
  );
  const indexes = fc
    .sample(anyIndex, { seed: SEED, numRuns: 40 })
    .map((index, at) =>
      schemaText({ ...index, table: index.table === null ? null : at }, `K${at}`).replace(/\bEc/g, `E${at}c`),
    );
  const sources = [
    "",
    EVERYTHING,
    TRACKER + AWKWARD,
    namedIndexes(names),
    namedBesideTables(names),
    `${EVERYTHING}${enums.map((name) => `enum ${name} { a = 1 }`).join("\n")}${usesOf(enums)}`,
    ...Array.from({ length: randomModules }, (_, module) =>
      indexes.filter((_, at) => at % randomModules === module).join(""),
    ),
    ...[
      "int",
      "int(1..9)",
      "bigint",
      "float",
      "float64",
      "date",
      "instant",
      "uuid[]",
      "text[2] collate casefold",
      "decimal",
      "bool",
      "timestamp",
      "text",
      "bytes raw",
      "uuid raw",
      "any",
    ].map((type) => `index K { a: ${type} }`),
  ];
  return Object.fromEntries(sources.map((source, at) => [`module${at}.ts`, moduleText(source)]));
}

export function typeCheck(tsc, files, compilerOptions, type = "module") {
  const folder = projectFolder({
    ...files,
    "package.json": JSON.stringify({ type }),
    "tsconfig.json": JSON.stringify({ compilerOptions }),
  });
  const { status, stdout, stderr } = run(process.execPath, [tsc, "--project", join(folder, "tsconfig.json")]);
  return { status, output: (stdout + stderr).slice(0, 6000) };
}

const asDeclarations = (files) =>
  Object.fromEntries(Object.entries(files).map(([name, code]) => [name.replace(/ts$/, "d.ts"), toDeclarations(code)]));

export const CLEAN = { status: 0, output: "" };

/**
 * Declares the type-level tests for one TypeScript compiler. Every module repeats its helpers, which is most of the
 * time, so the 40 random indexes share `randomModules` modules.
 */
export function typeTests(tsc, { randomModules }) {
  const bare = { ...STRICTEST, target: "es2020", lib: ["es2020"], types: [], declaration: true, outDir: "out" };
  const files = modules(randomModules);

  test("modules compile as ESM under the strictest flags, without Node's or the DOM's types", () => {
    expect(Object.values(files).join()).not.toContain("@ts-");
    expect(typeCheck(tsc, files, bare)).toEqual(CLEAN);
  });

  test("modules compile as CommonJS", () => {
    // Only names and exports can make a difference here.
    const named = Object.fromEntries(Object.entries(files).slice(0, 6));
    expect(typeCheck(tsc, named, { ...bare, verbatimModuleSyntax: false }, "commonjs")).toEqual(CLEAN);
  });

  test.each([
    ["TypeScript", true, (files) => files],
    ["JavaScript", false, asDeclarations],
  ])(
    "queries and adapters have the right types as %s output, with exactOptionalPropertyTypes %s",
    (_, exactOptionalPropertyTypes, convert) => {
      const wide = Array.from({ length: 64 }, (_, at) => `c${at}: bool`)
        .join()
        .replaceAll(/(c[01]): bool/g, "$1: int");
      const usage = {
        ...convert(readFiles("generated")),
        "awkward.ts": moduleText(
          `index Awkward { default: int, constructor: int, key: bytes, offset: bigint } index Lists { tags: text[], ids: int[2]? } index Wide { ${wide} }`,
        ),
        "tracker.ts": moduleText(TRACKER),
        "tables.ts": readFileSync("test/types/tables.ts", "utf8"),
        "usage.ts": readFileSync("test/types/usage.ts", "utf8"),
        "declarations.ts": readFileSync("test/types/declarations.ts", "utf8"),
      };
      const options = {
        ...STRICTEST,
        exactOptionalPropertyTypes,
        types: ["node"],
        skipLibCheck: true,
        composite: true,
        outDir: "out",
      };
      expect(typeCheck(tsc, usage, options)).toEqual(CLEAN);
    },
  );
}
