import { open } from "lmdb";
import { afterAll, describe, expect, test } from "vitest";
import { lmdbKeys, lmdbOpen, lmdbRange } from "../../generated/stores/lmdb.js";
import { scratchFolder } from "../support/folders.js";
import { load } from "../support/load.js";
import { conformance } from "./suite.js";

const path = scratchFolder();
let root = open({ path, maxDbs: 40 });
afterAll(() => root.close());

describe.each(["alone", "after a handle without a keyEncoder"])("opened %s", (name) => {
  const openFor = (codec) => {
    if (name !== "alone") root.openDB({ name });
    return lmdbOpen(root, codec, { name });
  };
  conformance({
    hugeKey: "refused",
    put: (codec, key, value) => openFor(codec).put(key, value),
    get: (codec, key) => openFor(codec).get(key),
    scan: (codec, range, options) =>
      Array.from(openFor(codec).getRange({ ...range, ...options }), ({ key, value }) => [key, value]),
    clear: () => openFor(K).clearAsync(),
    async reopen() {
      await root.close();
      root = open({ path, maxDbs: 40 });
    },
  });
});

const { K, Zero, Other, Pair } = load(`index K = 1 { tenant: text, id: int } index Zero = 0 { id: int }
  index Other = 2 { id: int } index Pair = 3 { key: text, value: int }`);
const ids = (keys) => Array.from(keys, ({ id }) => id);

function filled(db) {
  for (const tenant of ["a", "b", "bb"]) for (const id of [1, 2, 3]) db.putSync({ tenant, id }, { tenant });
  return db;
}

test("with lmdbKeys too, an earlier handle without a keyEncoder loses no row", () => {
  root.openDB({ name: "late" });
  const db = filled(root.openDB({ name: "late", keyEncoder: lmdbKeys(K) }));
  expect([db.getCount(lmdbRange(K.range())), db.getCount(lmdbRange(K.range({ tenant: "b" })))]).toEqual([9, 3]);
});

test("without a range, a scan covers its own index alone", () => {
  const [zero, db, other] = [Zero, K, Other].map((codec) =>
    lmdbOpen(root, codec, { name: "three", sharedStructuresKey: Uint8Array.of(0) }),
  );
  filled(db);
  for (const one of [zero, other]) one.putSync({ id: 7 }, { some: "value" });
  expect(
    [zero, db, other].map((one) => [one.getCount(), one.getKeysCount(), [...one.getRange({ reverse: true })].length]),
  ).toEqual([
    [1, 1, 1],
    [9, 9, 9],
    [1, 1, 1],
  ]);
  expect(ids(zero.getKeys(Zero.range()))).toEqual([7]);
  for (const range of [Zero.range(), Other.range(), Other.range({ id: 7 }), lmdbRange(Other.range())]) {
    expect(() => db.getCount(range)).toThrow("belongs to another index");
  }
  expect(() => db.getRange({ tenant: "a" })).toThrow('no option "tenant"');
});

test("bounds may be keys, in level's words or lmdb's", () => {
  const db = filled(lmdbOpen(root, K, { name: "bounds" }));
  const [first, last] = [1, 3].map((id) => ({ tenant: "b", id }));
  for (const [options, expected] of [
    [{ gt: first, lte: last }, [2, 3]],
    [{ gte: first, lt: last, reverse: true }, [2, 1]],
    [{ start: first, end: last }, [1, 2]],
    [{ start: first, end: last, exclusiveStart: true, inclusiveEnd: true }, [2, 3]],
    [{ start: last, end: first, reverse: true }, [3, 2]],
    [{ gte: last, lt: first }, []],
    [{ ...K.range({ tenant: "b" }), gt: first }, [2, 3]],
    [{ ...lmdbRange(K.range({ tenant: "b" })), reverse: true }, [3, 2, 1]],
  ]) {
    expect(ids(db.getKeys(options))).toEqual(expected);
  }
});

test("a range can be used again after a count and after getKeys", () => {
  const range = K.range({ tenant: "b" });
  const plain = filled(root.openDB({ name: "again", keyEncoder: lmdbKeys(K) }));
  for (const [db, options] of [
    [plain, lmdbRange(range)],
    [lmdbOpen(root, K, { name: "again" }), range],
  ]) {
    expect([db.getCount(options), ids(db.getKeys(options)), db.getKeysCount(options)]).toEqual([3, [1, 2, 3], 3]);
    expect([...db.getRange(options)][2]).toEqual({ key: { tenant: "b", id: 3 }, value: { tenant: "b" } });
  }
});

test("a bound longer than any key still selects rightly", () => {
  const db = filled(lmdbOpen(root, K, { name: "long" }));
  const tenant = `b${"a".repeat(5000)}`;
  for (const reverse of [false, true]) {
    const counts = [{ lt: tenant }, { gte: tenant }, tenant].map(
      (test) => [...db.getKeys({ ...K.range({ tenant: test }), reverse })].length,
    );
    expect(counts).toEqual([6, 3, 0]);
  }
  const plain = root.openDB({ name: "long", keyEncoder: lmdbKeys(K) });
  expect(() => plain.getCount(lmdbRange(K.range({ tenant })))).toThrow("too long for lmdb");
});

test("a cache gives no stale row", () => {
  const db = root.openDB({ name: "cached", keyEncoder: lmdbKeys(K), cache: true });
  const key = { tenant: "a", id: 1 };
  db.putSync(key, { version: 1 });
  expect(db.get(key)).toEqual({ version: 1 });
  db.putSync({ ...key }, { version: 2 });
  expect(db.get(key)).toEqual({ version: 2 });
});

test.each([
  { cache: true },
  { keyEncoding: "binary" },
  { reverseKey: true },
  { sharedStructuresKey: Symbol.for("s") },
  { name: undefined },
])("lmdbOpen refuses %o", (options) => {
  expect(() => lmdbOpen(root, K, { name: "refused", ...options })).toThrow(Object.keys(options)[0]);
});

test("getMany takes keys whose columns are called key and value", async () => {
  const db = lmdbOpen(root, Pair, { name: "pairs" });
  await db.put({ key: "a", value: 1 }, "found");
  expect(
    await db.getMany([
      { key: "a", value: 1 },
      { key: "a", value: 2 },
    ]),
  ).toEqual(["found", undefined]);
});

test("a bad key rolls back the transaction that it ends", async () => {
  const db = lmdbOpen(root, K, { name: "rollback" });
  const write = (id) => db.transaction(() => [1, id].map((one) => db.put({ tenant: "a", id: one }, "")));
  await expect(write(0.5)).rejects.toThrow("K.id");
  expect(db.getCount()).toBe(0);
  await write(2);
  expect(db.getCount()).toBe(2);
});

test("under dupSort, a key's values are read as lmdb reads them", () => {
  const db = lmdbOpen(root, K, { name: "duplicates", dupSort: true, encoding: "ordered-binary" });
  const key = { tenant: "a", id: 1 };
  for (const value of [2, 1]) db.putSync(key, value);
  expect([[...db.getValues(key)], db.getValuesCount(key), db.getCount(), db.getKeysCount()]).toEqual([[1, 2], 2, 2, 1]);
});
