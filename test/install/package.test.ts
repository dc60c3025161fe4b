import { cpSync, existsSync, readFileSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { blocks } from "../support/docs.js";
import { scratchFolder, writeFiles } from "../support/folders.js";
import { toCommonJs } from "../support/load.js";
import { connectToServer } from "../support/lsp-client.js";
import { git, run, succeed } from "../support/processes.js";
import { followWalkThrough } from "../support/walk-through.js";

/** npm hands its own settings to the scripts that it runs, and they would point a nested npm at this checkout. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)|^PATH$/i.test(name)),
);
env.PATH = process.env.PATH.replace(/[^:;]*node_modules[^:;]*[:;]/g, "");

/** The files that git would give a new clone, with any edits not yet committed. */
function cleanCopy() {
  const folder = scratchFolder();
  const files = git(".", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0").filter(existsSync);
  for (const file of files) cpSync(file, join(folder, file));
  return folder;
}

function pack() {
  const folder = cleanCopy();
  succeed("npm", ["ci", "--prefer-offline"], { cwd: folder, env });
  return join(folder, succeed("npm", ["pack", "--silent"], { cwd: folder, env }).trim().split("\n").at(-1));
}

function repository() {
  const folder = cleanCopy();
  git(folder, "init");
  git(folder, "add", ".");
  git(folder, "commit", "--message=all");
  return `git+file://${folder}`;
}

const tarball = pack();

test("publint and are-the-types-wrong pass", () => {
  expect(run(resolve("node_modules/.bin/publint"), [tarball, "--strict"])).toMatchObject({ status: 0 });
  expect(run(resolve("node_modules/.bin/attw"), [tarball, "--profile", "esm-only"])).toMatchObject({ status: 0 });
});

test.each([
  ["npm pack", "ts", () => tarball],
  ["a git URL", "js", repository],
])("installed from %s, the walk-through and the README work in %s", (_, language, source) => {
  const cwd = scratchFolder();
  const install = blocks("sh", ["docs/start.md"])[0].code.replace("git+file:///path/to/centimal", '"$0"');
  succeed("bash", ["-ec", install, source()], { cwd, env: { ...env, npm_config_prefer_offline: "true" } });
  followWalkThrough(cwd, env, language);

  const [, { code, prints }] = blocks("ts", ["README.md"]);
  rmSync(join(cwd, "data"), { recursive: true });
  writeFiles(cwd, { [`readme.${language}`]: code });
  const runner = language === "ts" ? ["--import", "tsx"] : [];
  expect(succeed(process.execPath, [...runner, `readme.${language}`], { cwd, env })).toBe(prints);
});

test("installed with the newest dependencies that it allows, it generates what this checkout does", () => {
  const cwd = scratchFolder({ "package.json": "{}" });
  succeed("npm", ["install", "--save-dev", tarball], { cwd, env });
  for (const folder of ["examples", "generated"]) cpSync(folder, join(cwd, folder), { recursive: true });
  expect(run("npx", ["--no", "centimal", "generate", "examples", "--check"], { cwd, env })).toMatchObject({
    status: 0,
  });
});

test("installed, every command works, and the module outlives the package", async () => {
  const schema = "index K = 7 {\n  a: int\n}\n";
  const cwd = scratchFolder({ "package.json": "{}", "a.keys": schema });
  succeed("npm", ["install", "--save-dev", "--prefer-offline", tarball], { cwd, env });
  const npx = (...args) => succeed("npx", ["--no", "centimal", ...args], { cwd, env });
  expect(npx("generate", "--store", "lmdb")).toContain("wrote generated/a.ts");
  expect(npx("check") + npx("format", "--check")).toBe("1 schema, no errors\n1 schema already formatted\n");
  expect(npx("inspect", "--schema", "a.keys", "071854")).toContain("42");
  writeFiles(cwd, { ".old/a.keys": schema });
  expect(npx("breaking", "--against", ".old")).toContain("no breaking changes");
  const server = await connectToServer([join(cwd, "node_modules/.bin/centimal"), "lsp"]);
  expect([await (await server.open("?")).diagnostics, await server.stop()]).toMatchObject([[{ code: "syntax" }], 0]);
  const exported =
    'for (const name of ["centimal", "centimal/vite", "centimal/testing"]) console.log(Object.keys(await import(name)).join())';
  expect(succeed(process.execPath, ["--input-type=module", "--eval", exported], { cwd })).toBe(
    "compile\ncentimal,default\ncheckStore\n",
  );

  succeed("npm", ["uninstall", "centimal"], { cwd, env });
  expect(existsSync(join(cwd, "node_modules/centimal"))).toBe(false);
  writeFiles(cwd, { "a.cjs": toCommonJs(readFileSync(join(cwd, "generated/a.ts"), "utf8")) });
  expect(succeed(process.execPath, ["--print", 'require("./a.cjs").K.encode({ a: 42 }).join()'], { cwd })).toBe(
    "7,24,84\n",
  );
});
