// A database that is opened by its name, in two browsers.
import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { launchChromium, launchFirefox, serveScripts } from "../../scripts/browser.js";
import { scratchFolder } from "../support/folders.js";
import { bundleWithModules } from "../tables/bundle.js";
import { upTo } from "../tables/suite/kit.js";

const script = readFileSync(bundleWithModules("test/servers/indexeddb-browsers-page.ts"), "utf8");

async function inChromium(profile, urls) {
  const browser = await launchChromium(profile);
  for (const url of urls) await (await browser.newPage()).goto(url, { waitUntil: "commit" });
  return browser;
}

describe.each([
  ["Chromium", inChromium],
  ["Firefox", launchFirefox],
])("in %s", (_, launch) => {
  const tabs = [];
  beforeAll(async () => {
    const { server, url } = await serveScripts({ "/page.js": script });
    server.on("request", (request) => {
      const { pathname, searchParams } = new URL(request.url, url);
      if (pathname === "/found") tabs[searchParams.get("tab")] = JSON.parse(searchParams.get("found"));
    });
    const browser = await launch(scratchFolder(), [`${url}0`, `${url}1`]);
    await vi
      .waitUntil(() => tabs[0] && tabs[1], { timeout: 300_000 })
      .finally(() => browser.close().then(() => server.close()));
  });

  test("the store keeps to its contract", () => expect(tabs[0].contract).toBeGreaterThan(10));

  test("two tabs that write at once lose no update, and each unique value has one winner", () => {
    const [one, other] = tabs.map(({ race }) => race);
    expect([...one.counts, ...other.counts].sort((a, b) => a - b)).toEqual(upTo(200).map((at) => at + 1));
    expect(one.won.map((outcome, at) => [outcome, other.won[at]].sort())).toEqual(
      upTo(50).map(() => ["unique-violation", "won"]),
    );
    expect(other.report).toEqual({ rows: 53, missing: 0, stray: 0 });
  });

  test("it steps aside for an upgrade, and goes on after it", () =>
    expect(tabs[0].upgrade).toEqual([
      { name: "hits", count: 1 },
      { name: "later", count: 2 },
    ]));

  test("a closed connection is opened again, unless it is the user's", () => {
    const row = { name: "hits", count: 1 };
    expect(tabs[0].closed).toEqual([row, [1, row], "unavailable"]);
  });

  test("a database that other code has made is refused, and keeps its version", () =>
    expect(tabs[0].foreign).toEqual([expect.stringContaining('createObjectStore("tables")'), 1]));
});
