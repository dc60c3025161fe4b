// The hook in docs/watch.md, under React in a browser.
import { join } from "node:path";
import { buildSync } from "esbuild";
import { expect, onTestFinished, test } from "vitest";
import { launchChromium, serveScripts } from "../../scripts/browser.js";
import { exampleFor, examplesProject } from "../support/docs.js";
import { scratchFolder, writeFiles } from "../support/folders.js";

const PAGE = `
import { createElement, StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { useLive } from "./${exampleFor("react").name}";
import { openTables } from "./generated/market.js";
import { memoryStore } from "./generated/stores/memory.js";

const db = await openTables(memoryStore());
await db.Customers.putMany([{ email: "a" }, { email: "b" }]);
const runs = [];
function Count({ customer }) {
  const count = useLive(db, (tx) => runs.push(customer) && tx.Orders.by.customer.count({ customer }), [customer]);
  return \`\${customer} has \${count}\`;
}
const root = createRoot(document.body, { onUncaughtError: ({ code }) => document.body.append(code) });
const show = (customer) => root.render(createElement(StrictMode, null, createElement(Count, { customer })));
Object.assign(globalThis, { db, runs, show });
show(1);`;

test("the hook follows commits and its inputs, stops its old watch, and hands errors to React", async () => {
  const project = await examplesProject();
  writeFiles(project, { "page.js": PAGE });
  const [script] = buildSync({
    entryPoints: [join(project, "page.js")],
    bundle: true,
    format: "esm",
    write: false,
  }).outputFiles;
  const { server, url } = await serveScripts({ "/page.js": script.text });
  const browser = await launchChromium(scratchFolder());
  onTestFinished(() => browser.close().then(() => void server.close()));
  const page = await browser.newPage();
  const shows = (text) => page.getByText(text).waitFor();
  await page.goto(url);
  await shows("1 has 0");
  await page.evaluate(() => db.Orders.insert({ customer: 1 }));
  await shows("1 has 1");
  await page.evaluate(() => show(2));
  await shows("2 has 0");
  await page.evaluate(() => runs.splice(0) && db.Orders.putMany([{ customer: 1 }, { customer: 2 }]));
  await shows("2 has 1");
  expect(await page.evaluate(() => runs)).toEqual([2]);
  await page.evaluate(() => show("nobody"));
  await shows("invalid-value");
});
