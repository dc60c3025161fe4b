// A browser on the playground, with a new page for each test. Anything that the page logs or fetches fails the test.
import { afterAll, afterEach, beforeEach, expect, vi } from "vitest";
import { launchChromium } from "../../scripts/browser.js";
import { start } from "../../scripts/processes.js";
import { scratchFolder } from "../support/folders.js";
import { PATIENCE } from "../support/processes.js";

const server = await start(process.execPath, ["--import", "tsx", "playground/serve.ts"], {
  env: { ...process.env, PORT: "0" },
});
const browser = await launchChromium(scratchFolder());
afterAll(() => Promise.all([browser.close(), server.stop()]));
export const [url] = await vi.waitUntil(() => /http:\/\/127\.0\.0\.1:\d+\//.exec(server.output), PATIENCE);

export let page = null;
let unwanted = [];
beforeEach(async () => {
  page = await browser.newPage();
  unwanted = [];
  page.on("pageerror", ({ message }) => unwanted.push(message));
  // JSON5 warns of a line separator in a string.
  page.on("console", (message) => message.text().startsWith("JSON5: ") || unwanted.push(message.text()));
  page.on(
    "request",
    (request) =>
      request.isNavigationRequest() ||
      /^blob:|\/manual\/.*\.(png|svg)$/.test(request.url()) ||
      unwanted.push(request.url()),
  );
});
afterEach(async () => {
  await page.close();
  expect(unwanted, "errors, and requests for anything but the page").toEqual([]);
});

export const settled = () => page.waitForSelector('#results[aria-busy="false"]', { timeout: PATIENCE.timeout });

export async function open(state?, base = url) {
  await page.goto(state ? `${base}#${new URLSearchParams(state)}` : base);
  await settled();
}

export async function textsOf(selector) {
  await settled();
  return page.locator(selector).allTextContents();
}

/** Each line of the table: a bound, or a row's number with a star if the query selects it. */
export async function lines() {
  await settled();
  const brief = (rows) =>
    rows.map((row) => row.firstChild.textContent + (row.matches(".selected") ? "*" : "")).join(" ");
  return page.locator("#keys tbody tr").evaluateAll(brief);
}

export const focused = () =>
  page.evaluate(
    () => document.activeElement.ariaLabel || document.activeElement.id || document.activeElement.textContent,
  );
