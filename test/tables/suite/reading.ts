// `keys`, `getMany`, and a `count` that looks at rows.
import { assert } from "chai";
import { program, refused } from "./kit.js";

const NOTES = [
  { id: 1, slug: "one", tags: ["a", "b"], hidden: null, body: "" },
  { id: 2, slug: "two", tags: ["b"], hidden: null, body: "long" },
  { id: 3, slug: "three", tags: ["b", "c"], hidden: null, body: "long" },
];

/** Runs `check` outside a transaction and in one. */
const bothWays = (schema, check) => async (kit) => {
  const db = await program(kit, schema);
  await db.Notes.putMany(NOTES);
  await check(db.Notes);
  if (!kit.traits.lacksRanges) await db.transaction((tx) => check(tx.Notes));
};

const CHECKS = {
  async "keys gives the columns of each match"(Notes) {
    assert.deepEqual(await Notes.keys({ id: { gt: 1 } }), [{ id: 2 }, { id: 3 }]);
    assert.deepEqual(await Notes.by.slug.keys({}, { reverse: true, offset: 1 }), [{ slug: "three" }, { slug: "one" }]);
    assert.deepEqual(await Notes.by.tag.keys({ tag: { in: ["c", "a"] } }, { orderBy: "id", limit: 5 }), [
      { tag: "a", id: 1 },
      { tag: "c", id: 3 },
    ]);
    await refused(Notes.keys({}, { filter: () => true }), { code: "invalid-query" }, "filter");
  },

  async "getMany keeps the order of its keys"(Notes) {
    const [one, two, three] = NOTES;
    assert.deepEqual(await Notes.getMany([3, 9, 1, 3].map((id) => ({ id }))), [three, undefined, one, three]);
    assert.deepEqual(await Notes.by.slug.getMany([{ slug: "none" }, { slug: "two" }]), [undefined, two]);
    assert.deepEqual(await Notes.getMany([]), []);
    await refused(Notes.getMany([{ id: 1 }, { id: "2" }]), { code: "invalid-value" }, "keys[1]");
    await refused(Notes.getMany({ id: 1 }), {}, "an array of keys");
  },

  async "count takes once and filter"({ by: { tag } }) {
    const filter = ({ body }) => body === "long";
    const counts = [{}, { once: true }, { filter }, { once: true, filter }].map((options) => tag.count({}, options));
    assert.deepEqual(await Promise.all(counts), [5, 3, 3, 2]);
  },
};

export const reading = Object.fromEntries(
  ["covering", "uncovered"].flatMap((schema) =>
    Object.entries(CHECKS).map(([name, check]) => [`${name} (${schema})`, bothWays(schema, check)]),
  ),
);
