// Stores and dumps of a schema with versions: at the first, at two points on the way to the third, and there.
import { describe, expect, test } from "vitest";
import { readFiles } from "../support/folders.js";
import { unhex } from "../support/load.js";
import { contentsOf, linesOf, memoryStore, releasesOf } from "../versions/kit.js";
import { steps } from "./versions-v1/steps.mjs";

const files = readFiles("test/released/versions-v1");
const sample = (name) => files[name].trim().split("\n");
const start = releasesOf([1, 2, 3].map((number) => files[`db.versions/${number}.keys`]));

function planted(name) {
  const store = memoryStore();
  const pairs = sample(name).map((line) => line.split(" "));
  store.commit(
    [],
    pairs.map(([key, value = ""]) => ({ key: unhex(key), value: unhex(value) })),
  );
  return store;
}

async function expectMigrated(db) {
  expect(await db.Items.by.cents.all()).toEqual([
    { id: 12, heading: "Clay", kind: "pot", cents: 2000 },
    { id: 11, heading: "Assam", kind: "leaves", cents: 450 },
  ]);
  expect(await linesOf(db)).toEqual(sample("migrated.jsonl"));
  expect(await db.verify()).toEqual({ rows: 4, missing: 0, stray: 0, broken: 0 });
}

describe("versions", () => {
  test.each([
    ["first.txt", 2],
    ["waiting.txt", 2],
    ["stepping.txt", 1],
    ["migrated.txt", 0],
  ])("migrate takes %s to the same end, and gives %i rows the step", async (name, rowsLeft) => {
    let runs = 0;
    const db = await start(3, planted(name));
    await db.migrate({
      steps: steps.map((step) => ({ ...step, update: (row, tx) => ++runs && step.update(row, tx) })),
    });
    expect(runs).toBe(rowsLeft);
    await expectMigrated(db);
  });

  test.each(["first.jsonl", "waiting.jsonl", "migrated.jsonl"])("%s loads", async (name) => {
    const db = await start(3, memoryStore());
    await db.load(sample(name), { steps });
    await expectMigrated(db);
  });

  test("what a killed load has left is cleared by the next", async () => {
    const store = planted("killed-load.txt");
    const staged = () => contentsOf(store).filter((line) => line.startsWith("ffff0000"));
    expect(staged().length).toBeGreaterThan(2);
    const db = await start(3, store);
    await db.load(sample("first.jsonl"), { steps });
    expect(staged()).toEqual([]);
    await expectMigrated(db);
  });
});
