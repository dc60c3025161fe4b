import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { projectFolder } from "./folders.js";
import { CLI, succeed } from "./processes.js";

export const PAGES = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

/** The fenced blocks of one language. `needs` is the word after it, for an example that needs a server. */
export function blocks(language, pages = PAGES) {
  return pages.flatMap((page) =>
    Array.from(readFileSync(page, "utf8").matchAll(/^```(\w+) ?(\w*)\n(.*?)^```$/gms))
      .filter((match) => match[1] === language)
      .map(([, , needs, code], at) => ({
        name: `${page.replace(/\W/g, "-")}-${at}.ts`,
        needs,
        code,
        prints: Array.from(code.matchAll(/^\/\/ → (.*\n)/gm), (match) => match[1]).join(""),
      })),
  );
}

/** A project with every example, and the output for the schemas that they import. */
export function examplesProject() {
  const named = blocks("keys").flatMap(({ code }) =>
    [...(/^\/\/ (\w+\.keys)\n/.exec(code)?.slice(1) ?? [])].map((name) => [name, code]),
  );
  const folder = projectFolder({
    "package.json": '{ "type": "module" }',
    "shop.keys": readFileSync("examples/shop.keys"),
    "node_modules/.keep": "",
    ...Object.fromEntries([...named, ...blocks("ts").map(({ name, code }) => [name, code])]),
  });
  symlinkSync(resolve("."), join(folder, "node_modules/centimal"), "junction");
  succeed(process.execPath, [CLI, "generate", "--store", "lmdb,level,indexeddb,redis,etcd"], { cwd: folder });
  return folder;
}

/** Runs an example in a folder of its own, and gives what it printed. */
export function runExample(project, { name }, env = {}) {
  const options = { cwd: projectFolder(), env: { ...process.env, ...env, FORCE_COLOR: "0" } };
  return succeed(process.execPath, ["--import", "tsx", join(project, name)], options);
}

export const exampleFor = (needs) => blocks("ts").find((example) => example.needs === needs);
