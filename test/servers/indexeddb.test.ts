import { join } from "node:path";
import { buildSync } from "esbuild";
import { afterAll, expect, test } from "vitest";
import { launchChromium, serveScripts } from "../../scripts/browser.js";
import { SCHEMA, scenarios } from "../stores/conformance.js";
import { examplesFor, examplesProject } from "../support/docs.js";
import { scratchFolder } from "../support/folders.js";
import { moduleText } from "../support/load.js";

const folder = scratchFolder({ "codecs.ts": moduleText(SCHEMA) });
const bundle = (entry) =>
  buildSync({
    entryPoints: [entry],
    alias: { codecs: join(folder, "codecs.ts") },
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
  }).outputFiles[0].text;
const examples = [];
for (const language of ["ts", "js"]) {
  const project = await examplesProject({ language });
  for (const { name, prints } of examplesFor("browser"))
    examples.push({ path: `/${language}-${name}.js`, script: bundle(join(project, name)), prints });
}
const scripts = {
  "/page.js": bundle("test/servers/indexeddb-page.ts"),
  ...Object.fromEntries(examples.map(({ path, script }) => [path, script])),
};

const { server, url } = await serveScripts(scripts);

const browser = await launchChromium(join(folder, "profile"));
afterAll(async () => {
  await browser.close();
  server.close();
});
const page = await browser.newPage();
await page.goto(url);
await page.waitForFunction(() => "runScenario" in globalThis);

test.each(scenarios.map((scenario, at) => ({ ...scenario, at })))("$name", async ({ at, expected }) => {
  expect(await page.evaluate((scenario) => globalThis.runScenario(scenario), at)).toEqual(expected({}));
});

test("long text goes through shared memory", async () => {
  const a = "é".repeat(500);
  const trip = (key) => {
    const { Text } = globalThis.codecs;
    const target = new Uint8Array(new SharedArrayBuffer(4000));
    return Array.from({ length: 40 }, () => Text.decodeFrom(target, 1, Text.encodeInto(key, target, 1)).a);
  };
  expect(new Set(await page.evaluate(trip, { a }))).toEqual(new Set([a]));
});

test.each(examples)("the example $path prints what it says", async ({ path, prints }) => {
  const printed = page.waitForEvent("console");
  await page.addScriptTag({ url: path, type: "module" });
  expect(`${(await printed).text()}\n`).toBe(prints);
  // The same example runs again on the other language's output.
  await page.reload();
  await page.waitForFunction(() => "runScenario" in globalThis);
  await page.evaluate(() =>
    new Promise((onsuccess) => Object.assign(indexedDB.deleteDatabase("app"), { onsuccess })).then(() => {}),
  );
});

test("Dexie's between takes a range, an empty one too", async () => {
  const found = await page.evaluate(
    (conditions) => globalThis.scanWithDexie(conditions),
    [{ gt: 1 }, { gt: 1, lt: 1 }],
  );
  expect(found).toEqual([[{ a: 2 }, { a: 3 }], []]);
});
