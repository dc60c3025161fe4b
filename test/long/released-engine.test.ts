// The released engine and today's, on one store.
import { expect, test, vi } from "vitest";
import { memoryStore } from "../../generated/stores/memory.js";
import { load } from "../support/load.js";
import { loadReleased } from "../support/released.js";
import { refused, seededNumbers, upTo } from "../tables/suite/kit.js";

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

const people = (more) => `table People = 1 { id: int, name: text, tags: text[] = [] key (id) ${more} }`;
const INDEXED = people("index name = 2 (name collate nocase desc) limit 40 unique tag = 3 (each tags as tag)");

test("a program that lacks the indexes which the released engine built keeps them up, without a rebuild", async () => {
  const store = memoryStore();
  const old = await load(people("")).openTables(store);
  const released = await loadReleased(INDEXED).openTables(store);
  await released.People.put({ id: 1, name: "Ada", tags: ["a"] });
  await old.People.put({ id: 2, name: "bo", tags: ["b", "c"] });
  await refused(old.People.put({ id: 3, name: "", tags: ["a"] }), { code: "unique-violation" });
  expect((await released.People.by.name.all()).map(({ id }) => id)).toEqual([2, 1]);

  // The same schema on today's engine adds the limit, which the released one did not store.
  const onProgress = vi.fn();
  await (await load(INDEXED).openTables(store)).migrate({ onProgress });
  await refused(old.People.put({ id: 3, name: "x".repeat(40) }), { code: "key-too-long" });
  await released.People.delete({ id: 2 });
  expect([onProgress.mock.calls, await released.verify()]).toEqual([[], { rows: 1, missing: 0, stray: 0 }]);
});

const VERSIONS = [
  people(""),
  people("index name = 2 (name)"),
  people("rank: int? index name = 2 (name) index rank = 4 (rank desc) unique tag = 3 (each tags as tag)"),
  `${people("rank: int? index rank = 4 (rank)")} reserved 2, 3`,
  `${people("rank: int = 3 index rank = 4 (rank)")} reserved 2, 3
   table Pets = 5 { id: int, owner: int key (id) index owner = 6 (owner) references People on delete cascade }`,
];

test("whichever programs of the two engines take turns, an index that answers is right", async () => {
  const programs = VERSIONS.flatMap((schema) => [load(schema), loadReleased(schema)]);
  const REFUSALS = [
    "schema-outdated",
    "index-not-built",
    "unique-violation",
    "still-referenced",
    "missing-reference",
    "invalid-value",
  ];
  const unlessRefused = (call) => call.catch((error) => void expect(REFUSALS, error.message).toContain(error.code));
  let answers = 0;
  for (const seed of upTo(150)) {
    const draw = seededNumbers(seed, 1000);
    const store = memoryStore();
    const running = [];
    for (const turn of upTo(60)) {
      if (turn % 8 === 0)
        running.push(await programs[Math.min(turn / 8 + draw(4), programs.length - 1)].openTables({ ...store }));
      const db = running[draw(running.length)];
      const id = draw(6);
      const calls = [
        () => db.People.put({ id, name: `n${draw(9)}`, tags: [`t${draw(20)}`] }),
        () => db.People.update({ id }, { name: `m${draw(9)}` }),
        () => db.People.delete({ id }),
        () => (db.Pets ? db.Pets.put({ id: draw(3), owner: id }) : db.migrate()),
        () => db.migrate(draw(6) === 0 ? { rollBack: true } : {}),
      ];
      await unlessRefused(calls[draw(calls.length)]());
      for (const { People } of running) {
        const rows = await People.all();
        for (const index of Object.values(People.by)) {
          const [found, count] = await Promise.all([index.all(), index.count()].map(unlessRefused));
          if (!found) continue;
          expect([found.sort((a, b) => a.id - b.id), count], `seed ${seed}, turn ${turn}`).toEqual([rows, rows.length]);
          answers++;
        }
      }
    }
  }
  expect(answers).toBeGreaterThan(5000);
});

test("the released engine refuses to write past a covering index, and leaves it right", async () => {
  const store = memoryStore();
  const released = await loadReleased(people("index name = 2 (name)")).openTables(store);
  await released.People.put({ id: 1, name: "Ada" });
  const db = await load(people("index name = 2 (name) covering")).openTables(store);
  await db.migrate();
  await refused(released.People.update({ id: 1 }, { tags: ["a"] }), { code: "schema-outdated" });
  expect(await db.People.by.name.all()).toEqual([{ id: 1, name: "Ada", tags: [] }]);
  expect(await db.verify()).toEqual({ rows: 1, missing: 0, stray: 0 });
});
