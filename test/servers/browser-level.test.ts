import { readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { launchChromium, serveScripts } from "../../scripts/browser.js";
import { scratchFolder } from "../support/folders.js";
import { bundleWithModules } from "../tables/bundle.js";

test("browser-level stores a row's bytes, and not the buffer behind them", async () => {
  const script = readFileSync(bundleWithModules("test/servers/browser-level-page.ts"), "utf8");
  const { server, url } = await serveScripts({ "/page.js": script });
  const browser = await launchChromium(scratchFolder());
  onTestFinished(() => browser.close().then(() => void server.close()));
  const page = await browser.newPage();
  await page.goto(url);
  await page.waitForFunction(() => "wastedBytes" in globalThis);
  expect(new Set(await page.evaluate(() => wastedBytes()))).toEqual(new Set([0]));
});
