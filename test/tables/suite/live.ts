import { assert } from "chai";
import { gate, idsOf, needingRanges, program, refused, sleep, until, upTo } from "./kit.js";

/** Starts a live query, and keeps its results, its errors and the count of its runs. */
function watched(db, read, options = {}) {
  const seen = { results: [], errors: [], runs: 0, stop: () => {} };
  const counted = (tx) => ++seen.runs && read(tx);
  const onError = (error) => seen.errors.push(error);
  seen.stop = db.watch(counted, (result) => seen.results.push(result), { onError, ...options });
  return seen;
}

const shows = (seen, expected) => until(() => `${seen.results.at(-1)}` === expected);

export const live = needingRanges({
  async "a live query runs again for what it read, and for nothing else"(kit) {
    const db = await program(kit);
    await db.Seats.putMany([2, 4, 6].map((id) => ({ id, show: 1 })));
    const seen = watched(db, async (tx) => idsOf(await tx.Seats.by.show.all({ show: 1 }, { limit: 2 })));
    await shows(seen, "2,4");
    await db.Seats.putMany([0, 1, 2].map((show) => ({ id: 10 + show, show })));
    await db.Seats.delete({ id: 6 });
    await db.Products.put({ id: 2 });
    await refused(db.Seats.insert({ id: 2, show: 1 }), { code: "row-exists" });
    for (const [write, expected] of [
      [() => db.Seats.put({ id: 3, show: 1 }), "2,3"],
      [() => db.transaction((tx) => tx.Seats.update({ id: 2 }, { show: 2 })), "3,4"],
      [() => db.Seats.by.show.deleteMany({ show: 1 }), ""],
    ]) {
      await write();
      await shows(seen, expected);
    }
    seen.stop();
    assert.deepEqual([seen.runs, seen.errors], [4, []]);
  },

  async "each result is of one state, and the last is current"(kit) {
    const db = await program(kit);
    await db.Seats.putMany([0, 1].map((id) => ({ id, show: 0 })));
    const seen = watched(db, async ({ Seats }) => {
      const { show } = await Seats.get({ id: 0 });
      await sleep(1);
      return [show, (await Seats.get({ id: 1 })).show];
    });
    for (const show of upTo(15)) await db.transaction((tx) => tx.Seats.putMany([0, 1].map((id) => ({ id, show }))));
    await shows(seen, "14,14");
    seen.stop();
    assert.deepEqual([seen.results.filter(([a, b]) => a !== b), seen.errors], [[], []]);
  },

  async "with every it sees another program's commits, and after stop it calls nothing"(kit) {
    let calls = 0;
    const commit = (reads, writes) => ++calls && kit.store.commit(reads, writes);
    const [db, rival] = [await program({ ...kit, store: { ...kit.store, commit } }), await program(kit)];
    const seen = watched(db, (tx) => tx.Seats.count(), { every: 2 });
    await shows(seen, "0");
    const before = calls;
    await until(() => calls > before + 2);
    assert.equal(seen.runs, 1);
    await rival.Seats.put({ id: 1, show: 1 });
    await shows(seen, "1");
    seen.stop();
    const settled = calls;

    const [begun, mayEnd] = [gate(), gate()];
    const stopped = watched(rival, async (tx) => (await tx.Seats.count()) && (begun.open() ?? mayEnd.opened));
    await begun.opened;
    stopped.stop();
    mayEnd.open();
    await rival.Seats.put({ id: 2, show: 1 });
    await sleep(20);
    assert.deepEqual([seen.results, stopped.results, stopped.runs, calls], [[0, 1], [], 1, settled]);
  },

  async "an error goes to onError and the query goes on, and a write in it is refused"(kit) {
    const db = await program(kit);
    const seen = watched(db, async (tx) => (await tx.Seats.get({ id: 1 })).show);
    const writing = watched(db, (tx) => tx.Seats.put({ id: 2, show: 2 }));
    await until(() => seen.errors.length > 0 && writing.errors.length > 0);
    await db.Seats.put({ id: 1, show: 7 });
    await shows(seen, "7");
    for (const { stop } of [seen, writing]) stop();
    assert.instanceOf(seen.errors[0], TypeError);
    assert.include(writing.errors[0].message, "read");
    assert.equal(await db.Seats.count(), 1);
    for (const given of [[null, Boolean], [Boolean], [Boolean, Boolean, { every: 0 }], [Boolean, Boolean, { evry: 1 }]])
      await refused(() => db.watch(...given), { name: "KeyError" });
  },
});
