// Calls that wait for the same commit are written as one batch. Each must still end as it would have alone.
import { assert } from "chai";
import { idsOf, issue, needingRanges, program, upTo } from "./kit.js";

const endings = async (calls) => (await Promise.allSettled(calls)).map(({ reason }) => reason?.code ?? "done");

const onEveryStore = {
  async "a unique value is not free before the call that gives it up"({ open }) {
    const { Issues, verify } = await open("tracker");
    await Issues.putMany([issue(1), issue(2)]);
    const calls = [issue(1, { slug: "slug-2" }), issue(2, { slug: "other" }), issue(3, { slug: "slug-2" })];
    assert.deepEqual(await endings(calls.map(Issues.put)), ["unique-violation", "done", "done"]);
    assert.deepEqual(
      (await Issues.all()).map(({ slug }) => slug),
      ["slug-1", "other", "slug-2"],
    );
    assert.deepEqual(await verify(), { rows: 3, missing: 0, stray: 0 });
  },

  async "a call that fails among many takes no other with it"({ open }) {
    const { Counters } = await open("tracker");
    await Counters.put({ name: "7", count: -1 });
    const ended = await endings(upTo(600).map((count) => Counters.insert({ name: `${count}`, count })));
    assert.deepEqual([ended.indexOf("row-exists"), ended.lastIndexOf("row-exists")], [7, 7]);
    assert.deepEqual([await Counters.count(), (await Counters.get({ name: "7" })).count], [600, -1]);
  },

  async "a later call finds the row that auto has numbered, although the guess was another"(kit) {
    const [mine, other] = [await program(kit, "shop"), await program(kit, "shop")];
    await other.Customers.insert({ id: 40, email: "a", fullName: "a" });
    const [added, updated] = await Promise.all([
      mine.Customers.insert({ email: "b", fullName: "b" }),
      mine.Customers.update({ id: 41 }, { fullName: "found" }),
    ]);
    assert.deepEqual([idsOf(await mine.Customers.all()), added.id, updated?.fullName], [[40, 41], 41, "found"]);
  },
};

const withReferences = {
  async "a row cannot refer to one that a later call adds"(kit) {
    const { Nodes } = await program(kit);
    const calls = [{ id: 1, parent: 2 }, { id: 2 }, { id: 3, parent: 2 }].map(Nodes.put);
    assert.deepEqual(await endings(calls), ["missing-reference", "done", "done"]);
    assert.deepEqual(await Promise.all([2, 3].map((id) => Nodes.delete({ id }))), [true, false]);
  },
};

export const together = { ...onEveryStore, ...needingRanges(withReferences) };
