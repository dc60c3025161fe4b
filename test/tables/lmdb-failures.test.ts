import { open } from "lmdb";
import { expect, onTestFinished, test, vi } from "vitest";
import { lmdbOpen, lmdbStore } from "../../generated/stores/lmdb.js";
import { scratchFolder } from "../support/folders.js";
import { loadQuickly } from "../support/load.js";
import { succeed } from "../support/processes.js";
import { bundleWithModules } from "./bundle.js";
import { modules } from "./on-node.js";
import { gate, issue, sleep, values } from "./suite/kit.js";

const { Point } = loadQuickly("index Point = 24 { x: int, y: int }");

async function opened(options = {}) {
  const root = open({ path: scratchFolder(), ...options });
  onTestFinished(() => root.close());
  return { root, ...(await modules.tracker.openTables(lmdbStore(root), { values })) };
}

/** Lets ten seconds pass, and real work run in between. */
async function afterSeconds(promise) {
  const settled = promise.catch((error) => error);
  for (let second = 0; second < 10; second++) {
    await new Promise(setImmediate);
    await vi.advanceTimersByTimeAsync(1000);
  }
  return settled;
}

function fakeTimers() {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => void vi.useRealTimers());
}

test("a full disk is too-large, and the process goes on writing, closes and ends", () => {
  const program = bundleWithModules("test/tables/lmdb-full.ts", { platform: "node", packages: "external" });
  for (const options of [{}, { eventTurnBatching: false }]) {
    const limited = ['ulimit -f 2000 && exec "$@"', "sh", process.execPath, program, JSON.stringify(options)];
    expect(JSON.parse(succeed("sh", ["-c", ...limited], { cwd: scratchFolder() }))).toEqual({
      told: ["stored", "too-large", "stored", "too-large"],
      ids: [0, 2],
      rows: 2,
      missing: 0,
      stray: 0,
    });
  }
});

test("a write that is awaited inside root.transaction fails with the reason, and is never made", async () => {
  const { root, Issues } = await opened();
  const inside = gate();
  const ended = root.transaction(() => {
    fakeTimers();
    inside.open();
    return Issues.put(issue(1));
  });
  await inside.opened;
  expect((await afterSeconds(ended)).message).toContain("Do not await a write to tables inside root.transaction");
  vi.useRealTimers();
  await Issues.put(issue(2));
  expect(await Issues.all()).toEqual([issue(2)]);
});

test("a write beside the user's transaction waits for it, and does not go when that is rolled back", async () => {
  const { root, Issues } = await opened();
  const [inside, end] = [gate(), gate()];
  const own = root.childTransaction(async () => {
    inside.open();
    await end.opened;
    throw new Error("rolled back");
  });
  await inside.opened;
  const written = Issues.put(issue(1));
  setTimeout(end.open, 20);
  await expect(own).rejects.toThrow("rolled back");
  await written;
  expect(await Issues.count()).toBe(1);
});

test("a transaction that the user begins during a write, and rolls back later, does not take that write with it", async () => {
  const { root, Issues } = await opened();
  await Issues.put(issue(1));
  let own: Promise<unknown> | undefined;
  await Issues.update(issue(1), (row) => {
    own ??= root.childTransaction(() => sleep(20).then(() => Promise.reject(new Error("rolled back"))));
    own.catch(() => {});
    return { ...row, slug: "kept" };
  });
  await expect(own).rejects.toThrow("rolled back");
  expect((await Issues.get(issue(1))).slug).toBe("kept");
});

test("under useWritemap, lmdbOpen's transaction commits, and rolls back after a throw", async () => {
  const { root } = await opened({ useWritemap: true });
  const db = lmdbOpen(root, Point, { name: "points" });
  await db.transaction(() => db.put({ x: 1, y: 1 }, "kept"));
  const failing = db.transaction(() => [2, Number.NaN].map((x) => db.put({ x, y: 1 }, "lost")));
  await expect(failing).rejects.toMatchObject({ name: "KeyError" });
  expect([...db.getKeys()]).toEqual([{ x: 1, y: 1 }]);
});

test("on a read-only root, a write says so", async () => {
  const path = scratchFolder();
  const first = open({ path });
  await modules.tracker.openTables(lmdbStore(first), { values });
  lmdbOpen(first, Point, { name: "points" });
  await first.close();
  const { root, Issues } = await opened({ path, readOnly: true });
  await expect(Issues.put(issue(1))).rejects.toThrow("opened with readOnly");
  await expect(lmdbOpen(root, Point, { name: "points" }).transaction(() => {})).rejects.toThrow("opened with readOnly");
});

test("on a root that has been closed, every write fails", async () => {
  const root = open({ path: scratchFolder() });
  const { Issues } = await modules.tracker.openTables(lmdbStore(root), { values });
  await root.close();
  const settled = await Promise.allSettled([Issues.put(issue(1)), Issues.put(issue(2)), Issues.putMany([issue(3)])]);
  expect(settled.map(({ reason }) => reason.message)).toEqual(Array(3).fill(expect.stringContaining("closed")));
});

/** Two programs on one root, of which the second loses a race for a row, and then calls `onRetry` under the lock. */
async function retrying(onRetry) {
  const { root, Issues: first } = await opened();
  await first.put(issue(1));
  const { Issues } = await modules.tracker.openTables(lmdbStore(root), { values });
  let runs = 0;
  const change = (row) => {
    if (++runs === 2) onRetry(root);
    return { ...row, slug: "kept" };
  };
  await Promise.all([first.update(issue(1), { status: "closed" }), Issues.update(issue(1), change)]);
  return Issues.get(issue(1));
}

test("a write that has lost a race runs again under the lock, and outside a transaction that the user then begins", async () => {
  let own: Promise<unknown> | undefined;
  let wasLocked = false;
  const row = await retrying((root) => {
    wasLocked = Boolean(root.env.writeTxn);
    own = root.childTransaction(() => sleep(20).then(() => Promise.reject(new Error("rolled back"))));
    own.catch(() => {});
  });
  await expect(own).rejects.toThrow("rolled back");
  expect([wasLocked, row]).toEqual([true, issue(1, { status: "closed", slug: "kept" })]);
});

test("the lock that is kept for a commit is let go, if a wrapper waits for it instead", async () => {
  const { root } = await opened();
  const unlock = await lmdbStore(root).lockUntilCommit();
  expect(await root.transaction(() => "ran")).toBe("ran");
  unlock();
});
