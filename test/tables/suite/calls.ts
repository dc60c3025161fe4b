// `first`, `all`, their options, and the writes that take a query or a patch. Every store has these.
import { assert } from "chai";
import { idsOf, issue, refused, upTo } from "./kit.js";

const BAD_CALL = { name: "KeyError" };

const open = ({ modules, store }) => modules.unrelated.openTables(store);

async function pagesOf(index, where, options) {
  const pages = [];
  let cursor = null;
  do {
    const page = await index.page(where, { ...options, cursor });
    pages.push(idsOf(page.rows));
    ({ cursor } = page);
  } while (cursor !== null);
  return pages;
}

export const calls = {
  async "with once, a row comes once for several of its tags, also where a page holds one row"(kit) {
    const { Customers } = await open(kit);
    const tagged = [["a", "b"], ["b"], ["c", "b", "a"], ["c"]];
    await Customers.putMany(tagged.map((tags, id) => ({ id, name: "", tags })));
    const where = { tag: { in: ["a", "b"] } };
    assert.deepEqual(idsOf(await Customers.by.tag.all(where)), [0, 2, 0, 1, 2]);
    for (const [options, expected] of [
      [{}, [0, 2, 1]],
      [{ reverse: true }, [2, 1, 0]],
      [{ orderBy: "id" }, [0, 1, 2]],
    ]) {
      assert.deepEqual(idsOf(await Customers.by.tag.all(where, { ...options, once: true })), expected);
      const pages = await pagesOf(Customers.by.tag, where, { ...options, once: true, limit: 1 });
      assert.deepEqual(pages.flat(), expected);
    }
    assert.deepEqual(idsOf(await Customers.by.tag.all({}, { once: true, offset: 2 })), [1, 3]);
  },

  async "putMany can skip the keys that are taken, and counts the others"(kit) {
    const { Customers } = await open(kit);
    const rows = [1, 1, 3].map((id, at) => ({ id, name: `${at}` }));
    assert.equal(await Customers.putMany(rows, { existing: "skip" }), 2);
    assert.equal(await Customers.putMany([{ id: 3, name: "late" }], { existing: "skip" }), 0);
    assert.deepEqual(
      (await Customers.by.name.all()).map(({ id, name }) => [id, name]),
      [
        [1, "0"],
        [3, "2"],
      ],
    );
    await refused(() => Customers.putMany(rows, { existing: "ignore" }), BAD_CALL, "existing");
  },

  async "a range on age is ordered by name with a filter, in full pages"(kit) {
    const { Customers } = await open(kit);
    const rows = upTo(40).map((id) => ({ id, name: `n${99 - id}`, age: (id * 7) % 40 }));
    await Customers.putMany(rows);
    const filter = ({ age }) => age >= 10 && age < 21;
    const expected = idsOf(rows.filter(filter)).reverse();
    assert.deepEqual(
      await pagesOf(Customers.by.name, {}, { filter, limit: 4 }),
      [0, 4, 8].map((from) => expected.slice(from, from + 4)),
    );
    assert.deepEqual(idsOf(await Customers.by.name.all({}, { filter, offset: 3, limit: 2 })), expected.slice(3, 5));
    assert.equal((await Customers.by.name.first({}, { filter, reverse: true })).id, expected.at(-1));
    assert.isUndefined(await Customers.first({}, { filter: () => false }));
  },

  async "offset reads no row that it skips, and excludes a cursor"(kit) {
    let asked = 0;
    const get = (keys) => {
      asked += keys.filter((key) => key[0] === 1).length;
      return kit.store.get(keys);
    };
    const { Customers } = await open({ ...kit, store: { ...kit.store, get } });
    await Customers.putMany(upTo(30).map((id) => ({ id, name: "" })));
    asked = 0;
    const { rows, cursor } = await Customers.by.name.page({}, { offset: 25, limit: 2 });
    assert.deepEqual(idsOf(rows), [25, 26]);
    assert.isAtMost(asked, 5);
    assert.deepEqual(await Customers.all({}, { offset: 30 }), []);
    await refused(() => Customers.by.name.page({}, { offset: 1, cursor }), BAD_CALL, "cursor");
    for (const options of [{ offset: -1 }, { offset: 0.5 }, { filter: true }, { once: 1 }])
      await refused(() => Customers.all({}, options), BAD_CALL, Object.keys(options)[0]);
  },

  async "expired sessions go with one deleteMany, and a missing bound deletes nothing"(kit) {
    const { Sessions, verify } = await open(kit);
    await Sessions.putMany(upTo(30).map((id) => ({ id, expiresAt: new Date(1000 - id) })));
    for (const expiresAt of [{ lt: undefined }, {}, undefined, { gte: new Date(0), lt: undefined }])
      await refused(() => Sessions.by.expiry.deleteMany({ expiresAt }), BAD_CALL, "expiresAt");
    await refused(() => Sessions.deleteMany({ id: { lt: undefined } }), BAD_CALL, "id");
    assert.equal(await Sessions.by.expiry.deleteMany({ expiresAt: { lt: new Date(997) } }), 26);
    assert.deepEqual(idsOf(await Sessions.all()), [0, 1, 2, 3]);
    assert.deepEqual(await verify(), { rows: 4, missing: 0, stray: 0 });
    assert.equal(await Sessions.by.expiry.deleteMany({}), 4);
  },

  async "deleteMany under each counts a row once"(kit) {
    const { Customers } = await open(kit);
    await Customers.putMany([["a", "b"], ["c"]].map((tags, id) => ({ id, name: "", tags })));
    assert.equal(await Customers.by.tag.deleteMany({ tag: { lte: "b" } }), 1);
    assert.deepEqual(idsOf(await Customers.by.tag.all()), [1]);
  },

  async "a patch replaces the fields that it gives"(kit) {
    const { Customers } = await open(kit);
    await Customers.put({ id: 1, name: "a", age: 3, tags: ["x"] });
    const row = { id: 1, name: "b", age: 3, tags: [] };
    assert.deepEqual(await Customers.update({ id: 1 }, { name: "b", age: undefined, tags: [] }), row);
    assert.isUndefined(await Customers.update({ id: 2 }, { name: "b" }));
    for (const patch of [{ nmae: "c" }, { id: 2 }, { age: "4" }, null, [1]])
      await refused(() => Customers.update({ id: 1 }, patch), BAD_CALL);
    assert.deepEqual([await Customers.by.name.all({ name: "b" }), await Customers.by.tag.count()], [[row], 0]);
  },

  async "the same calls work on rows that are stored with values"(kit) {
    const { Issues } = await kit.open("tracker");
    assert.equal(await Issues.putMany([issue(1, { body: "kept" }), issue(1), issue(2)], { existing: "skip" }), 2);
    await Issues.update({ project: 1, id: 1 }, { labels: ["a", "b"] });
    assert.deepEqual(await Issues.by.label.all({}, { once: true }), [issue(1, { body: "kept", labels: ["a", "b"] })]);
    await refused(() => Issues.by.author.deleteMany({ author: { lt: undefined } }), BAD_CALL);
    assert.equal(await Issues.by.label.deleteMany({ label: "a" }), 1);
    // The released call leaves such a bound out.
    assert.equal(await Issues.deleteMany({ project: { lt: undefined } }), 1);
  },
};
