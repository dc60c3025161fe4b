import { readFileSync } from "node:fs";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { launchChromium, serveScripts } from "../../scripts/browser.js";
import { scratchFolder } from "../support/folders.js";
import { bundleWithModules } from "../tables/bundle.js";
import { SCENARIOS } from "../tables/suite/index.js";
import { peopleEntries, person, upTo } from "../tables/suite/kit.js";

const script = readFileSync(bundleWithModules("test/servers/indexeddb-tables-page.ts"), "utf8");
const { server, url } = await serveScripts({ "/page.js": script });
const browser = await launchChromium(scratchFolder());
afterAll(async () => {
  await browser.close();
  server.close();
});

async function loaded(tab, address = url) {
  await tab.goto(address);
  await tab.waitForFunction(() => "suite" in globalThis);
  return tab;
}

const page = await loaded(await browser.newPage());

describe("on IndexedDB", () => {
  test.each(Object.keys(SCENARIOS))("%s", (name) => page.evaluate((scenario) => suite.run(scenario), name));
});

test("an object store that is missing, or has a keyPath, is refused", async () => {
  const storeOn = (name) =>
    page.evaluate(async (one) => suite.indexeddbStore((await suite.kitOn("wrong")).db, one), name);
  await expect(storeOn("none")).rejects.toThrow('no such object store: call createObjectStore("none")');
  await expect(storeOn("inline")).rejects.toThrow("has a keyPath");
});

test("each commit has the durability that was asked for", async () => {
  const asked = await page.evaluate(async () => {
    const { db, open } = await suite.kitOn("durable");
    const found = new Set();
    const transaction = db.transaction.bind(db);
    db.transaction = (...given) => {
      const begun = transaction(...given);
      if (begun.mode === "readwrite") found.add(begun.durability);
      return begun;
    };
    const { Issues } = await open("tracker", suite.indexeddbStore(db, "tables", { durability: "strict" }));
    await Issues.put(suite.issue(1));
    await suite.refused(() => suite.indexeddbStore(db, "tables", { durability: true }), { name: "TypeError" });
    return [...found];
  });
  expect(asked).toEqual(["strict"]);
});

test("a live query in one tab follows the commits of another that concern it", async () => {
  const other = await loaded(await browser.newPage());
  for (const tab of [page, other])
    await tab.evaluate(async () => {
      globalThis.db = await suite.program(await suite.kitOn("live"));
    });
  await page.evaluate(() => {
    globalThis.seen = [];
    const read = async (tx) => suite.idsOf(await tx.Seats.by.show.all({ show: 1 }));
    globalThis.stopWatching = db.watch(read, (ids) => seen.push(ids));
  });
  for (const [id, show, results] of [
    [1, 2, 1],
    [2, 1, 2],
    [3, 2, 2],
    [4, 1, 3],
  ]) {
    await other.evaluate((seat) => db.Seats.put(seat), { id, show });
    await page.evaluate((count) => suite.until(() => seen.length >= count), results);
  }
  expect(await page.evaluate(() => stopWatching() ?? seen)).toEqual([[], [2], [2, 4]]);
});

test("after a reload in the middle of migrate, the next finishes the job", async () => {
  const rows = upTo(2000).map((id) => person(id));
  await page.evaluate(
    async (people) => (await (await suite.kitOn("reload")).open("first")).People.putMany(people),
    rows,
  );
  await page.evaluate(async () => {
    const { open, paced } = await suite.kitOn("reload");
    const db = await open("added", paced(1));
    await new Promise((halfway) => db.migrate({ onProgress: ({ rows }) => rows === 20 && halfway() }));
  });
  await loaded(page);
  const after = await page.evaluate(async () => {
    const { open, entries } = await suite.kitOn("reload");
    const db = await open("added");
    const before = await db.People.by.email.count().catch(({ code }) => code);
    let filled = 0;
    await db.migrate({ onProgress: (progress) => (filled = progress.rows) });
    return { before, resumed: filled <= 1980, entries: await entries() };
  });
  expect(after).toEqual({
    before: "index-not-built",
    resumed: true,
    entries: peopleEntries(rows, "name", "role", "email"),
  });
});

test("a write past the browser's quota is too-large, and leaves nothing behind", async () => {
  // An origin of its own, since Chromium remembers for a while how much room one has.
  const other = await serveScripts({ "/page.js": script });
  onTestFinished(() => other.server.close());
  const tab = await browser.newPage();
  const devtools = await browser.newCDPSession(tab);
  await devtools.send("Storage.overrideQuotaForOrigin", { origin: new URL(other.url).origin, quotaSize: 2 ** 20 });
  await loaded(tab, other.url);
  const outcome = await tab.evaluate(async () => {
    const db = await (await suite.kitOn("quota")).open("tracker");
    await db.Issues.put(suite.issue(1));
    // Random, or Chromium would compress it to fit.
    const noise = suite.upTo(64).map(() => crypto.getRandomValues(new Uint8Array(65_536)));
    const code = await db.Issues.put(suite.issue(2, { noise })).catch((error) => error.code);
    return { code, report: await db.verify() };
  });
  expect(outcome).toEqual({ code: "too-large", report: { rows: 1, missing: 0, stray: 0 } });
});

test("an old tab hears at once that a new one has opened the store, and goes on saving beside it", async () => {
  const newTab = await loaded(await browser.newPage());
  await page.evaluate(async (first) => {
    const { modules, store } = await suite.kitOn("releases");
    globalThis.alarms = 0;
    globalThis.db = await modules.first.openTables(store, { onNewerSchema: () => alarms++ });
    await db.People.put(first);
  }, person(1));
  expect(await page.evaluate(() => alarms)).toBe(0);
  await newTab.evaluate(async () => {
    globalThis.kit = await suite.kitOn("releases");
    globalThis.db = await suite.program(kit, "added");
  });
  await page.evaluate(() => suite.until(() => alarms > 0));
  await newTab.evaluate(() => db.migrate());
  await page.evaluate((second) => db.People.put(second), person(2));
  expect(await newTab.evaluate((second) => db.People.by.email.get(second), person(2))).toEqual(person(2));
  expect(await newTab.evaluate(() => kit.entries())).toEqual(
    peopleEntries([person(1), person(2)], "name", "role", "email"),
  );
  expect(await page.evaluate(() => alarms)).toBe(1);
});

describe("a live query of 3,000 rows", async () => {
  const [reader, writer] = [await loaded(await browser.newPage()), await loaded(await browser.newPage())];
  for (const tab of [writer, reader])
    await tab.evaluate(async () => {
      globalThis.db = await suite.modules.related.openTables((await suite.kitOn("large")).store);
    });
  await writer.evaluate(() => db.Seats.putMany(suite.upTo(3000).map((id) => ({ id, show: 1 }))));
  await reader.evaluate(() => {
    globalThis.requests = 0;
    for (const name of ["get", "getKey", "getAll", "getAllKeys", "count", "openCursor"]) {
      const request = IDBObjectStore.prototype[name];
      IDBObjectStore.prototype[name] = function (...given) {
        requests++;
        return request.apply(this, given);
      };
    }
    globalThis.reads = {
      count: ({ Seats }) => Seats.by.show.count({ show: 1 }),
      list: async ({ Seats }) => (await Seats.all()).length,
      "list by an index": async ({ Seats }) => (await Seats.by.show.all({ show: 1 })).length,
    };
  });

  test.each(["count", "list", "list by an index"])("%s takes a few more requests than outside", async (name) => {
    const [outside, watched, inTransaction] = await reader.evaluate(async (read) => {
      const firstResult = () => new Promise((resolve) => (globalThis.stopWatching = db.watch(reads[read], resolve)));
      const found = [];
      for (const way of [() => reads[read](db), firstResult, () => db.transaction(reads[read])]) {
        const before = requests;
        const rows = await way();
        await suite.sleep(50);
        found.push({ rows, requests: requests - before });
      }
      stopWatching();
      return found;
    }, name);
    for (const { rows, requests } of [watched, inTransaction]) {
      expect(rows).toBe(3000);
      expect(requests).toBeLessThanOrEqual(outside.requests + 8);
    }
  });

  test("gives results, each of one state, while another tab keeps inserting", async () => {
    await reader.evaluate(() => {
      globalThis.seen = [];
      const read = async (tx) => [await reads.count(tx), await reads.list(tx)];
      globalThis.stopWatching = db.watch(read, (counts) => seen.push(counts));
    });
    const writing = writer.evaluate(async () => {
      globalThis.isWriting = true;
      for (let id = 3000; isWriting; id++) await Promise.all([db.Seats.insert({ id, show: 1 }), suite.sleep(20)]);
      return db.Seats.count();
    });
    await reader.evaluate(() => suite.until(() => seen.length >= 10));
    await writer.evaluate(() => (isWriting = false));
    await reader.evaluate((last) => suite.until(() => seen.at(-1)[0] === last), await writing);
    const seen = await reader.evaluate(() => stopWatching() ?? seen);
    expect(seen.filter(([count, listed]) => count !== listed)).toEqual([]);
  });
});
