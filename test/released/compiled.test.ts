// Stores of compiled rows: whole, at two points of a migration from first.keys to second.keys, and after it.
import { describe, expect, test } from "vitest";
import { readFiles } from "../support/folders.js";
import { loadQuickly } from "../support/load.js";
import { LOCAL_STORES } from "../tables/local-stores.js";
import { all, kitFor } from "../tables/suite/kit.js";
import { fromJson } from "./json.js";

const files = readFiles("test/released/tables-v2");
const linesOf = (name) => files[name].trim().split("\n");
const rows = linesOf("rows.jsonl").map(fromJson);
const withoutRecords = (lines) => lines.map((line) => line.trim()).filter((line) => !line.startsWith("ff"));

async function opened(schema, dump?) {
  const kit = kitFor({ ...LOCAL_STORES.memory(), modules: {} });
  for (const [key, value = ""] of dump ? linesOf(dump).map((line) => line.split(" ")) : []) await kit.plant(key, value);
  return { db: await loadQuickly(files[schema]).openTables(kit.store), lines: kit.lines };
}

describe("tables, record version 2", () => {
  test("a whole store is read, knows its schema, and goes on counting", async () => {
    const { db, lines } = await opened("first.keys", "whole.txt");
    await db.migrate();
    expect((await lines()).map((line) => line.trim())).toEqual(linesOf("whole.txt"));
    expect([await all(db.Things.scan()), await db.verify()]).toEqual([rows, { rows: 4, missing: 0, stray: 0 }]);
    expect((await db.Things.insert({ name: "next" })).id).toBe(6);
  });

  test("the same rows are stored as the same bytes", async () => {
    const { db, lines } = await opened("first.keys");
    await db.Things.putMany(rows);
    expect(withoutRecords(await lines())).toEqual(withoutRecords(linesOf("whole.txt")));
  });

  test.each([
    ["whole.txt", 8],
    ["checking.txt", 6],
    ["erasing.txt", 2],
    ["migrated.txt", 0],
  ])("migrate takes %s to the same end, and does no row twice", async (dump, rowsLeft) => {
    const { db, lines } = await opened("second.keys", dump);
    const expected = rows.map(({ name, coupon: _, ...row }) => ({ ...row, title: name, rank: 5 }));
    expect(await all(db.Things.scan())).toEqual(expected);
    let done = 0;
    await db.migrate({ onProgress: (progress) => (done += progress.rows) });
    expect([done, withoutRecords(await lines())]).toEqual([rowsLeft, withoutRecords(linesOf("migrated.txt"))]);
    expect(await db.Things.by.name.get({ title: "STRASSE" })).toEqual(expected[0]);
  });
});
