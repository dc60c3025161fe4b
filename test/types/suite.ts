import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { STORE_NAMES } from "../../src/code/store-names.js";
import { emitAdapter } from "../../src/emit/adapter.js";
import { emitRuntime, helpersImportedBy } from "../../src/emit/helpers.js";
import { moduleAsDeclarations, toDeclarations } from "../../src/emit/javascript.js";
import { analyzed, EVERYTHING } from "../support/analyze.js";
import { anyIndex, SEED, schemaText } from "../support/arbitrary.js";
import { centimal } from "../support/command.js";
import { projectFolder, readFiles, scratchFolder } from "../support/folders.js";
import { moduleText, sharingText, versionedText } from "../support/load.js";
import { run } from "../support/processes.js";
import { anyTable, tableText } from "../support/random-rows.js";
import { SPLIT_SCHEMAS } from "../support/split.js";
import { AWKWARD, AWKWARD_ROWS, SHOP, TRACKER } from "../tables/tracker.js";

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

/** The words that only a module with tables has, as names of indexes beside a table. One schema has no room for all. */
export function namedBesideTables(taken, schema = TRACKER) {
  const isAdmitted = (name) => analyzed(`table T = 1 { a: bool key (a) } index ${name} { a: bool }`).schema !== null;
  const names = awkwardNames(schema).filter((name) => !taken.includes(name) && isAdmitted(name));
  const halves = [0, 1].map((half) => names.filter((_, at) => at % 2 === half));
  return halves.map((half) => `${schema}${half.map((name) => `index ${name} { a: bool }`).join("\n")}`);
}

/** Indexes with a column of each enum. */
const usesOf = (enums) =>
  Array.from({ length: Math.ceil(enums.length / 64) }, (_, at) => enums.slice(64 * at, 64 * at + 64))
    .map((names, at) => `index Uses${at} { ${names.map((name, column) => `c${column}: ${name}?`)} }`)
    .join("\n");

/** Schemas that use every word of a module as a name of their own. */
function schemasOfNames() {
  const names = awkwardNames();
  const enums = names.filter(
    (name) => analyzed(`enum ${name} { a = 1 }`).schema && !/^(small|large|unused|date|instant|float64)$/i.test(name),
  );
  return [
    namedIndexes(names),
    ...namedBesideTables(names),
    ...namedBesideTables(names, SHOP),
    `${EVERYTHING}${enums.map((name) => `enum ${name} { a = 1 }`).join("\n")}${usesOf(enums)}`,
  ];
}

/** Schemas that test types and their combinations. */
function schemasOfTypes(randomModules) {
  const indexes = fc
    .sample(anyIndex, { seed: SEED, numRuns: 40 })
    .map((index, at) =>
      schemaText({ ...index, table: index.table === null ? null : at }, `K${at}`).replace(/\bEc/g, `E${at}c`),
    );
  return [
    ...fc.sample(anyTable, { seed: SEED, numRuns: Math.min(randomModules, 8) }).map(tableText),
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
}

const numbered = (stem, texts) => Object.fromEntries(texts.map((text, at) => [`${stem}${at}.ts`, text]));

/** Modules and adapters, with a runtime that has just what they import. */
function withRuntime(files) {
  const names = Object.values(files).flatMap((text) => helpersImportedBy(text).flatMap(([, imported]) => imported));
  return { ...files, "runtime.ts": emitRuntime(new Set(names)) };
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
  Object.fromEntries(
    Object.entries(files).map(([name, code]) => {
      const isModule = !/^(runtime|stores\/)/.test(name);
      return [name.replace(/ts$/, "d.ts"), (isModule ? moduleAsDeclarations : toDeclarations)(code)];
    }),
  );

export const CLEAN = { status: 0, output: "" };

const BARE = { ...STRICTEST, target: "es2020", lib: ["es2020"], types: [], declaration: true, outDir: "out" };

/** For steps.ts. Its versions differ in an enum, a table's name, a key, and limits that come and go. */
const HISTORY = [
  `enum Kind { a = 1, b = 2 } table Goods = 1 { id: int, price: float?, kind: Kind key (id) } table Gone = 5 { id: int key (id) }`,
  `enum Kind { a = 1 } table Goods = 1 { id: int, price: float, kind: Kind, cents: int?, parts: { size: int }[] = [], extra: json?
    key (id) unique price = 2 (price, kind) step "cents" } table Gone = 5 { id: int key (id) } table Log = 3 { id: int = auto key (id) }`,
  `enum Kind { x = 1, b = 2 } table Items = 1 { id: int, kind: Kind, cents: int key (id) reserved "price" step "round" }
    table Log = 3 { id: int = auto key (id) } reserved 2, 5`,
];

/** The files that use generated code, and the output that they import, in one of the `FORMS`. */
function usageFiles(text) {
  const wide = Array.from({ length: 64 }, (_, at) => `c${at}: bool`)
    .join()
    .replaceAll(/(c[01]): bool/g, "$1: int");
  const adapters = STORE_NAMES.map((store) => [`stores/${store}.ts`, text.adapter(store)]);
  const output = text.finish({
    ...Object.fromEntries(adapters),
    "shop.ts": text.module(readFileSync("examples/standalone/shop.keys", "utf8")),
    "awkward.ts": text.module(
      `index Awkward { default: int, constructor: int, key: bytes, offset: bigint } index Lists { tags: text[], ids: int[2]? } index Wide { ${wide} }`,
    ),
    "tracker.ts": text.module(TRACKER),
    "rows-shop.ts": text.module(SHOP),
    "history.ts": text.module(HISTORY.at(-1), HISTORY),
  });
  const users = ["tables.ts", "rows.ts", "edge.ts", "steps.ts", "usage.ts", "declarations.ts"].map((name) => [
    name,
    readFileSync(`test/types/${name}`, "utf8"),
  ]);
  return { output, users: Object.fromEntries(users) };
}

const FORMS = {
  "with a runtime": { module: sharingText, adapter: (store) => emitAdapter(store, "runtime.js"), finish: withRuntime },
  "that import nothing": {
    module: (source, versions = []) => versionedText(source, versions),
    adapter: emitAdapter,
    finish: (files) => files,
  },
};

/**
 * Declares the type-level tests for one TypeScript compiler. A module that imports nothing repeats the helpers, which
 * is slow to check. So only a `thorough` run has every test in that form too, as CommonJS and as JavaScript output.
 * The thousands of names take minutes, except in a compiler that `isFast`.
 */
export function typeTests(tsc, { thorough, isFast = false }) {
  // Only names and exports can make a difference to CommonJS, or to declarations.
  const named = ["", EVERYTHING, TRACKER + AWKWARD, AWKWARD_ROWS, ...(isFast ? schemasOfNames() : [])];
  const sources = [...named, ...schemasOfTypes(thorough ? 40 : 2)];
  const forms = Object.entries(FORMS).slice(0, thorough ? 2 : 1);

  // The fewer types a schema has, the more helpers lie in the parts.
  const splitSchemas = { versions: SPLIT_SCHEMAS, dumps: { "db.keys": "table T = 1 { id: int key (id) }" } };
  test.each(
    (thorough ? ["ts", "js"] : ["ts"]).flatMap((language) => Object.keys(splitSchemas).map((last) => [last, language])),
  )("the files of a split runtime compile up to %s, as %s output", async (last, language) => {
    const cwd = scratchFolder(splitSchemas[last]);
    await centimal(cwd, ..."generate --split --runtime runtime.js --store memory --language".split(" "), language);
    const files = readFiles(join(cwd, "generated"));
    expect(Object.keys(files)).toContain(`runtime.${last}.${language}`);
    expect(typeCheck(tsc, files, BARE)).toEqual(CLEAN);
  });

  describe.each(forms)("modules %s", (_, form) => {
    const modules = (some) =>
      form.finish(
        numbered(
          "module",
          some.map((source) => form.module(source)),
        ),
      );

    test("compile as ESM under the strictest flags, without Node's or the DOM's types", () => {
      const files = { ...modules(sources), "alone.ts": moduleText(TRACKER) };
      expect(Object.values(files).join()).not.toContain("@ts-");
      expect(typeCheck(tsc, files, BARE)).toEqual(CLEAN);
    });

    if (thorough) {
      test("compile as CommonJS", () => {
        const options = { ...BARE, verbatimModuleSyntax: false };
        expect(typeCheck(tsc, modules(named), options, "commonjs")).toEqual(CLEAN);
      });

      test("have declarations that compile", () => {
        expect(typeCheck(tsc, asDeclarations(modules(named)), BARE)).toEqual(CLEAN);
      });
    }

    test.each([["TypeScript", true, (files) => files], ...(thorough ? [["JavaScript", false, asDeclarations]] : [])])(
      "give queries and adapters the right types as %s output, with exactOptionalPropertyTypes %s",
      (_, exactOptionalPropertyTypes, convert) => {
        const { output, users } = usageFiles(form);
        const options = {
          ...STRICTEST,
          exactOptionalPropertyTypes,
          types: ["node"],
          skipLibCheck: true,
          composite: true,
          outDir: "out",
        };
        expect(typeCheck(tsc, { ...convert(output), ...users }, options)).toEqual(CLEAN);
      },
    );
  });
}
