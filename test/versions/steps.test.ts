// Steps that wait, use `tx` or delete, with and without versions. The size of a batch must make no difference.
import { describe, expect, test } from "vitest";
import { loadSharing } from "../support/load.js";
import { refused, sleep, upTo } from "../tables/suite/kit.js";
import { contentsOf, dyingStore, memoryStore, releasesOf, table } from "./kit.js";

const SCHEMA = `${table("n: int = 0, parent: int? index parent = 2 (parent) references T on delete cascade")}
table Log = 3 { id: int = auto, of: int key (id) }`;

const { openTables } = loadSharing(SCHEMA);

describe.each([1, 2, 1000])("in batches of %i", (batchSize) => {
  async function withRows(rows = upTo(5).map((id) => ({ id }))) {
    const store = { ...memoryStore(), batchSize };
    const db = await openTables(store);
    await db.T.putMany(rows);
    return { db, store, run: (update, on = db) => on.migrate({ steps: [{ name: "a", table: "T", update }] }) };
  }
  const column = async (rows, name) => (await rows.all()).map((row) => row[name]);

  test("a step sees what it has made of the rows before, and what it has done to those after", async () => {
    const { db, run } = await withRows();
    await run(async (row, tx) => {
      if (row.id === 0) await tx.T.update({ id: 1 }, { n: 10 });
      if (row.id === 1) void tx.T.delete({ id: 2 });
      const before = row.id === 4 ? await tx.T.get({ id: 3 }) : undefined;
      return { ...row, n: row.n + 1 + (before?.n ?? 0) };
    });
    expect(await column(db.T, "n")).toEqual([1, 11, 1, 2]);
  });

  test("null deletes the row with those that refer to it then", async () => {
    const { db, run } = await withRows([{ id: 2 }, { id: 1, parent: 2 }, { id: 3, parent: 2 }, { id: 4 }]);
    await run((row) => (row.id === 2 ? null : { ...row, parent: null }));
    expect(await column(db.T, "id")).toEqual([1, 4]);
  });

  test("what it writes is there exactly once, however often it is killed, and rows that it adds are passed over", async () => {
    const { db, store, run } = await withRows();
    const move = async (row, tx) => {
      await Promise.all([tx.Log.insert({ of: row.id }), tx.T.insert({ id: row.id + 10, n: row.n + 1 })]);
      return null;
    };
    for (let isMade = true, isDone = false; !isDone; isMade = !isMade)
      isDone = await run(move, await openTables(dyingStore(store, isMade ? 0 : 1, isMade))).then(
        () => true,
        () => false,
      );
    expect(await column(db.Log, "of")).toEqual(upTo(5));
    expect(await db.T.all()).toEqual(upTo(5).map((id) => ({ id: id + 10, n: 1, parent: null })));
    expect(contentsOf(store).filter((line) => line.startsWith("ff0106"))).toEqual([]);
  });

  test("a call that fails unnoticed, or a result with another key, leaves nothing of the batch", async () => {
    const { store, run } = await withRows([{ id: 1 }]);
    const before = contentsOf(store);
    const logging = (result) => async (row, tx) => (await tx.Log.insert({ of: 1 })) && result(row, tx);
    await refused(run(logging((row, tx) => tx.T.insert(row) && row)), { code: "row-exists" });
    await refused(run(logging((row) => ({ ...row, id: 9 }))), { name: "KeyError" }, "cannot change the key");
    expect(contentsOf(store)).toEqual(before);
  });

  test("a write that comes while it waits is not lost", async () => {
    const { db, run } = await withRows([{ id: 1 }]);
    let writing: unknown;
    await run(async (row) => {
      writing ??= db.T.update({ id: 1 }, { n: 5 });
      await Promise.all([writing, sleep(1)]);
      return { ...row, n: row.n + 1 };
    });
    expect(await column(db.T, "n")).toEqual([6]);
  });
});

test("without versions, a declared step needs its function, and others may stand beside it", async () => {
  const db = await loadSharing(table('step "a"')).openTables(memoryStore());
  await db.T.put({ id: 1 });
  const other = { name: "b", table: "T", update: () => null };
  await refused(db.migrate({ steps: [other] }), { code: "invalid-argument" }, 'the step "a" on T is due');
  await db.migrate({ addOnly: true });
  expect(await db.T.count()).toBe(1);
  await db.migrate({ steps: [{ ...other, name: "a", update: (row) => row }, other] });
  await db.migrate();
  expect(await db.T.count()).toBe(0);
});

test("a step that queries an index of its own version is told why it cannot", async () => {
  const [start, store] = [releasesOf([table(""), table('index i = 2 (id desc) step "a"')]), memoryStore()];
  await (await start(1, store)).T.put({ id: 1 });
  const steps = [{ name: "a", table: "T", update: (_, tx) => tx.T.by.i.first() }];
  await refused((await start(2, store)).migrate({ steps }), { code: "index-not-built" }, "after the steps");
});
