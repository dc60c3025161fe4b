import { open } from "lmdb";
import { afterAll, expect, test } from "vitest";
import { lmdbKeys, lmdbRange } from "../../generated/stores/lmdb.js";
import { scratchFolder } from "../support/folders.js";
import { codecs, conformance } from "./suite.js";

const path = scratchFolder();
let root = open({ path, maxDbs: 20 });
afterAll(() => root.close());

/** Every codec opens the one database, so that they share a keyspace. */
const openFor = (codec, name = "shared", options = {}) =>
  root.openDB({ name, keyEncoder: lmdbKeys(codec), ...options });

conformance({
  hugeKey: "refused",
  put: (codec, key, value) => openFor(codec).put(key, value),
  get: (codec, key) => openFor(codec).get(key),
  scan(codec, range, options) {
    const rows = [...openFor(codec).getRange(lmdbRange(range, options))].map(({ key, value }) => [key, value]);
    if (options.limit === undefined) expect(openFor(codec).getCount(lmdbRange(range, options))).toBe(rows.length);
    return rows;
  },
  clear: () => openFor(codecs.Text).clearAsync(),
  async reopen() {
    await root.close();
    root = open({ path, maxDbs: 20 });
  },
});

test.each(["Table0", "Table1", "Table4", "Table5", "Bare"])(
  "a scan without bounds misses no key of %s",
  async (name) => {
    const db = openFor(codecs[name], name, { sharedStructuresKey: Uint8Array.of(0) });
    await db.put({ a: null }, { some: "value" });
    expect([...db.getKeys()]).toEqual([{ a: null }]);
    expect([...db.getRange({ reverse: true })]).toEqual([{ key: { a: null }, value: { some: "value" } }]);
    expect(db.getCount()).toBe(1);
  },
);

test("long keys survive the client's buffer turning over", async () => {
  const { Text } = codecs;
  const db = openFor(Text, "long");
  const keys = Array.from({ length: 300 }, (_, at) => ({ a: `${String(at).padStart(3, "0")}${"é".repeat(600 + at)}` }));
  await Promise.all(keys.map((key) => db.put(key, 1)));
  for (const key of keys) expect([...db.getKeys(lmdbRange(Text.range(key)))]).toEqual([key]);
  expect(() => db.putSync({ a: "a".repeat(1976) }, 1)).toThrow(/larger than the maximum key size/);
});
