// The released engine and today's, on one store.
import { expect, test } from "vitest";
import { memoryStore } from "../../generated/stores/memory.js";
import { load } from "../support/load.js";
import { loadReleased } from "../support/released.js";
import { refused } from "../tables/suite/kit.js";

const SCHEMA = `
  table Owners = 1 { id: int = auto, name: text, key (id), unique name = 2 (name) }
  table Pets = 3 { id: int = auto, owner: int, key (id), index owner = 4 (owner) references Owners on delete cascade }`;

test.each([
  ["the released engine", loadReleased, load],
  ["today's engine", load, loadReleased],
])("on a store that %s made, each keeps to the other's rows, numbers and references", async (_, maker, joiner) => {
  const store = memoryStore();
  const first = await maker(SCHEMA).openTables(store);
  const second = await joiner(SCHEMA).openTables(store);
  await first.Owners.insert({ name: "Ada" });
  expect(await second.Owners.insert({ name: "Bo" })).toEqual({ id: 2, name: "Bo" });
  await refused(first.Owners.insert({ name: "Bo" }), { code: "unique-violation" });
  await second.Pets.putMany([{ owner: 1 }, { owner: 2 }]);
  await first.Owners.delete({ id: 1 });
  expect(await second.Pets.all()).toEqual([{ id: 2, owner: 2 }]);
  for (const db of [first, second]) expect(await db.verify()).toEqual({ rows: 2, missing: 0, stray: 0, broken: 0 });
});
