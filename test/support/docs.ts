import { readdirSync, readFileSync } from "node:fs";
import { consumerProject, runProgram } from "./consumer.js";

export const PAGES = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

function blocksOfPage(language, page) {
  const found = [];
  for (const [, itsLanguage, needs, code] of readFileSync(page, "utf8").matchAll(/^```(\w+) ?(\w*)\n(.*?)^```$/gms)) {
    if (itsLanguage !== language) continue;
    if (needs === "continued") found.at(-1).code += code;
    else found.push({ needs, code });
  }
  return found;
}

/**
 * The fenced blocks of one language. `needs` is the word after it: a server or a client, or "file" in the walk-through.
 * A block with "continued" there is a part of the one before it.
 */
export function blocks(language, pages = PAGES) {
  return pages.flatMap((page) =>
    blocksOfPage(language, page).map(({ needs, code }, at) => ({
      name: `${page.replace(/\W/g, "-")}-${at}.ts`,
      needs,
      code,
      prints: Array.from(code.matchAll(/^\/\/ → (.*\n)/gm), (match) => match[1]).join(""),
    })),
  );
}

/** The examples that need a package from test/clients. */
const NEEDS_CLIENT = ["denokv", "dynamodb", "postgres", "sqlite", "worker"];

/** The schemas that the recipes show version by version: the name of each, with its texts. */
export function recipeVersions() {
  const versions = blocks("keys").map(({ code }) => [/^\/\/ (\w+)\.keys, version/.exec(code)?.[1], code]);
  const names = new Set(versions.flatMap(([name]) => name ?? []));
  return [...names].map((name) => [name, versions.filter(([other]) => other === name).map(([, code]) => code)]);
}

/** A project with the examples that need such a client, or with all others, and the output for their schemas. */
export function examplesProject({ clients = false, language = "ts" } = {}) {
  const examples = blocks("ts").filter(({ needs }) => needs !== "file" && NEEDS_CLIENT.includes(needs) === clients);
  const named = blocks("keys")
    .filter(({ needs }) => needs !== "file")
    .flatMap(({ code }) => [...(/^\/\/ (\w+\.keys)\n/.exec(code)?.slice(1) ?? [])].map((name) => [name, code]));
  const versioned = recipeVersions().flatMap(([name, texts]) => [
    [`${name}.keys`, texts.at(-1)],
    ...texts.map((text, at) => [`${name}.versions/${at + 1}.keys`, text]),
  ]);
  return consumerProject(
    {
      // Deno runs one of the clients' examples as it is, and would look for the runtime under another name.
      ...(!clients && { "centimal.json": '{ "runtime": "runtime.js" }' }),
      "shop.keys": readFileSync("examples/standalone/shop.keys"),
      ...Object.fromEntries([
        ...named,
        ...(clients ? [] : versioned),
        ...examples.map(({ name, code }) => [name, code]),
      ]),
    },
    { language, within: clients ? "test/clients" : "." },
  );
}

export const runExample = (project, { name }, env = {}, node = process.execPath) =>
  runProgram(project, name, env, node);

export const examplesFor = (needs) => blocks("ts").filter((example) => example.needs === needs);

export const exampleFor = (needs) => examplesFor(needs)[0];
