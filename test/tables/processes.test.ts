import { describe, expect, test, vi } from "vitest";
import { start } from "../../scripts/processes.js";
import { scratchFolder } from "../support/folders.js";
import { PATIENCE } from "../support/processes.js";
import { bundleWithModules } from "./bundle.js";
import { LOCAL_STORES } from "./local-stores.js";
import { modules } from "./on-node.js";
import { all, kitFor, peopleEntries, person, SEED, seededNumbers, storedIssues, upTo } from "./suite/kit.js";
import { appending } from "./suite/migrations.js";

const worker = bundleWithModules("test/tables/worker.ts", { platform: "node", packages: "external" });

async function withKit(name, path, work) {
  const harness = LOCAL_STORES[name](path);
  await work(kitFor({ ...harness, modules })).finally(harness.close);
}

async function killAfter(sign, ...args) {
  const child = await start(process.execPath, [worker, ...args]);
  await vi
    .waitUntil(() => child.output.match(sign) || !child.running(), { ...PATIENCE, interval: 1 })
    .finally(child.stop);
  expect(child.output).toMatch(sign);
  return child.output;
}

test("two processes on one LMDB file lose no update, and fail none", async () => {
  const path = scratchFolder();
  await withKit("lmdb", path, async ({ open }) => {
    const { Counters } = await open("tracker");
    await Counters.putMany(["hits", "ready"].map((name) => ({ name, count: 0 })));
    const children = await Promise.all([0, 1].map(() => start(process.execPath, [worker, "lmdb", path, "count"])));
    await vi
      .waitUntil(() => children.every((child) => !child.running()), PATIENCE)
      .finally(() => Promise.all(children.map((child) => child.stop())));
    expect(children.map(({ output }) => output)).toEqual(["", ""]);
    expect((await Counters.get({ name: "hits" })).count).toBe(800);
  });
});

describe.each(["lmdb", "level"])("on %s", (name) => {
  test("a process that is killed while writing leaves nothing out of step", async () => {
    const path = scratchFolder();
    for (const turn of [30, 47, 61]) {
      await killAfter(`wrote ${turn}\n`, name, path, "write");
      await withKit(name, path, async ({ open, contents }) => {
        const rows = await all((await open("tracker")).Issues.scan());
        expect(await contents()).toEqual(storedIssues(rows));
        expect(rows.map((row) => row.turn)).toEqual(upTo(50).map((id) => rows[id & ~1].turn));
      });
    }
  });

  test("each row gets a step once, although its processes are killed at random points", async () => {
    const path = scratchFolder();
    const random = seededNumbers(SEED, 500);
    const rows = upTo(4000).map((id) => person(id));
    await withKit(name, path, async ({ open }) => (await open("first")).People.putMany(rows));
    // Only one process at a time can open LevelDB.
    const rivals = upTo(name === "lmdb" ? 2 : 1);
    const someBatches = () => new RegExp(`(stepped \\d+\\n){${1 + random(20)}}`);
    for (const _ of upTo(3)) await Promise.all(rivals.map(() => killAfter(someBatches(), name, path, "step")));
    await withKit(name, path, async ({ open, entries }) => {
      const db = await open("first");
      const onProgress = vi.fn();
      await db.migrate({ steps: [appending("!")], onProgress });
      expect(onProgress.mock.lastCall[0].rows).toBeLessThan(4000);
      const stepped = rows.map(appending("!").update);
      expect([await db.People.all(), await entries()]).toEqual([stepped, peopleEntries(stepped, "name", "role")]);
    });
  });

  test("after a process is killed in the middle of migrate, the next finishes the job", async () => {
    const path = scratchFolder();
    const rows = upTo(5000).map((id) => person(id));
    await withKit(name, path, async ({ open }) => (await open("first")).People.putMany(rows));
    for (const _ of upTo(2)) await killAfter("filled 20\n", name, path, "migrate");
    await withKit(name, path, async ({ open, entries }) => {
      const db = await open("added");
      await expect(db.People.by.email.count()).rejects.toMatchObject({ code: "index-not-built" });
      const onProgress = vi.fn();
      await db.migrate({ onProgress });
      expect(onProgress.mock.lastCall[0].rows).toBeLessThanOrEqual(4960);
      expect(await entries()).toEqual(peopleEntries(rows, "name", "role", "email"));
    });
  });
});
