import { rmSync } from "node:fs";
import { join } from "node:path";
import { build, createServer } from "vite";
import { expect, onTestFinished, test } from "vitest";
import { centimal } from "../../dist/src/vite.js";
import { freePorts } from "../../scripts/processes.js";
import { readFiles, scratchFolder, writeFiles } from "../support/folders.js";
import { PATIENCE } from "../support/processes.js";

const FILES = {
  "keys/a.keys": "index Used = 1 { n: int } index Dropped = 2 { t: text, f: float, u: uuid }",
  "main.ts": 'import { Used } from "./out/a"; export const bytes = Used.encode({ n: 1 }).join();',
};
const config = (root) => ({
  root,
  logLevel: "silent",
  plugins: [centimal({ paths: ["keys"], out: "out", stores: ["level"] })],
});
const library = { lib: { entry: "main.ts", formats: ["es"] }, write: false };

test("a build generates first, and drops the index that is not used", async () => {
  const root = scratchFolder(FILES);
  const [{ output }] = await build({ ...config(root), build: library });
  expect((await import(`data:text/javascript,${encodeURIComponent(output[0].code)}`)).bytes).toBe("1,24,2");
  expect(output[0].code).not.toMatch(/Dropped|TextDecoder|TextEncoder|Float64Array|0123456789abcdef/);
  expect(readFiles(root)).toHaveProperty(["out/stores/level.ts"]);
});

test("a schema error fails the build", async () => {
  const root = scratchFolder({ ...FILES, "keys/a.keys": "index Used { n: integer }" });
  await expect(build({ ...config(root), build: library })).rejects.toThrow(/a\.keys:1:17: error unknown-type/);
});

test("so does a missing version", async () => {
  const root = scratchFolder({ ...FILES, "keys/a.versions/2.keys": FILES["keys/a.keys"] });
  await expect(build({ ...config(root), build: library })).rejects.toThrow(/a\.versions\/1\.keys is missing/);
});

test("the dev server starts despite an error, and follows changes", async () => {
  const root = scratchFolder({ ...FILES, "keys/a.keys": "index Used { n: integer }" });
  const [port] = await freePorts(1);
  const server = await createServer({ ...config(root), server: { host: "127.0.0.1", port } });
  onTestFinished(() => server.close());
  await server.listen();
  await expect.poll(() => Object.values(server.watcher.getWatched()).flat(), PATIENCE).toContain("a.keys");
  const served = (path) => expect.poll(async () => (await fetch(`http://127.0.0.1:${port}${path}`)).text(), PATIENCE);

  writeFiles(root, FILES);
  await served("/out/a.ts").toContain("Dropped");
  writeFiles(root, { "keys/b.keys": "index Added { n: int }" });
  await served("/out/b.ts").toContain("Added");
  rmSync(join(root, "keys/b.keys"));
  await expect.poll(() => readFiles(root)["out/b.ts"], PATIENCE).toBeUndefined();
});

test("the plugin reads centimal.json, and its options override it", async () => {
  const root = scratchFolder({ ...FILES, "centimal.json": '{ "out": "out", "language": "js", "stores": ["lmdb"] }' });
  await build({ root, logLevel: "silent", plugins: [centimal({ stores: [] })], build: library });
  expect(Object.keys(readFiles(join(root, "out"))).sort()).toEqual(["a.d.ts", "a.js"]);
});

test("a watching build takes up a new schema", async () => {
  const root = scratchFolder({ ...FILES, "package.json": '{ "name": "app" }' });
  const watcher = await build({ ...config(root), build: { ...library, write: true, watch: {} } });
  onTestFinished(() => watcher.close());
  await new Promise((done) => watcher.on("event", ({ code }) => code === "END" && done()));
  for (const name of ["b", "c"]) {
    writeFiles(root, { [`keys/new/${name}.keys`]: "index Added { n: int }" });
    await expect.poll(() => readFiles(root)[`out/${name}.ts`], PATIENCE).toContain("Added");
  }
});
