// `putMany` checks one batch while it commits another, and reads runs of absent keys as one.
import { setTimeout as pause } from "node:timers/promises";
import { pack, unpack } from "msgpackr";
import { describe, expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { load } from "../support/load.js";
import { LOCAL_STORES } from "./local-stores.js";
import { modules } from "./on-node.js";
import { all, hex, issue, kitFor, refused, storedIssues, upTo } from "./suite/kit.js";

function kitOn(name, options?) {
  const harness = LOCAL_STORES[name](scratchFolder(), options);
  onTestFinished(harness.close);
  return kitFor({ ...harness, modules });
}

/** The store, with `meanwhile` run between the reads of its next commit and that commit. `outcomes` lists them all. */
function interrupted(store, meanwhile) {
  const outcomes = [];
  const commit = async (reads, writes) => {
    if (outcomes.length === 0) await meanwhile();
    const outcome = await store.commit(reads, writes);
    outcomes.push(outcome);
    return outcome;
  };
  return { outcomes, store: { ...store, commit } };
}

describe.each(Object.keys(LOCAL_STORES))("on %s", (name) => {
  const rows = upTo(200).map((id) => issue(id));

  test.each([[[0]], [[32]], [[33, 34]], [[31, 96, 97, 170]], [[199]], [upTo(200)]])(
    "stored rows among runs of new ones lose their old entries: case %#",
    async (ids) => {
      const { open, contents } = kitOn(name);
      const { Issues } = await open("tracker");
      await Issues.putMany(ids.map((id) => issue(id, { slug: `old-${id}`, labels: ["old"] })));
      await Issues.putMany(rows);
      expect(await contents()).toEqual(storedIssues(rows));
    },
  );

  test.each([3, 32, 100, 199])("row %i, put by another writer during a load, is replaced whole", async (id) => {
    const { open, contents, store } = kitOn(name);
    const other = await open("tracker");
    const racing = interrupted(store, () => other.Issues.put(issue(id, { slug: "a", labels: ["old"] })));
    await (await open("tracker", racing.store)).Issues.putMany(rows);
    expect(racing.outcomes[0]).toBe("conflict");
    expect(await contents()).toEqual(storedIssues(rows));
  });

  test.each([0, 50, 99])("the unique value of row %i, claimed during a load, stays with its holder", async (id) => {
    const { open, contents, store } = kitOn(name);
    const other = await open("tracker");
    const rival = issue(500, { slug: `slug-${id}` });
    const { Issues } = await open("tracker", interrupted(store, () => other.Issues.put(rival)).store);
    await refused(Issues.putMany(rows), { code: "unique-violation", row: id });
    expect(await contents()).toEqual(storedIssues([...rows.slice(0, id), rival]));
  });

  test("a write past the keys of a load is no conflict", async () => {
    const { open, store } = kitOn(name);
    const other = await open("tracker");
    const racing = interrupted(store, () => other.Issues.put(issue(200, { slug: "z" })));
    await (await open("tracker", racing.store)).Issues.putMany(rows);
    expect(racing.outcomes).toEqual(["committed"]);
  });

  test("of two faults in different batches the first is reported, and no later batch is stored", async () => {
    const { open, contents, paced } = kitOn(name);
    const { Issues } = await open("tracker", paced(16));
    for (const second of [issue(98, { status: 1 }), issue(98)]) {
      const faulty = [...rows.slice(0, 40), issue(99, { slug: "slug-8" }), ...rows.slice(40, 50), second, ...rows];
      await refused(Issues.putMany(faulty), { code: "unique-violation", row: 40 });
      expect(await contents()).toEqual(storedIssues(rows.slice(0, 40)));
    }
    await refused(Issues.putMany([...rows.slice(0, 70), issue(70, { status: 1 })]), { name: "KeyError", row: 70 });
    expect(await contents()).toEqual(storedIssues(rows.slice(0, 70)));
  });

  test.each(["sync", "async"])("the rows that a failing %s source gave are stored", async (kind) => {
    const { open, contents, paced } = kitOn(name);
    const { Issues } = await open("tracker", paced(16));
    const failure = new Error("the source broke");
    function* source() {
      yield* rows.slice(0, 37);
      throw failure;
    }
    async function* later() {
      yield* source();
    }
    await expect(Issues.putMany(kind === "sync" ? source() : later())).rejects.toBe(failure);
    expect(await contents()).toEqual(storedIssues(rows.slice(0, 37)));
  });

  // vitest fails the run at an unhandled rejection.
  test("a commit that fails while the source is waiting is reported by putMany", async () => {
    const { open, contents, paced } = kitOn(name);
    await open("tracker");
    const failure = new Error("the disk is full");
    const commit = () => pause(10).then(() => Promise.reject(failure));
    async function* slow() {
      yield* rows.slice(0, 20);
      await pause(50);
      yield* rows.slice(20);
    }
    await expect((await open("tracker", paced(16, { commit }))).Issues.putMany(slow())).rejects.toBe(failure);
    expect(await contents()).toEqual([]);
  });

  test("bytes in scanned rows stay as they are, whatever is read or written later", async () => {
    const { Comments } = await kitOn(name).open("tracker");
    const comments = upTo(1200).map((id) => ({ issue: id, at: new Date(0), body: Uint8Array.of(id >> 8, id) }));
    await Comments.putMany(comments);
    const found = await all(Comments.scan());
    await Comments.putMany(comments.map((comment) => ({ ...comment, body: Uint8Array.of(9, 9) })));
    await all(Comments.scan());
    expect(found.map(({ body }) => hex(body))).toEqual(comments.map(({ body }) => hex(body)));
  });

  test("a decoder that needs a Buffer is refused at the write, since no store gives one", async () => {
    const { store, contents } = kitOn(name);
    const values = { encode: pack, decode: (bytes) => unpack(bytes.subarray(bytes.readUInt8(0) && 0)) };
    const { Counters } = await modules.tracker.openTables(store, { values });
    await refused(Counters.putMany([{ name: "a", count: 1 }]), { code: "lossy-values", row: 0 });
    expect(await contents()).toEqual([]);
  });
});

test.each([{}, { useWritemap: true }])("a key too long for lmdb with %o leaves no part of its row", async (options) => {
  const { open, contents } = kitOn("lmdb", options);
  const { Issues } = await open("tracker");
  const rows = upTo(40).map((id) => issue(id));
  const tooLong = issue(99, { slug: "x".repeat(2000) });
  await refused(Issues.put(tooLong), { code: "too-large" });
  expect(await contents()).toEqual([]);
  await refused(Issues.putMany([...rows, tooLong, issue(100)]), { code: "too-large", row: 40 });
  expect(await contents()).toEqual(storedIssues(rows));
});

test("keys of any length are loaded, and found again through an index", async () => {
  const { openTables } = load("table Notes = 1 { topic: text, title: text key (title) index topic = 2 (topic) }");
  const { Notes } = await openTables(kitOn("level").store, { values: { encode: pack, decode: unpack } });
  const notes = [1, 70_000, 2, 300_000, 3].map((size, at) => ({
    topic: `${at}`.repeat(size),
    title: "é".repeat(size),
  }));
  await Notes.putMany(notes);
  expect(await all(Notes.by.topic.scan())).toEqual(notes);
});

test("a store gets its writes in key order, and the same ones in parts", async () => {
  const { open, store } = kitOn("level");
  await (await open("tracker")).Issues.put(issue(1, { labels: ["old"] }));
  let given: unknown;
  const commit = (reads, writes) => {
    given = writes;
    return store.commit(reads, writes);
  };
  await (await open("tracker", { ...store, commit })).Issues.putMany([issue(2), issue(1)]);
  const keys = Array.from(given, ({ key }) => hex(key));
  // Two rows, the three entries of the new one, and the label that the other lost.
  expect([given.length, keys.length]).toEqual([6, 6]);
  expect(keys).toEqual(keys.toSorted());
  expect(given.parts).toEqual({ packed: [], loose: [...given] });
});

const unevenIssues = upTo(300).map((id) =>
  issue(id, { body: "x".repeat((id * 37) % 500), labels: upTo((id * 7) % 5).map((at) => `label ${at}`) }),
);

test("of rows with one key the last counts, however far apart they lie in a batch", async () => {
  const { open, contents } = kitOn("lmdb");
  const drafts = (round) => unevenIssues.map((row) => ({ ...row, slug: `${round} ${row.id}`, labels: [`${round}`] }));
  await (await open("tracker")).Issues.putMany([...upTo(5).flatMap(drafts), ...unevenIssues]);
  expect(await contents()).toEqual(storedIssues(unevenIssues));
});

test("an array that a store was given stays as it is through later batches", async () => {
  const { open, paced, store } = kitOn("level");
  const given = [];
  const keep = (bytes) => bytes && given.push([bytes, hex(bytes)]);
  const commit = (reads, writes) => {
    for (const { key, value } of [...reads, ...writes]) [key, value].forEach(keep);
    return store.commit(reads, writes);
  };
  await (await open("tracker", paced(23, { commit }))).Issues.putMany(unevenIssues);
  expect(given.length).toBeGreaterThan(4 * unevenIssues.length);
  expect(given.map(([bytes]) => hex(bytes))).toEqual(given.map(([, text]) => text));
});

test("on lmdb, a key that is too long stops a load at its own row", async () => {
  const { open, contents } = kitOn("lmdb");
  const rows = upTo(9).map((id) => issue(id, { labels: [id === 6 ? "x".repeat(2000) : "fits"] }));
  await refused((await open("tracker")).Issues.putMany(rows), { code: "too-large", row: 6 });
  expect(await contents()).toEqual(storedIssues(rows.slice(0, 6)));
});
