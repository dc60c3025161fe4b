import { ClassicLevel } from "classic-level";
import { open } from "lmdb";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { levelStore } from "../../generated/stores/level.js";
import { lmdbStore } from "../../generated/stores/lmdb.js";
import { scratchFolder } from "../support/folders.js";
import { LOCAL_STORES } from "./local-stores.js";
import { modules, tableSuite } from "./on-node.js";
import { all, issue, upTo, values } from "./suite/kit.js";

describe.each(Object.keys(LOCAL_STORES))("on %s", (name) => tableSuite(() => LOCAL_STORES[name](scratchFolder())));

const openOn = (store) => modules.tracker.openTables(store, { values });

test.each([{ compression: true }, { useWritemap: true }, { encoding: "json", useVersions: true }, { cache: true }])(
  "lmdb's options %o change nothing, for large rows either",
  async (options) => {
    const { store, close } = LOCAL_STORES.lmdb(scratchFolder(), options);
    const { Issues } = await openOn(store);
    const rows = [10, 5000, 70_000, 3_000_000, 20].map((size, id) => issue(id, { body: "é".repeat(size) }));
    await Issues.putMany(rows);
    expect([await all(Issues.scan()), await all(Issues.by.author.scan())]).toEqual([rows, rows]);
    await close();
  },
);

test("lmdbStore keeps to its sub-database, and reads one that is read-only", async () => {
  const path = scratchFolder();
  const root = open({ path });
  await (await openOn(lmdbStore(root, { name: "other" }))).Issues.put(issue(1));
  expect(await (await openOn(lmdbStore(root))).Issues.count()).toBe(0);
  expect(() => lmdbStore(root, "other")).toThrow("expected { name }");
  await root.close();
  const readOnly = open({ path, readOnly: true });
  const db = await openOn(lmdbStore(readOnly, { name: "other" }));
  await db.migrate();
  expect([await db.Issues.by.recent.count(), await db.verify()]).toEqual([1, { rows: 1, missing: 0, stray: 0 }]);
  expect(await db.transaction((tx) => tx.Issues.get(issue(1)))).toEqual(issue(1));
  expect(() => lmdbStore(readOnly, { name: "none" })).toThrow('no database "none"');
  await readOnly.close();
});

test("two stores on one sublevel take turns", async () => {
  const level = new ClassicLevel(scratchFolder());
  const dbs = [await openOn(levelStore(level.sublevel("a"))), await openOn(levelStore(level.sublevel("a")))];
  await dbs[0].Counters.put({ name: "a", count: 0 });
  await Promise.all(
    upTo(40).map((at) => dbs[at % 2].Counters.update({ name: "a" }, (row) => ({ ...row, count: row.count + 1 }))),
  );
  expect(await all(dbs[0].Counters.scan())).toEqual([{ name: "a", count: 40 }]);
  await level.close();
});

test("retries run out, and are then a conflict", async () => {
  const { store, close } = LOCAL_STORES.lmdb(scratchFolder());
  await openOn(store);
  // No pause between the attempts.
  const random = vi.spyOn(Math, "random").mockReturnValue(0);
  onTestFinished(() => random.mockRestore());
  let commits = 0;
  const db = await openOn({ ...store, commit: () => ++commits && "conflict" });
  await expect(db.Counters.put({ name: "a", count: 0 })).rejects.toMatchObject({ code: "conflict", table: "Counters" });
  expect(commits).toBe(100);
  await close();
});

test("lmdbStore checks a gap from its key up to, but without, its end", async () => {
  const { store, close } = LOCAL_STORES.lmdb(scratchFolder());
  const put = (byte) => [{ key: Uint8Array.of(9, byte), value: Uint8Array.of(1) }];
  const reads = [{ key: Uint8Array.of(9, 10), value: undefined, gapEnd: Uint8Array.of(9, 20) }];
  for (const [planted, outcome] of [
    [9, "committed"],
    [20, "committed"],
    [10, "conflict"],
    [19, "conflict"],
  ]) {
    // lmdb runs the two in one transaction of its own.
    const commits = [planted, 99].map((byte) => store.commit(reads, put(byte)));
    expect(await Promise.all(commits)).toEqual(["committed", outcome]);
    await store.commit([], [{ key: Uint8Array.of(9, planted), value: undefined }]);
  }
  await close();
});

test("a wrapper of lmdbStore's get sees the rows of a scan", async () => {
  const { store, close } = LOCAL_STORES.lmdb(scratchFolder());
  await (await openOn(store)).Issues.putMany([issue(1), issue(2)]);
  const get = (keys) =>
    store.get(keys).map(({ key, value }) => ({
      key,
      value: key[0] === 1 ? values.encode({ ...values.decode(value), body: "seen" }) : value,
    }));
  const { Issues } = await openOn({ ...store, get });
  expect(await all(Issues.by.author.scan())).toEqual([1, 2].map((id) => issue(id, { body: "seen" })));
  await close();
});

test("a wrapper of lmdbStore's scan sees the entries of a scan", async () => {
  const { store, close } = LOCAL_STORES.lmdb(scratchFolder());
  await (await openOn(store)).Issues.putMany([issue(1), issue(2)]);
  const { Issues } = await openOn({ ...store, scan: (range) => store.scan(range).slice(1) });
  expect(await all(Issues.by.author.scan())).toEqual([issue(2)]);
  await close();
});

test("a wrapper of lmdbStore's commit sees every commit, a retry too", async () => {
  const { store, close } = LOCAL_STORES.lmdb(scratchFolder());
  const other = await openOn(store);
  await other.Counters.put({ name: "a", count: 0 });
  const outcomes = [];
  const commit = async (reads, writes) => {
    if (outcomes.length === 0) await other.Counters.put({ name: "a", count: 10 });
    outcomes.push(await store.commit(reads, writes));
    return outcomes.at(-1);
  };
  const { Counters } = await openOn({ ...store, commit });
  const { count } = await Counters.update({ name: "a" }, (row) => ({ ...row, count: row.count + 1 }));
  expect([count, outcomes]).toEqual([11, ["conflict", "committed"]]);
  await close();
});

test("on LevelDB, sync goes to each commit", async () => {
  const level = new ClassicLevel(scratchFolder());
  const batch = vi.spyOn(level, "batch");
  const { Counters } = await modules.tracker.openTables(levelStore(level, { sync: true }), { values });
  await Counters.put({ name: "hits", count: 1 });
  await level.close();
  expect(new Set(batch.mock.calls.map(([, { sync }]) => sync))).toEqual(new Set([true]));
  expect(() => levelStore(level, { snyc: true })).toThrow("expected { sync }");
});
