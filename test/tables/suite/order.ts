// Writes that are not awaited: their order, the commits that they share, and their place beside transactions.
import { assert } from "chai";
import { all, gate, issue, refused, sleep, storedIssues, upTo } from "./kit.js";

const A = { name: "a" };
const counter = (count, name = "a") => ({ name, count });
const increment = (row) => ({ ...row, count: row.count + 1 });
/** The store, and a count of the commits that write. */
function counting(store) {
  const counted = { commits: 0, store: { ...store, commit } };
  function commit(reads, writes) {
    if (writes.length > 0) counted.commits++;
    return store.commit(reads, writes);
  }
  return counted;
}

export const order = {
  async "writes to one row take effect in the order of their calls"({ open }) {
    const [db, same] = [await open("tracker"), await open("tracker")];
    const { Counters } = db;
    const writes = {
      put: (count) => Counters.put(counter(count)),
      "put on another db": (count) => same.Counters.put(counter(count)),
      putMany: (count) => Counters.putMany([counter(count)]),
      transaction: (count) => db.transaction((tx) => tx.Counters.put(counter(count))),
    };
    const deletes = [() => Counters.delete(A), () => Counters.deleteMany({})];
    for (const [name, first] of Object.entries(writes)) {
      for (const second of Object.values(writes)) {
        // The second stores what is there already, so it looks like nothing to do until the first has landed.
        await Counters.put(counter(2));
        await Promise.all([first(1), second(2)]);
        assert.deepEqual(await Counters.get(A), counter(2), name);
      }
      for (const remove of deletes) {
        await Promise.all([remove(), first(3)]);
        assert.deepEqual(await Counters.get(A), counter(3), name);
        await remove();
        await Promise.all([first(4), remove()]);
        assert.isUndefined(await Counters.get(A), name);
      }
    }
  },

  async "a write follows every batch of a putMany that was called before it"({ open, paced }) {
    const { Counters } = await open("tracker", paced(4));
    const rows = upTo(30).map((at) => counter(0, `${at}`));
    const [, updated] = await Promise.all([Counters.putMany(rows), Counters.update({ name: "29" }, increment)]);
    assert.deepEqual([updated, await Counters.get({ name: "29" })], [counter(1, "29"), counter(1, "29")]);
  },

  async "a source of putMany may await writes to the same table"({ open }) {
    const { Counters } = await open("tracker");
    async function* source() {
      for (const name of ["a", "b", "c"]) {
        await Counters.put(counter(1, `${name}!`));
        yield counter(2, name);
      }
    }
    assert.deepEqual([await Counters.putMany(source()), await Counters.count()], [3, 6]);
  },

  async "writes that wait together share a commit, and fail one by one"({ open, store, contents }) {
    const counted = counting(store);
    const db = await open("tracker", counted.store);
    await db.Issues.put(issue(0));
    const failure = new RangeError("no");
    counted.commits = 0;
    const outcomes = await Promise.allSettled([
      db.Issues.put(issue(1)),
      db.Issues.insert(issue(1, { slug: "other" })),
      db.Issues.put(issue(2, { slug: "slug-1", labels: ["rolled back"] })),
      db.Issues.update(issue(0), () => {
        throw failure;
      }),
      db.Issues.put(issue(2)),
    ]);
    assert.deepEqual(
      outcomes.map(({ reason }) => reason?.code ?? reason),
      [undefined, "row-exists", "unique-violation", failure, undefined],
    );
    assert.deepEqual([counted.commits, await contents()], [1, storedIssues(upTo(3).map((id) => issue(id)))]);

    await Promise.all(upTo(6).map((at) => db.transaction((tx) => tx.Counters.put(counter(at, `${at}`)))));
    assert.isBelow(counted.commits, 1 + 6);
  },

  async "a row that is too large fails alone, and an unknown outcome names each row"({ open, store, paced }) {
    await open("tracker");
    const tooLarge = (reads, writes) =>
      [...writes].some(({ value }) => value?.length > 500) ? { tooLarge: "500" } : store.commit(reads, writes);
    const { Counters } = await open("tracker", paced(100, { commit: tooLarge }));
    const puts = upTo(7).map((at) => Counters.put({ ...counter(at, `${at}`), body: "x".repeat(at === 4 ? 600 : 1) }));
    await refused(puts[4], { code: "too-large", key: { name: "4" } });
    await Promise.all(puts.toSpliced(4, 1));
    assert.equal(await Counters.count(), 6);

    const lost = await open("tracker", paced(100, { commit: () => ({ unknown: "no reply" }) }));
    const failing = ["x", "y"].map((name) => [name, lost.Counters.put(counter(0, name))]);
    await Promise.all(failing.map(([name, put]) => refused(put, { code: "outcome-unknown", key: { name } })));
  },

  async "entries that come and go within a commit are not sent"({ open, store, paced }) {
    await (await open("tracker")).Issues.put(issue(1, { labels: ["first"] }));
    const sizes = [];
    const commit = (reads, writes) => sizes.push(writes.length) && store.commit(reads, writes);
    const db = await open("tracker", paced(100, { commit }));
    await db.transaction(async (tx) => {
      for (const turn of upTo(200)) await tx.Issues.put(issue(1, { labels: [`${turn}`] }));
    });
    assert.deepEqual(sizes, [3]);
  },

  async "calls on tx take effect in their order"({ open, contents }) {
    const db = await open("tracker");
    const seen = await db.transaction(({ Issues }) =>
      Promise.all([
        Issues.put(issue(1)),
        Issues.by.slug.get(issue(1)),
        Issues.delete(issue(1)),
        Issues.get(issue(1)),
        Issues.insert(issue(1, { slug: "last" })),
      ]),
    );
    assert.deepEqual(seen, [undefined, issue(1), true, undefined, undefined]);
    assert.deepEqual(await contents(), storedIssues([issue(1, { slug: "last" })]));
  },

  async "a failed call on tx that is never awaited fails the transaction"({ open }) {
    const db = await open("tracker");
    await db.Counters.put(counter(0));
    const nothing = () => {};
    const calls = [
      ["row-exists", (tx) => tx.Counters.insert(counter(1))],
      ["row-exists", (tx) => tx.Counters.insert(counter(1)).then(nothing).finally(nothing)],
      ["row-exists", (tx) => tx.Counters.insert(counter(1)).catch(nothing)],
      ["invalid-value", (tx) => tx.Counters.put(counter("one"))],
      ["invalid-value", (tx) => tx.Counters.get({ name: 1 })],
      ["invalid-argument", (tx) => tx.Counters.update(A, nothing)],
    ];
    for (const [code, call] of calls) {
      for (const pause of [() => sleep(15), nothing]) {
        const work = async (tx) => {
          call(tx);
          await pause();
          await tx.Counters.put(counter(1, "b"));
        };
        await refused(db.transaction(work), { code });
      }
    }
    assert.deepEqual(await all(db.Counters.scan()), [counter(0)]);
  },

  async "one that is awaited may be caught, however late"({ open }) {
    const db = await open("tracker");
    await db.Counters.put(counter(0));
    await db.transaction(async (tx) => {
      const [late, settled] = [tx.Counters.insert(counter(1)), tx.Counters.insert(counter(1))];
      assert.instanceOf(late, Promise);
      await sleep(15);
      await refused(late, { code: "row-exists" });
      await Promise.allSettled([settled]);
      await tx.Counters.insert(counter(1)).catch(() => tx.Counters.put(counter(1)));
    });
    assert.deepEqual(await db.Counters.get(A), counter(1));
  },

  async "a slow transaction gets its turn, although the program keeps updating its row"({ open }) {
    const db = await open("tracker");
    await db.Counters.put(counter(0));
    const updates = [];
    const timer = setInterval(() => updates.push(db.Counters.update(A, increment)), 20);
    const slow = db.transaction(async (tx) => {
      const row = await tx.Counters.get(A);
      await sleep(300);
      await tx.Counters.put(counter(row.count + 1000));
    });
    await slow.finally(() => clearInterval(timer));
    await Promise.all(updates);
    assert.isNotEmpty(updates);
    assert.deepEqual(await db.Counters.get(A), counter(1000 + updates.length));
  },

  async "a transaction that waits holds up no write to another row"({ open }) {
    const db = await open("tracker");
    const { open: finish, opened } = gate();
    let runs = 0;
    const waiting = db.transaction(async (tx) => {
      runs++;
      await tx.Counters.put(counter(1));
      await opened;
    });
    await db.Counters.put(counter(1, "b"));
    finish();
    await waiting;
    assert.deepEqual([runs, await db.Counters.count()], [1, 2]);
  },

  async "a write on db, inside a transaction that has read its row, is stopped early and named as the cause"({ open }) {
    const db = await open("tracker");
    await db.Counters.put(counter(0));
    const confused = db.transaction(async (tx) => {
      await tx.Counters.get(A);
      await db.Counters.update(A, increment);
    });
    await refused(confused, { code: "conflict" }, "a write on db is no part of it");
    assert.deepEqual(await db.Counters.get(A), counter(4));
  },
};
