// The transaction over bytes, by itself and on a real store, against a sorted map.
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { ReadSizer } from "../../src/tables/store/batches.js";
import { ByteTransaction } from "../../src/tables/transaction/transaction.js";
import { SEED } from "../support/arbitrary.js";
import { scratchFolder } from "../support/folders.js";
import { LOCAL_STORES } from "./local-stores.js";
import { hex, unhex, upTo } from "./suite/kit.js";

function storeOf(name) {
  const { store, close } = LOCAL_STORES[name](scratchFolder(), { noSync: true });
  onTestFinished(close);
  return store;
}

const begin = (store) => new ByteTransaction(store, new ReadSizer("rows"));
const commit = (store, tx) => store.commit(tx.reads.dependencies, tx.writes.changes());
const write = (store, key, value) => store.commit([], [{ key: unhex(key), value: value && unhex(value) }]);
const texts = (reads) => reads.map(({ key, value }) => [hex(key), value && hex(value)]);
const EVERYTHING = { gte: unhex("01"), lt: unhex("ff"), reverse: false, limit: 1000 };

const anyKey = fc.constantFrom(...upTo(12).flatMap((at) => [`1${at.toString(16)}`, `1${at.toString(16)}00`]));
const anyValue = fc.constantFrom("01", "02", undefined);
const anyStep = fc.oneof(
  fc.record({ set: anyKey, value: anyValue }),
  fc.record({ get: anyKey }),
  fc.record({ gte: anyKey, lt: anyKey, reverse: fc.boolean(), limit: fc.integer({ min: 1, max: 5 }) }),
);

/** Runs the steps on a map, and gives what each read. */
function runOnMap(items, steps) {
  return steps.map((step) => {
    if (step.set) return void (step.value ? items.set(step.set, step.value) : items.delete(step.set));
    if (step.get) return [[step.get, items.get(step.get)]];
    const inside = [...items].filter(([key]) => key >= step.gte && key < step.lt).sort(([a], [b]) => (a < b ? -1 : 1));
    return (step.reverse ? inside.reverse() : inside).slice(0, step.limit);
  });
}

async function runOn(tx, steps) {
  const seen = [];
  for (const step of steps) {
    if (step.set) seen.push(tx.set(unhex(step.set), step.value && unhex(step.value)));
    else if (step.get) seen.push(texts(await tx.get([unhex(step.get)])));
    else seen.push(texts(await tx.scan({ ...step, gte: unhex(step.gte), lt: unhex(step.lt) })));
  }
  return seen;
}

test.each([
  ["through a wrapper that passes on two arguments", (store, tx) => commit(store, tx)],
  [
    "as part of another",
    async (store, tx) => {
      const group = begin(store);
      return (await group.absorb(tx, false)) ? commit(store, group) : "conflict";
    },
  ],
])("a transaction sees its own writes, and commits %s only if it would still read the same", async (_, finish) => {
  const lmdb = storeOf("lmdb");
  const store = { ...lmdb, commit: (reads, writes) => lmdb.commit(reads, writes) };
  const items = new Map();
  const outcomes = new Set();
  const cases = fc.sample(fc.tuple(fc.array(anyStep, { maxLength: 14 }), anyKey, anyValue), {
    seed: SEED,
    numRuns: 500,
  });
  for (const [steps, key, value] of cases) {
    const tx = begin(store);
    const seen = await runOn(tx, steps);
    expect(seen).toEqual(runOnMap(new Map(items), steps));
    await write(store, key, value);
    runOnMap(items, [{ set: key, value }]);
    const outcome = await finish(store, tx);
    if (outcome === "committed") expect(runOnMap(items, steps)).toEqual(seen);
    expect(new Map(texts(store.scan(EVERYTHING)))).toEqual(items);
    outcomes.add(outcome);
  }
  expect([...outcomes].sort()).toEqual(["committed", "conflict"]);
});

test("only the part of a range that was read counts", async () => {
  const store = storeOf("lmdb");
  await write(store, "20", "01");
  for (const [key, outcome] of [
    ["30", "committed"],
    ["10", "conflict"],
  ]) {
    const tx = begin(store);
    await tx.scan({ ...EVERYTHING, limit: 1 });
    await write(store, key, "01");
    expect(await commit(store, tx)).toBe(outcome);
  }
});

test("on a store that cannot check a range, reading one fails", async () => {
  await expect(begin({ ...storeOf("level"), checksGaps: false }).scan(EVERYTHING)).rejects.toThrow(
    "needs a store that can check a range",
  );
});
