import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ebnf } from "../../scripts/ebnf.js";
import { compile } from "../../src/index.js";
import { centimal } from "../support/command.js";
import { typeErrors } from "../support/consumer.js";
import { blocks, examplesProject, PAGES, recipeVersions, runExample } from "../support/docs.js";
import { scratchFolder, writeFiles } from "../support/folders.js";
import { succeed } from "../support/processes.js";
import { TRACKER_LINES } from "../tables/suite/example.js";

const project = await examplesProject();
const text = (path) => readFileSync(path, "utf8");

test("the examples compile", () => {
  expect(typeErrors(project)).toBe("");
  for (const { code } of blocks("keys")) expect(compile(code).diagnostics).toEqual([]);
});

// The others run with the servers.
test.each(blocks("ts").filter(({ needs }) => needs === ""))("$name prints what it says", async (example) => {
  expect(await runExample(project, example)).toBe(example.prints);
});

test("the README's schema is the one that init writes", async () => {
  const cwd = scratchFolder();
  await centimal(cwd, "init");
  expect(`// db.keys\n${text(join(cwd, "db.keys"))}`).toBe(blocks("keys", ["README.md"])[1].code);
});

test("the inspect example is real", async () => {
  const [command, ...output] = blocks("console", ["docs/command.md"])[0].code.split("\n");
  expect((await centimal(project, ...command.split(" ").slice(2))).stdout).toBe(output.join("\n"));
});

test("each step of the migration passes `breaking`, and the shortcut does not", async () => {
  const steps = blocks("keys", ["docs/changes.md"]).map(({ code }) => code);
  const status = async (old, next) =>
    (
      await centimal(
        scratchFolder({ "old.keys": old, "new.keys": next }),
        "breaking",
        "new.keys",
        "--against",
        "old.keys",
      )
    ).status;
  expect([
    await status(steps[0], steps[1]),
    await status(steps[1], steps[2]),
    await status(steps[0], steps[0].replace("text", "text collate nocase")),
  ]).toEqual([0, 0, 1]);
});

test("`freeze` takes each version of the recipes, and asks for --allow only where the page says so", async () => {
  const refused = [];
  for (const [name, texts] of recipeVersions()) {
    const cwd = scratchFolder();
    for (const [at, schema] of texts.entries()) {
      writeFiles(cwd, { "db.keys": schema });
      if ((await centimal(cwd, "freeze")).status !== 0) refused.push(`${name} ${at + 1}`);
      expect((await centimal(cwd, "freeze", "--allow", "Items")).status).toBe(0);
    }
  }
  expect([recipeVersions().length, ...refused]).toEqual([3, "prices 3"]);
});

test("the language page shows the parser's grammar, and the example schema", () => {
  expect(blocks("ebnf")[0].code).toBe(`${ebnf()}\n`);
  expect(blocks("keys", ["docs/language.md"])[0].code).toBe(text("examples/standalone/shop.keys"));
});

test("the diagnostics page lists every code, and no other", () => {
  const catalogues = text("src/diagnostics/catalogue.ts") + text("src/breaking/catalogue.ts");
  const codes = Array.from(catalogues.matchAll(/wording\(\s*"([a-z-]+)"/g), (match) => match[1]);
  const listed = text("docs/diagnostics.md")
    .match(/^\| `[^|]*/gm)
    .join()
    .match(/[a-z-]+/g);
  expect(new Set(listed)).toEqual(new Set(codes));
});

test("links lead somewhere", () => {
  const links = PAGES.flatMap((page) =>
    Array.from(text(page).matchAll(/\]\((?!https)([^)#]+)/g), (match) => join(dirname(page), match[1])),
  );
  expect(links.length).toBeGreaterThan(10);
  expect(links.filter((link) => !existsSync(link))).toEqual([]);
});

test("links to a heading lead to one", () => {
  const anchorsOf = (page) =>
    Array.from(text(page).matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const links = PAGES.flatMap((page) =>
    Array.from(text(page).matchAll(/\]\(([\w/.-]*)#([^)]+)\)/g), ([, file, anchor]) => [
      file ? join(dirname(page), file) : page,
      anchor,
    ]),
  );
  expect(links.length).toBeGreaterThan(10);
  expect(links.filter(([page, anchor]) => !anchorsOf(page).includes(anchor))).toEqual([]);
});

test("the tracker example prints what it should", () => {
  expect(succeed(process.execPath, ["--import", "tsx", "examples/tracker/main.ts"]).trimEnd().split("\n")).toEqual(
    TRACKER_LINES,
  );
});

test("the shop example prints what it should", () => {
  expect(succeed(process.execPath, ["--import", "tsx", "examples/shop/main.ts"]).trimEnd().split("\n")).toEqual([
    "Kinds of tea: 2",
    "Orders with assam: 2",
    "To ship: 1, 2, 3",
    "Order 1 is packed by north",
    "Order 2 is packed by south",
    "To ship: 2, 3",
    "To ship: nothing",
    "Left: 1 order and 1 job",
  ]);
});
