import { resolve } from "node:path";
import { buildSync } from "esbuild";
import { describe, expect, test } from "vitest";
import { node24 } from "../../scripts/processes.js";
import { scratchFolder } from "../support/folders.js";
import { moduleText } from "../support/load.js";
import { succeed } from "../support/processes.js";
import { casefold } from "../support/reference.js";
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
buildSync({
  absWorkingDir: cwd,
  entryPoints: ["main.js", "folding.js"],
  bundle: true,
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

  test("every code point folds as Unicode 17 says", () => {
    const lines = succeed(command, argsFor("folding.js"), { cwd, env }).trimEnd().split("\n");
    const matches = allCodePoints().map(
      (plain, at) => lines[at] === JSON.stringify({ folded: casefold(plain), plain }),
    );
    expect(matches.indexOf(false)).toBe(-1);
  });
});
