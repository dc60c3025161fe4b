// Stores as commit eaae79b left them: whole, at two points of a migration from first.keys to second.keys, and after it.
import { describe, expect, onTestFinished, test } from "vitest";
import { readFiles, scratchFolder } from "../support/folders.js";
import { load } from "../support/load.js";
import { LOCAL_STORES } from "../tables/local-stores.js";
import { all, kitFor } from "../tables/suite/kit.js";
import { fromJson, toJson } from "./json.js";

const files = readFiles("test/released/tables-v1");
const modules = { first: load(files["first.keys"]), second: load(files["second.keys"]) };
const linesOf = (name) => files[name].trim().split("\n");
const rowsOf = (name) =>
  linesOf("rows.jsonl")
    .map(fromJson)
    .flatMap(({ table, row }) => (table === name ? [row] : []));
const withoutRecords = (lines) => lines.map((line) => line.trim()).filter((line) => !line.startsWith("ff"));

async function kitWith(dump) {
  const harness = LOCAL_STORES.lmdb(scratchFolder());
  onTestFinished(harness.close);
  const kit = kitFor({ ...harness, modules });
  const planted = (dump ? linesOf(dump) : []).map((line) => line.split(" "));
  await Promise.all(planted.map(([key, value = ""]) => kit.plant(key, value)));
  return kit;
}

async function expectEveryRow(db) {
  const accounts = rowsOf("Accounts");
  expect(await all(db.Accounts.scan())).toEqual(accounts);
  const newestFirst = (plan) => accounts.filter((row) => row.plan === plan).reverse();
  expect(await all(db.Accounts.by.plan.scan())).toEqual([...newestFirst("free"), ...newestFirst("pro")]);
  // msgpackr gives a small bigint back as a bigint, and bytes in an array of its own kind.
  const plain = (rows) => rows.map((row) => toJson({ ...row, digest: Uint8Array.from(row.digest) }));
  expect(plain(await all(db.Files.by.size.scan()))).toEqual(plain(rowsOf("Files").reverse()));
}

describe("tables, record version 1, commit eaae79b", () => {
  test("a whole store is read, and has nothing to migrate", async () => {
    const { open, lines } = await kitWith("whole.txt");
    const db = await open("first");
    await db.migrate();
    await expectEveryRow(db);
    expect(await db.verify()).toEqual({ rows: 17, missing: 0, stray: 0 });
    expect((await lines()).map((line) => line.trim())).toEqual(linesOf("whole.txt"));
  });

  test("the same rows are stored as the same bytes, under the same records", async () => {
    const { open, lines } = await kitWith(null);
    const db = await open("first");
    for (const table of ["Accounts", "Files"]) await db[table].putMany(rowsOf(table));
    // How many commits it took to make a record is no part of the format.
    const withoutRevisions = (line) =>
      Buffer.from(line.replaceAll(" ", ""), "hex")
        .toString("latin1")
        .replace(/"(revision|since)":\d+/g, "");
    expect((await lines()).map(withoutRevisions)).toEqual(
      expect.arrayContaining(linesOf("whole.txt").map(withoutRevisions)),
    );
    expect(withoutRecords(await lines())).toEqual(withoutRecords(linesOf("whole.txt")));
  });

  test.each([
    ["whole.txt", 12],
    ["clearing.txt", 12],
    ["filling.txt", 8],
    ["migrated.txt", undefined],
  ])("migrate takes %s to where that commit took it, and does no row twice", async (dump, rowsLeft) => {
    const { open, lines } = await kitWith(dump);
    const db = await open("second");
    await expectEveryRow(db);
    let filled: number | undefined;
    await db.migrate({ onProgress: ({ rows }) => (filled = rows) });
    expect(filled).toBe(rowsLeft);
    expect(withoutRecords(await lines())).toEqual(withoutRecords(linesOf("migrated.txt")));
    expect(await db.verify()).toEqual({ rows: 17, missing: 0, stray: 0 });
  });
});
