// Stores and dumps as commit 8cb8c6b left them: with references, steps and counters, whole, after a failed load, and at
// six points of a migration from first.keys to second.keys.
import { describe, expect, test } from "vitest";
import { readFiles } from "../support/folders.js";
import { loadQuickly, loadSharing } from "../support/load.js";
import { LOCAL_STORES } from "../tables/local-stores.js";
import { all, kitFor, refused } from "../tables/suite/kit.js";

const files = readFiles("test/released/stores-8cb8c6b");
const withStep = (name, step) => files[name].replace("table Owners = 1 {", `$& step "${step}"`);
const versions = [withStep("first.keys", "first visit"), withStep("second.keys", "ten more")];
const modules = {
  first: loadQuickly(files["first.keys"]),
  second: loadQuickly(files["second.keys"]),
  frozen: loadSharing(versions[1], versions),
};
const linesOf = (name) => files[name].trim().split("\n");

/**
 * Leaves out the records, which may gain parts, the count of their changes, and the random name in a counter. Table 11 gets
 * dropped, and its counter is now kept.
 */
const comparable = (lines) =>
  lines
    .map((line) => line.trim())
    .filter((line) => !/^ff(\w\w|0b23\w+)? /.test(line))
    .map((line) => line.replace(/^(ff\w\w23\w+ (3\d)+)20.*/, "$1"));

async function opened(schema, sample?) {
  const kit = kitFor({ ...LOCAL_STORES.memory(), modules: {} });
  for (const [key, value = ""] of sample ? linesOf(sample).map((line) => line.split(" ")) : [])
    await kit.plant(key, value);
  return { db: await modules[schema].openTables(kit.store), stored: async () => comparable(await kit.lines()) };
}

// A row that gets either of them twice shows it.
const adding = (name, more) => ({ name, table: "Owners", update: (row) => ({ ...row, visits: row.visits + more }) });
const steps = [adding("first visit", 1), adding("ten more", 10)];

const MIGRATING = ["stepping", "clearing", "filling", "referring", "dropping", "retired"].map((name) => `${name}.txt`);

describe("tables, commit 8cb8c6b", () => {
  test("a whole store has nothing to migrate, is dumped alike, and goes on counting", async () => {
    const { db, stored } = await opened("first", "whole.txt");
    await db.migrate({ steps: steps.slice(0, 1) });
    expect(await stored()).toEqual(comparable(linesOf("whole.txt")));
    expect(await all(db.dump())).toEqual(linesOf("whole.jsonl"));
    expect(await db.verify()).toEqual({ rows: 22, missing: 0, stray: 0, broken: 0 });
    // Owner 6 was deleted.
    expect((await db.Owners.insert({ name: "next" })).id).toBe(7);
    expect((await db.Samples.insert({ id: 3 })).serial).toEqual({ number: 3 });
  });

  test("its references hold without a migration", async () => {
    const { db } = await opened("first", "whole.txt");
    const missing = { code: "missing-reference" };
    await refused(db.Pets.insert({ owner: 6 }), missing);
    await refused(db.Pets.insert({ owner: 1, tags: ["calm", "new"] }), missing);
    await refused(db.Passports.put({ pet: 99 }), missing);
    await refused(db.Tags.delete({ name: "loud" }), { code: "still-referenced" });
    await refused(db.Owners.delete({ id: 2 }), { code: "still-referenced" });
    await db.Owners.delete({ id: 1 });
    expect([await db.Pets.count(), await db.Notes.count(), await db.Passports.all()]).toEqual([3, 2, [{ pet: 3 }]]);
  });

  test("a reference that is half checked holds already", async () => {
    const { db } = await opened("second", "referring.txt");
    await refused(db.Pets.insert({ owner: 1, vet: 6 }), { code: "missing-reference" });
  });

  test.each(["whole.txt", ...MIGRATING, "migrated.txt"])("migrate takes %s to the same end", async (sample) => {
    const { db, stored } = await opened("second", sample);
    await db.migrate({ steps, drop: [11] });
    expect(await stored()).toEqual(comparable(linesOf("migrated.txt")));
    expect(await all(db.dump())).toEqual(linesOf("migrated.jsonl"));
    expect((await db.Owners.by.name.get({ name: "BOB" })).id).toBe(2);
    await refused(db.Owners.delete({ id: 3 }), { code: "still-referenced" });
  });

  test.each(["whole.txt", ...MIGRATING, "migrated.txt"])("so it does with %s once both are frozen", async (sample) => {
    const { db, stored } = await opened("frozen", sample);
    await db.migrate({ steps, drop: [11] });
    expect(await stored()).toEqual(comparable(linesOf("migrated.txt")));
  });

  test("a dump of the first loads as version 1", async () => {
    const { db } = await opened("frozen");
    await db.load(linesOf("whole.jsonl"), { schema: 1, steps });
    expect((await all(db.dump())).slice(1)).toEqual(linesOf("migrated.jsonl").slice(1));
  });

  test("loading again after a failed load removes its notes", async () => {
    const { db, stored } = await opened("first", "failed-load.txt");
    expect(await db.load(linesOf("whole.jsonl"))).toBe(22);
    expect(await stored()).toEqual(comparable(linesOf("loaded-again.txt")));
  });

  test.each([
    ["migrated.jsonl", "with both steps"],
    ["whole.jsonl", "with one step"],
  ])("the dump %s, %s, is loaded and migrated to the same bytes", async (dump) => {
    const { db, stored } = await opened("second");
    // The second schema has dropped the notes.
    const lines = linesOf(dump).filter((line) => !line.startsWith('{"table":"Notes"'));
    await db.load(lines.map((line) => line.replace('"rows":22', '"rows":18')));
    await db.migrate({ steps });
    expect(await stored()).toEqual(comparable(linesOf("migrated.txt")));
  });
});
