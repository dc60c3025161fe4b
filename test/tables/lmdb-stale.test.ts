// lmdb-js resets its shared count of commits whenever a process opens the directory: see src/stores/lmdb/stale.ts.
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { succeed } from "../support/processes.js";
import { LOCAL_STORES } from "./local-stores.js";
import { modules } from "./on-node.js";
import { values } from "./suite/kit.js";

const A = { name: "a" };
const increment = (row) => ({ ...row, count: row.count + 1 });

/** Does what an open at the wrong moment does. It takes another process, since closing the lock file drops one's locks. */
function setCountBack(lockFile, commits) {
  const script = `const fs = require("node:fs"), file = fs.openSync(process.argv[1], "r+"), count = Buffer.alloc(8);
    fs.readSync(file, count, 0, 8, 8);
    count.writeBigUInt64LE(count.readBigUInt64LE() - ${commits}n);
    fs.writeSync(file, count, 0, 8, 8);`;
  succeed(process.execPath, ["--eval", script, lockFile]);
}

/** A counter that has been 0, 1 and 2, each in a commit of its own, in a store whose count is then set back. */
async function staleStore({ commits = 1, file, ...options } = {}) {
  const folder = scratchFolder();
  const path = file ? join(folder, file) : folder;
  const { store, close, flushed } = LOCAL_STORES.lmdb(path, options);
  onTestFinished(close);
  const db = await modules.tracker.openTables(store, { values });
  await db.Counters.put({ ...A, count: 0 });
  for (const _ of [1, 2]) await db.Counters.update(A, increment);
  await flushed();
  setCountBack(file ? `${path}-lock` : join(path, "lock.mdb"), commits);
  await new Promise((resolve) => setTimeout(resolve, 5));
  return { db, path };
}

describe("after the count of commits has fallen behind", () => {
  test.each([{}, { commits: 2 }, { noSync: true }, { useWritemap: true }, { file: "--it's $a.mdb" }])(
    "no commit is lost, and writing goes on by itself: %o",
    async (options) => {
      const { db } = await staleStore(options);
      expect((await db.Counters.update(A, increment)).count).toBe(3);
      expect((await db.Counters.get(A)).count).toBe(3);
    },
  );

  test("a write that the stale state makes look needless is made, and a transaction reads the latest", async () => {
    const { db } = await staleStore();
    expect((await db.Counters.get(A)).count).toBe(1);
    await db.Counters.put({ ...A, count: 1 });
    expect((await db.Counters.update(A, increment)).count).toBe(2);
    const other = await staleStore();
    expect((await other.db.transaction((tx) => tx.Counters.get(A))).count).toBe(2);
  });

  test.each(["test/released/no-extension", "-"])(
    "it is repaired in a program that was started as node %s",
    async (main) => {
      const { db } = await staleStore();
      const { argv } = process;
      onTestFinished(() => {
        process.argv = argv;
      });
      process.argv = [argv[0], main];
      expect((await db.Counters.update(A, increment)).count).toBe(3);
    },
  );

  test("where no child process can repair it, a write fails with the remedy, and the remedy works", async () => {
    const { db, path } = await staleStore();
    const { execPath } = process;
    process.execPath = "/opt/an application";
    const failure = await db.Counters.update(A, increment).catch((error) => error);
    process.execPath = execPath;
    expect(failure.message).toMatch(/nothing was written.*Restart any process that uses it/);
    succeed(execPath, ["--eval", 'require("lmdb").open({ path: process.argv[1] }).close()', path]);
    expect((await db.Counters.update(A, increment)).count).toBe(3);
  });
});
