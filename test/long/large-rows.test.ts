// `dump` and `load` of the largest rows, in processes that have 256 MB of heap.
import { createHash } from "node:crypto";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { moduleText } from "../support/load.js";
import { succeed } from "../support/processes.js";
import { LARGE_FIELDS, SCHEMA } from "./large-rows.js";

const folder = scratchFolder({ "module.ts": moduleText(SCHEMA) });
const main = join(folder, "main.mjs");
const alias = { "module-under-test": join(folder, "module.ts") };
buildSync({
  entryPoints: ["test/long/large-rows-main.ts"],
  outfile: main,
  bundle: true,
  format: "esm",
  platform: "node",
  alias,
});

const run = (...args) => succeed(process.execPath, ["--max-old-space-size=256", main, ...args]);

/** A failure would otherwise print the whole row. */
const digest = (text) => createHash("sha256").update(text).digest("hex");

function expectedDump({ data, ...fields }) {
  const nulls = { body: null, numbers: null, parts: null, words: null };
  const row = { id: 1, ...nulls, ...fields, data: data ? Buffer.from(data).toString("base64") : null };
  const line = JSON.stringify({ table: "T", row })
    .replaceAll("\u007f", "\\u007f")
    .replaceAll("\u0085", "\\u0085")
    .replaceAll("\u2028", "\\u2028");
  return `{"centimal":"dump","version":1,"steps":{"T":[]}}\n${line}\n{"centimal":"end","rows":1,"auto":{}}\n`;
}

test.each(Object.keys(LARGE_FIELDS))("%s is dumped, and loaded again", (name) => {
  const files = ["first.jsonl", "second.jsonl"].map((file) => join(folder, file));
  for (const file of files) rmSync(file, { force: true });
  run("put", name, files[0]);
  run("load", ...files);
  const expected = digest(expectedDump(LARGE_FIELDS[name]()));
  expect(files.map((file) => digest(readFileSync(file)))).toEqual([expected, expected]);
});

test("a row whose line would be too long is refused before it fills the memory", () => {
  expect(() => run("put", "tooLongToDump", join(folder, "refused.jsonl"))).toThrow("more than 134217728 characters");
});
