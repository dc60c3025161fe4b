import { assert } from "chai";
import { needingRanges, program, refused, upTo } from "./kit.js";

const LONG_AGO = new Date(5);

export const upserts = {
  async "fifty upserts of one address at once, from two programs, give one row that has counted them"(kit) {
    const programs = [await program(kit, "covering"), await program(kit, "covering")];
    const count = (row) => ({ ...row, body: `${Number(row.body) + 1}` });
    const rows = await Promise.all(
      upTo(50).map((id) => programs[id % 2].Notes.by.slug.upsert({ id, slug: "ada", body: "1" }, count)),
    );
    assert.sameMembers(
      rows.map(({ body }) => Number(body) - 1),
      upTo(50),
    );
    assert.deepEqual(
      (await programs[0].Notes.all()).map(({ body }) => body),
      ["50"],
    );
  },

  async "an upsert with values gives the stored row, and not the caller's"(kit) {
    const { Counters } = await kit.open("tracker");
    const given = { name: "hits", count: 1, note: "kept" };
    const inserting = Counters.upsert(given);
    given.count = 9;
    assert.deepEqual(await inserting, { name: "hits", count: 1, note: "kept" });
    assert.deepEqual(await Counters.upsert({ name: "hits", count: 2 }), { name: "hits", count: 2, note: "kept" });
  },

  ...needingRanges({
    async "deleting a user sets the references to it to null, in one commit"(kit) {
      let commits = 0;
      const commit = (reads, writes) => ++commits && kit.store.commit(reads, writes);
      const db = await kit.modules.team.openTables({ ...kit.store, commit });
      await db.Users.putMany([1, 2].map((id) => ({ org: 7, id, email: `${id}` })));
      const issue = (id, fields) => ({
        id,
        org: 7,
        title: "",
        assignee: null,
        reviewer: null,
        author: null,
        ...fields,
      });
      const people = [
        { assignee: 1, reviewer: 1 },
        { assignee: 1, reviewer: 2 },
        { assignee: 1, author: 1 },
        { assignee: 2 },
      ];
      await db.Issues.putMany(people.map((fields, id) => issue(id, { ...fields, updatedAt: LONG_AGO })));
      commits = 0;
      await db.Users.delete({ org: 7, id: 1 });
      assert.equal(commits, 1);
      const rows = await db.Issues.all();
      assert.deepEqual(
        rows.map(({ updatedAt, ...row }) => [row, updatedAt > LONG_AGO]),
        [
          [issue(0), true],
          [issue(1, { reviewer: 2 }), true],
          [issue(3, { assignee: 2 }), false],
        ],
      );
      assert.deepEqual(await db.Issues.by.assignee.all({ org: 7, assignee: null }), rows.slice(0, 2));
      assert.deepEqual(await db.verify(), { rows: 4, missing: 0, stray: 0, broken: 0 });
    },

    async "beside an insert that names the user, set null leaves no dangling reference"(kit) {
      const [a, b] = [await program(kit, "team"), await program(kit, "team")];
      await a.Users.putMany(upTo(12).map((id) => ({ id, email: `${id}` })));
      for (const id of upTo(12)) {
        const insert = () =>
          b.Issues.insert({ id, assignee: id }).catch((error) =>
            refused(Promise.reject(error), { code: "missing-reference" }),
          );
        const calls = [() => a.Users.delete({ org: 1, id }), insert];
        await Promise.all((id % 2 ? calls : calls.reverse()).map((call) => call()));
      }
      assert.deepEqual(await a.Issues.all({}, { filter: ({ assignee }) => assignee !== null }), []);
      assert.include(await a.verify(), { missing: 0, stray: 0, broken: 0 });
    },
  }),
};
