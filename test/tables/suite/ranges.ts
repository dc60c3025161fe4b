// Queries in transactions.
import { assert } from "chai";
import { all, gate, idsOf, needingRanges, program, refused, SEED, seededNumbers, upTo } from "./kit.js";

/** Each reads some shows, and then writes a seat that tells what it saw. */
function randomWork(random, id) {
  const [from, show, limit] = [random(3), random(4), 1 + random(6)];
  return { id, from, to: from + 1 + random(2), show, limit, reverse: random(2) === 0, takes: random(3) === 0 };
}

async function inTransaction({ Seats }, { id, from, to, show, limit, reverse, takes }, afterReading) {
  const seen = idsOf(await Seats.by.show.all({ show: { gte: from, lte: to } }, { limit, reverse }));
  await afterReading();
  if (takes && seen.length > 0) await Seats.delete({ id: seen[0] });
  await Seats.insert({ id, show });
  return seen;
}

/** The same on a plain list. */
function inModel(seats, { id, from, to, show, limit, reverse, takes }) {
  const sorted = seats
    .filter((seat) => seat.show >= from && seat.show <= to)
    .sort((a, b) => a.show - b.show || a.id - b.id);
  const seen = idsOf(reverse ? sorted.reverse() : sorted).slice(0, limit);
  return { seen, seats: [...seats.filter((seat) => !takes || seat.id !== seen[0]), { id, show }] };
}

/** Whether the works, one after another in some order, see what they saw and leave these seats. */
function hasSerialOrder(seats, works, left) {
  if (works.length === 0) return `${idsOf(seats).sort()}` === `${idsOf(left).sort()}`;
  return works.some((work) => {
    const next = inModel(seats, work);
    const others = works.filter((other) => other !== work);
    return `${next.seen}` === `${work.seen}` && hasSerialOrder(next.seats, others, left);
  });
}

/** For each round of five transactions, all of which read before any commits: whether it had a serial order. */
async function serialRounds(kit, open) {
  const random = seededNumbers(SEED, 500);
  const programs = [];
  for (const _ of upTo(5)) programs.push(await open());
  const verdicts = [];
  for (const _ of upTo(8)) {
    const [db] = programs;
    await db.Seats.deleteMany({});
    const seats = upTo(random(3)).map((id) => ({ id, show: random(4) }));
    await db.Seats.putMany(seats);
    const works = upTo(5).map((at) => randomWork(random, 10 + at));
    const gates = works.map(gate);
    const allHaveRead = Promise.all(gates.map(({ opened }) => opened));
    const done = works.map(async (work, at) => {
      const afterReading = () => gates[at].open() ?? allHaveRead;
      return { ...work, seen: await programs[at].transaction((tx) => inTransaction(tx, work, afterReading)) };
    });
    verdicts.push(hasSerialOrder(seats, await Promise.all(done), await (await program(kit)).Seats.all()));
  }
  return verdicts;
}

export const ranges = needingRanges({
  async "queries in a transaction see its writes in order, and a throw takes all back"(kit) {
    const db = await program(kit);
    await db.Seats.putMany(upTo(6).map((id) => ({ id, show: id % 2 })));
    const work = async ({ Seats }) => {
      await Seats.putMany([{ id: 0, show: 5 }, ...[-1, 9].map((id) => ({ id, show: 1 }))], { existing: "skip" });
      Seats.update({ id: 2 }, { show: 1 });
      Seats.delete({ id: 3 });
      assert.deepEqual(idsOf(await Seats.by.show.all({ show: 1 })), [-1, 1, 2, 5, 9]);
      const { rows, cursor } = await Seats.page({}, { limit: 2, reverse: true });
      assert.deepEqual(idsOf([...rows, await Seats.first({}, { cursor, reverse: true })]), [9, 5, 4]);
      assert.equal(await Seats.by.show.deleteMany({ show: 0 }), 2);
      assert.deepEqual([await Seats.count(), await all(Seats.by.show.distinct())], [5, [1]]);
      for await (const { id } of Seats.scan()) await Seats.delete({ id: id + 1 });
      return idsOf(await all(Seats.scan()));
    };
    await refused(
      db.transaction((tx) => work(tx).then(() => Promise.reject(new RangeError()))),
      { name: "RangeError" },
    );
    assert.deepEqual(idsOf(await db.Seats.all()), upTo(6));
    assert.deepEqual(await db.transaction(work), [-1, 1, 5, 9]);
    assert.deepEqual(await db.verify(), { rows: 4, missing: 0, stray: 0, broken: 0 });
  },

  async "twenty transactions that each book a seat if fewer than three are taken book three"(kit) {
    const programs = [await program(kit), await program(kit)];
    const book = (id) => async (tx) =>
      (await tx.Seats.by.show.count({ show: 1 })) < 3 && tx.Seats.insert({ id, show: 1 });
    const booked = await Promise.all(upTo(20).map((id) => programs[id % 2].transaction(book(id))));
    assert.lengthOf(booked.filter(Boolean), 3);
    assert.equal(await programs[0].Seats.count(), 3);
  },

  async "taking the first job clashes with a new first one, and not with a new last one"(kit) {
    const [db, rival] = [await program(kit), await program(kit)];
    await db.Seats.putMany([5, 6].map((id) => ({ id, show: 1 })));
    for (const [added, expected] of [
      [7, [5]],
      [2, [6, 2]],
    ]) {
      const taken = [];
      await db.transaction(async ({ Seats }) => {
        const first = await Seats.by.show.first();
        if (taken.push(first.id) === 1) await rival.Seats.insert({ id: added, show: 1 });
        await Seats.delete(first);
      });
      assert.deepEqual(taken, expected);
    }
  },

  async "concurrent transactions with range reads have a serial order"(kit) {
    assert.notInclude(await serialRounds(kit, () => program(kit)), false);
  },

  async "they have none where the store does not check the gaps"(kit) {
    const commit = (reads, writes) =>
      kit.store.commit(
        reads.filter(({ gapEnd }) => !gapEnd),
        writes,
      );
    assert.include(await serialRounds(kit, () => program({ ...kit, store: kit.paced(1000, { commit }) })), false);
  },
});

export const withoutRanges = {
  async "a store that cannot check a range refuses what needs one"(kit) {
    const store = { ...kit.store, checksGaps: false };
    const UNSUPPORTED = { code: "unsupported" };
    const db = await kit.modules.unrelated.openTables(store);
    for (const query of ["first", "all", "page", "count", "deleteMany"])
      await refused(
        db.transaction((tx) => tx.Seats.by.show[query]({})),
        UNSUPPORTED,
      );
    for (const query of ["scan", "distinct"])
      await refused(
        db.transaction((tx) => all(tx.Seats[query]())),
        UNSUPPORTED,
      );
    await refused(() => db.watch(Boolean, Boolean), UNSUPPORTED);
    await refused(kit.modules.related.openTables(store), UNSUPPORTED);
    assert.equal(await db.transaction((tx) => tx.Seats.putMany([{ id: 1, show: 1 }])), 1);
  },
};
