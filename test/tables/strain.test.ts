// Large rows and long lists. These tests count work, and `npm run bench -- strain` times it.
import { pack, unpack } from "msgpackr";
import { expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { load } from "../support/load.js";
import { LOCAL_STORES } from "./local-stores.js";
import { all, upTo, values } from "./suite/kit.js";

const schema = (more) =>
  load(`table Notes = 1 {
    id: int, group: int, code: text, tags: int[]
    key (group, id) unique code = 2 (code) index tag = 3 (each tags as tag) ${more}
  }`);
const [plain, extended] = [schema(""), schema("index id = 4 (id desc)")];
const note = (id, fields = {}) => ({ id, group: 0, code: `${id}`, tags: [], ...fields });

const MB = 2 ** 20;
const sizeOf = (reads) => reads.reduce((size, { value }) => size + (value?.length ?? 0), 0);

/** Tables on LMDB, and counts of what they ask of it and of their serialiser. */
async function measured() {
  const { store: lmdb, close } = LOCAL_STORES.lmdb(scratchFolder(), { noSync: true });
  onTestFinished(close);
  const counts = { calls: 0, bytes: 0, decoded: 0, largest: 0 };
  const count = (reads) => {
    counts.calls++;
    counts.bytes += sizeOf(reads);
    counts.largest = Math.max(counts.largest, sizeOf(reads));
    return reads;
  };
  const store = {
    ...lmdb,
    get: (keys) => count(lmdb.get(keys)),
    scan: (range) => count(lmdb.scan(range)),
    commit: (reads, writes) => lmdb.commit(count(reads), writes),
  };
  const decode = (bytes) => {
    counts.decoded += bytes.length;
    return unpack(bytes);
  };
  const open = (module) => module.openTables(store, { values: { encode: pack, decode } });
  const during = async (work) => {
    Object.assign(counts, { calls: 0, bytes: 0, decoded: 0, largest: 0 });
    await work();
    return { ...counts };
  };
  return { db: await open(plain), open, during };
}

test("no job reads a whole table of large rows at once, although small ones come first", async () => {
  const { db, open, during } = await measured();
  const body = "x".repeat(300_000);
  const rows = upTo(500).map((id) => note(id, { group: id < 200 ? 0 : id % 150, body: id < 200 ? "" : body }));
  await db.Notes.putMany(rows);
  const count = async (found) => {
    let seen = 0;
    for await (const _ of found) seen++;
    expect(seen).toBe(500);
  };
  const next = await open(extended);
  const jobs = {
    scan: () => count(db.Notes.scan()),
    "scan by an index": () => count(db.Notes.by.code.scan()),
    "merged scan": () => count(db.Notes.scan({ group: { in: upTo(150) } }, { orderBy: "id" })),
    migrate: () => next.migrate(),
    verify: () => next.verify(),
    "putMany over large rows": () => next.Notes.putMany(rows.map((row) => ({ ...row, body: "" }))),
    putMany: () => next.Notes.putMany(rows),
    "deletes at once": () => Promise.all(rows.slice(0, 350).map((row) => next.Notes.delete(row))),
    deleteMany: () => next.Notes.deleteMany({}),
  };
  // The table has 86 MB.
  for (const [name, job] of Object.entries(jobs)) expect((await during(job)).largest, name).toBeLessThan(40 * MB);
  expect(await next.verify()).toEqual({ rows: 0, missing: 0, stray: 0 });
});

test("a row with ten times the entries costs ten times the bytes, in verify and in a query", async () => {
  const work = async (length) => {
    const { db, during } = await measured();
    await db.Notes.putMany([1, 2].map((id) => note(id, { tags: upTo(length).map((at) => 1000 + at) })));
    return during(async () => {
      expect(await db.verify()).toEqual({ rows: 2, missing: 0, stray: 0 });
      expect(await all(db.Notes.by.tag.scan())).toHaveLength(2 * length);
    });
  };
  const [short, long] = [await work(1000), await work(10_000)];
  expect(long.decoded / short.decoded).toBeLessThan(12);
  expect(long.bytes / short.bytes).toBeLessThan(15);
});

test("a long scan over one row notices when that row changes", async () => {
  const { db } = await measured();
  await db.Notes.put(note(1, { tags: upTo(2000), text: "old" }));
  const texts = [];
  for await (const { text } of db.Notes.by.tag.scan()) {
    if (texts.push(text) === 100) await db.Notes.put(note(1, { tags: upTo(1500), text: "new" }));
  }
  expect([texts.length, texts.at(-1)]).toEqual([1500, "new"]);
});

test("distinct seeks once for each value and each range", async () => {
  const { db, during } = await measured();
  await db.Notes.putMany(upTo(2000).map((id) => note(id, { group: (id * 7) % 2000 })));
  const distinct = async () => expect(await all(db.Notes.distinct({ group: { in: upTo(2000) } }))).toEqual(upTo(2000));
  // Two seeks a range, and a look at the record for each value.
  expect((await during(distinct)).calls).toBeLessThanOrEqual(3 * 2000 + 1);
});

test("a cursor has a limit, up to which it works", async () => {
  const { store, close } = LOCAL_STORES.level(scratchFolder());
  onTestFinished(close);
  const { Notes } = await plain.openTables(store, { values });
  // With the index's number, a tag and an end, these keys have 768 KiB, and one byte more.
  await Notes.putMany([0, 1, 2].map((id) => note(id, { code: "x".repeat(786_429 + id) })));
  const page = (cursor) => Notes.by.code.page({}, { limit: 1, cursor });
  const { cursor } = await page(null);
  const second = await page(cursor);
  expect([cursor.length, second.rows[0].id]).toEqual([2 ** 20, 1]);
  for (const tooLong of [second.cursor, "A".repeat(10 * MB)])
    await expect(page(tooLong)).rejects.toThrow("expected a cursor of at most 1048576 characters");
});

test("each long job lets the event loop run, on a store that answers at once", async () => {
  const { store: memory } = LOCAL_STORES.memory();
  await (await plain.openTables(memory, { values })).Notes.putMany(upTo(3000).map((id) => note(id, { group: id })));
  // A slow scan, and commits that do not wait for the event loop either.
  const scan = (range) => {
    if (range.limit > 1 || range.gte.at(-1) % 64 === 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3);
    return memory.scan(range);
  };
  const db = await extended.openTables({ ...memory, scan, batchSize: 500 }, { values });
  const jobs = {
    scan: () => all(db.Notes.scan()),
    distinct: () => all(db.Notes.distinct()),
    count: () => db.Notes.count(),
    migrate: () => db.migrate(),
    verify: () => db.verify(),
    deleteMany: () => db.Notes.deleteMany({}),
  };
  for (const [name, job] of Object.entries(jobs)) {
    let hasRun = false;
    setTimeout(() => (hasRun = true));
    await job();
    expect(hasRun, name).toBe(true);
  }
});
