// The one file of helpers that a project's modules and adapters import.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { build } from "vite";
import { expect, onTestFinished, test } from "vitest";
import { centimal as plugin } from "../../dist/src/vite.js";
import { start } from "../../scripts/processes.js";
import { toDeclarations } from "../../src/emit/javascript.js";
import { centimal } from "../support/command.js";
import { readFiles, scratchFolder, writeFiles } from "../support/folders.js";
import { load, runModule, thrown, wholeRuntime } from "../support/load.js";
import { CLI, PATIENCE, succeed } from "../support/processes.js";
import { A, B } from "../support/projects.js";

const UUID = "index C = 1 {\n  c: uuid\n}\n";
const project = (files = {}, settings = {}) =>
  scratchFolder({
    "package.json": '{ "type": "module" }',
    "centimal.json": JSON.stringify({ runtime: "runtime.js", ...settings }),
    "a.keys": A,
    "b.keys": B,
    ...files,
  });
const generate = async (cwd, ...args) => (await centimal(cwd, "generate", ...args)).stdout;
const output = (cwd) => readFiles(join(cwd, "generated"));

/** Bundling fails where a module imports a name that the runtime lacks. */
function bundled(cwd, contents, options = {}) {
  const stdin = { contents, resolveDir: join(cwd, "generated") };
  return buildSync({ stdin, bundle: true, format: "esm", write: false, logLevel: "silent", ...options }).outputFiles[0]
    .text;
}

const BOTH = 'export { A } from "./a.js"; export { B } from "./b.js";';
function expectBothToWork(cwd) {
  const { A, B } = runModule(bundled(cwd, BOTH));
  expect([A.range({ a: 1 }).gte.join(), B.decode(B.encode({ b: "x" }))]).toEqual(["1,24,2", { b: "x" }]);
}

test("modules and adapters import one runtime, which has what they need and no more", async () => {
  const cwd = project({}, { stores: ["text", "redis"] });
  expect(await generate(cwd)).toBe(
    ["a", "b", "stores/redis", "stores/text", "runtime"].map((name) => `wrote generated/${name}.ts\n`).join(""),
  );
  expectBothToWork(cwd);
  const files = output(cwd);
  expect(Object.keys(files).filter((name) => files[name].includes("class KeyError"))).toEqual(["runtime.ts"]);
  expect(files["runtime.ts"]).not.toMatch(/uuid|TableError/i);
  expect(await generate(cwd, "--check")).toBe("5 files up to date\n");
});

test.each(["ts", "js"])("in %s, it stays right when generate is given one schema of several", async (language) => {
  const cwd = project({ "c.keys": UUID }, { language });
  for (const schema of ["b.keys", "c.keys", "a.keys"]) await generate(cwd, schema);
  expect((await centimal(cwd, "generate", "--check")).status).toBe(0);

  // The module of b.keys is now stale, and has to go on working until it is generated again.
  writeFiles(cwd, { "b.keys": "index B { b: bool }", "c.keys": "index C { c: bool }" });
  await generate(cwd, "c.keys");
  expectBothToWork(cwd);
  expect(output(cwd)[`runtime.${language}`]).not.toMatch(/uuid/i);
});

test("without a project, the flag does the same", async () => {
  const cwd = scratchFolder({ "a.keys": A, "b.keys": B });
  for (const schema of ["a.keys", "b.keys"]) await generate(cwd, schema, "--runtime", "runtime.js");
  expectBothToWork(cwd);
  await generate(cwd, "a.keys");
  expectBothToWork(cwd);
  expect(await generate(cwd)).toBe("wrote generated/b.ts\nremoved generated/runtime.ts\n");
});

test("two projects may share an output folder, and so its runtime", async () => {
  const settings = '{ "out": "../generated", "runtime": "runtime.js" }';
  const cwd = scratchFolder({
    "one/centimal.json": settings,
    "one/a.keys": A,
    "two/centimal.json": settings,
    "two/b.keys": B,
  });
  for (const name of ["one", "two"]) await generate(join(cwd, name));
  expectBothToWork(cwd);
  expect(await generate(cwd, "--check")).toBe("3 files up to date\n");
});

test("it is checked, follows the language and its own name, and goes with the last module", async () => {
  const cwd = project();
  await generate(cwd);
  writeFiles(cwd, { "generated/runtime.ts": `${output(cwd)["runtime.ts"]}// edited\n` });
  expect(await centimal(cwd, "generate", "--check")).toMatchObject({
    status: 1,
    stdout: /^stale generated\/runtime.ts\n/,
  });
  rmSync(join(cwd, "generated/runtime.ts"));
  expect(await generate(cwd, "--check")).toMatch(/^missing generated\/runtime.ts\n/);

  await generate(cwd, "--language", "js");
  expect(Object.keys(output(cwd)).sort()).toEqual(["a.d.ts", "a.js", "b.d.ts", "b.js", "runtime.d.ts", "runtime.js"]);
  const script = 'import { A } from "./generated/a.js"; process.stdout.write(A.encode({ a: 1 }).join())';
  expect(succeed(process.execPath, ["--input-type=module", "--eval", script], { cwd })).toBe("1,24,2");

  await generate(cwd, "--runtime", "shared.ts");
  expect(Object.keys(output(cwd)).sort()).toEqual(["a.ts", "b.ts", "shared.ts"]);
  expect(output(cwd)["a.ts"]).toContain('from "./shared.ts"');
  for (const schema of ["a.keys", "b.keys"]) rmSync(join(cwd, schema));
  await generate(cwd);
  expect(output(cwd)).toEqual({});
});

test.each([
  ["a file of the user's", { "generated/runtime.ts": "mine" }, [], "was not written by Centimal"],
  ["a schema of its name", { "Runtime.keys": UUID }, [], "rename its schema"],
  ["a name with a folder", {}, ["--runtime", "../runtime.js"], "without a folder"],
  ["a name without an ending", {}, ["--runtime", "runtime"], "ends in .js or .ts"],
  ["a name for declarations", {}, ["--runtime", "runtime.d.ts"], "ends in .js or .ts"],
  ["a name that JavaScript cannot import", {}, ["--runtime", "runtime.ts", "--language", "js"], "end in .js"],
])("%s is refused, and nothing is written", async (_, files, flags, cause) => {
  const cwd = project(files);
  const before = readFiles(cwd);
  const { status, stderr } = await centimal(cwd, "generate", ...flags);
  expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
  expect(readFiles(cwd)).toEqual(before);
});

test("a wrong name in the settings is a diagnostic", async () => {
  const { status, stdout, stderr } = await centimal(project({}, { runtime: "lib/runtime.js" }), "generate");
  expect([status, stdout + stderr]).toEqual([1, expect.stringContaining("without a folder")]);
});

test("a module of another release is not left with helpers that it does not know", async () => {
  const cwd = project();
  await generate(cwd);
  writeFiles(cwd, { "generated/runtime.ts": output(cwd)["runtime.ts"].replace(/Version: \w+/, "Version: 0") });
  const { status, stderr } = await centimal(cwd, "generate", "a.keys");
  expect([status, stderr]).toEqual([2, expect.stringContaining("b.ts needs the helpers of another release")]);
  expect(await generate(cwd)).toBe("wrote generated/runtime.ts\n");
});

test("under --watch it grows and shrinks with the schemas", async () => {
  const cwd = project();
  const watcher = await start(process.execPath, [CLI, "generate", "--watch"], { cwd });
  onTestFinished(() => watcher.stop());
  const hasUuid = () => expect.poll(() => /uuid/i.test(readFiles(cwd)["generated/runtime.ts"]), PATIENCE);
  await expect.poll(() => watcher.output, PATIENCE).toContain("watching");
  writeFiles(cwd, { "c.keys": UUID });
  await hasUuid().toBe(true);
  rmSync(join(cwd, "c.keys"));
  await hasUuid().toBe(false);
  expectBothToWork(cwd);
});

test("Vite writes it, and both bundlers drop what a program does not use", async () => {
  const root = scratchFolder({
    "a.keys": `${A} table T = 2 { t: text, u: uuid key (t) index u = 3 (u) }`,
    "main.ts": 'import { A } from "./generated/a"; export const bytes = A.encode({ a: 1 }).join();',
  });
  const [result] = await build({
    root,
    logLevel: "silent",
    plugins: [plugin({ runtime: "runtime.js" })],
    build: { lib: { entry: "main.ts", formats: ["es"] }, write: false },
  });
  expect(output(root)).toHaveProperty(["runtime.ts"]);
  for (const code of [result.output[0].code, bundled(root, 'export * from "../main.ts";')]) {
    expect(runModule(code).bytes).toBe("1,24,2");
    expect(code).not.toMatch(/TableError|savepoint|TextDecoder|0123456789abcdef|WeakMap/);
  }
});

test("every helper can be exported to JavaScript with declarations", () => {
  expect(toDeclarations(wholeRuntime())).toContain("export declare function int$write(");
});

test("an error from any module is an instance of every module's class, and of no subclass", () => {
  const [one, other] = [0, 1].map(() => load("table T = 1 { a: int key (a) }"));
  const keyError = thrown(() => one.T.key.encode({}));
  const tableError = new one.TableError("conflict", "", {});
  class Mine extends other.KeyError {}
  const errors = [
    keyError,
    tableError,
    new Mine("invalid-value", "", null),
    new TypeError(),
    { name: "KeyError" },
    null,
  ];
  const instancesOf = (type) => errors.map((error) => +(error instanceof type)).join("");
  expect([other.KeyError, other.TableError, Mine, TypeError].map(instancesOf)).toEqual([
    "101000",
    "010000",
    "001000",
    "101100",
  ]);
});

test("other things in the output folder are left alone", async () => {
  const others = { stores: "a file", "mine.ts": 'import { x } from "./runtime.js";\n', "folder.ts/a": "" };
  const cwd = project(Object.fromEntries(Object.entries(others).map(([name, text]) => [`generated/${name}`, text])));
  expect((await centimal(cwd, "generate")).status).toBe(0);
  expect(output(cwd)).toMatchObject(others);
});
