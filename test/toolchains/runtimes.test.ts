import { resolve } from "node:path";
import { buildSync } from "esbuild";
import { describe, expect, test } from "vitest";
import { node24 } from "../../scripts/processes.js";
import { scratchFolder, writeFiles } from "../support/folders.js";
import { moduleText } from "../support/load.js";
import { CLI, succeed } from "../support/processes.js";
import { casefold } from "../support/reference.js";
import { SPLIT_SCHEMAS, SPLIT_STAGES, splitProgram } from "../support/split.js";
import { allCodePoints, vectorRow, vectors, vectorValue } from "../support/vectors.js";

// Prints each key twice: as written from its values, and as written again after decoding the expected bytes.
const main = `
${vectors.map((_, at) => `import { K as K${at} } from "./module${at}.ts";`).join("\n")}
const codecs = [${vectors.map((_, at) => `K${at}`)}];
${vectorValue}
${vectorRow}
const hex = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
const target = new Uint8Array(5000);
for (const [at, { columns, keys }] of ${JSON.stringify(vectors)}.entries()) {
  const { encode, encodeInto, decode } = codecs[at];
  for (const [values, expected] of keys) {
    const again = target.subarray(0, encodeInto(decode(vectorValue("bytes", expected)), target, 0));
    console.log(hex(encode(vectorRow(columns, values))), hex(again));
  }
}`;

// Prints all text as it comes back from a key, through whichever routines for long text the runtime has.
const folding = `import { K } from "./text.ts";
${allCodePoints}
for (const text of allCodePoints()) console.log(JSON.stringify(K.decode(K.encode({ folded: text, plain: text }))));`;

const cwd = scratchFolder({
  "package.json": '{ "type": "module" }',
  "main.js": main,
  "folding.js": folding,
  "text.ts": moduleText("index K { folded: text collate casefold, plain: text desc }"),
  ...Object.fromEntries(vectors.map(({ schema }, at) => [`module${at}.ts`, moduleText(schema)])),
});

// Two schemas and an adapter that share a runtime, in each language.
const sharing = (ending) => `import { K, KeyError } from "./${ending}/keys.${ending}";
import { openTables, TableError } from "./${ending}/table.${ending}";
import { levelStore } from "./${ending}/stores/level.${ending}";
const items = new Map();
const level = {
  getMany: async (keys) => keys.map((key) => items.get(key.join())),
  iterator: () => ({ all: async () => [] }),
  batch: async (writes) => writes.forEach(({ key, value }) => items.set(key.join(), value)),
};
const values = { encode: (row) => K.encode(row), decode: K.decode };
const { T } = await openTables(levelStore(level), { values });
await T.insert({ a: 42 });
const [taken, wrong] = await Promise.all([{ a: 42 }, { a: "" }].map((row) => T.insert(row).catch((error) => error)));
console.log((await T.get({ a: 42 })).a, taken instanceof TableError, wrong instanceof KeyError);`;
writeFiles(cwd, { "keys.keys": "index K { a: int }", "table.keys": "table T = 1 { a: int key (a) }" });
for (const language of ["ts", "js"]) {
  writeFiles(cwd, { [`sharing-${language}.js`]: sharing(language) });
  const flags = ["--out", language, "--language", language, "--runtime", `runtime.${language}`, "--store", "level"];
  succeed(process.execPath, [CLI, "generate", ...flags], { cwd });
}
buildSync({
  absWorkingDir: cwd,
  entryPoints: ["main.js", "folding.js", "sharing-ts.js", "sharing-js.js"],
  bundle: true,
  format: "esm",
  outdir: "bundled",
});

const splitFolder = scratchFolder({ ...SPLIT_SCHEMAS, "package.json": '{ "type": "module" }' });
for (const language of ["ts", "js"]) {
  writeFiles(splitFolder, { [`main-${language}.js`]: splitProgram(language, language, "console.log") });
  const flags = ["--out", language, "--language", language, "--runtime", `runtime.${language}`, "--store", "memory"];
  succeed(process.execPath, [CLI, "generate", "--split", ...flags], { cwd: splitFolder });
}
buildSync({
  absWorkingDir: splitFolder,
  entryPoints: ["main-ts.js", "main-js.js"],
  bundle: true,
  splitting: true,
  format: "esm",
  outdir: "bundled",
});

const installed = (name) => resolve("test/toolchains/node_modules/.bin", name);

// All but Node 20 run the TypeScript as it is.
describe.each([
  ["this Node", process.execPath, (file) => [`bundled/${file}`]],
  ["Node 24", node24(), (file) => [file]],
  ["Bun", installed("bun"), (file) => ["--no-install", file]],
  ["Deno", installed("deno"), (file) => ["run", "--no-remote", file]],
])("on %s", (_, command, argsFor) => {
  const env = { ...process.env, NO_COLOR: "1", DO_NOT_TRACK: "1", DENO_NO_UPDATE_CHECK: "1", DENO_DIR: cwd };

  test("the vectors pass", () => {
    const expected = vectors.flatMap(({ keys }) => keys.map(([, bytes]) => `${bytes} ${bytes}\n`));
    expect(succeed(command, argsFor("main.js"), { cwd, env })).toBe(expected.join(""));
  });

  test.each(["ts", "js"])("modules that share a runtime run as %s", (language) => {
    expect(succeed(command, argsFor(`sharing-${language}.js`), { cwd, env })).toBe("42 true true\n");
  });

  test.each(["ts", "js"])("a split runtime loads its parts as %s", (language) => {
    const printed = succeed(command, argsFor(`main-${language}.js`), { cwd: splitFolder, env });
    expect(printed.trimEnd().split("\n")).toEqual(SPLIT_STAGES);
  });

  test("every code point folds as Unicode 17 says", () => {
    const lines = succeed(command, argsFor("folding.js"), { cwd, env }).trimEnd().split("\n");
    const matches = allCodePoints().map(
      (plain, at) => lines[at] === JSON.stringify({ folded: casefold(plain), plain }),
    );
    expect(matches.indexOf(false)).toBe(-1);
  });
});
