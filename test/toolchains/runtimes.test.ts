import { resolve } from "node:path";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { moduleText } from "../support/load.js";
import { succeed } from "../support/processes.js";
import { vectorRow, vectors, vectorValue } from "../support/vectors.js";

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

const cwd = scratchFolder({
  "package.json": '{ "type": "module" }',
  "main.js": main,
  ...Object.fromEntries(vectors.map(({ schema }, at) => [`module${at}.ts`, moduleText(schema)])),
});
buildSync({ absWorkingDir: cwd, entryPoints: ["main.js"], bundle: true, format: "esm", outfile: "bundle.js" });

const installed = (name) => resolve("test/toolchains/node_modules/.bin", name);

// All but Node 20 run the TypeScript as it is.
test.each([
  ["this Node", process.execPath, ["bundle.js"]],
  ["Node 24", installed("node"), ["main.js"]],
  ["Bun", installed("bun"), ["--no-install", "main.js"]],
  ["Deno", installed("deno"), ["run", "--no-remote", "main.js"]],
])("the vectors pass on %s", (_, command, args) => {
  const env = { ...process.env, NO_COLOR: "1", DO_NOT_TRACK: "1", DENO_NO_UPDATE_CHECK: "1", DENO_DIR: cwd };
  const expected = vectors.flatMap(({ keys }) => keys.map(([, bytes]) => `${bytes} ${bytes}\n`));
  expect(succeed(command, args, { cwd, env })).toBe(expected.join(""));
});
