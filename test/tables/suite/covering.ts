// Indexes whose entries hold their rows.
import { assert } from "chai";
import { keyBytes } from "../../support/reference.js";
import { hex, idsOf, program, refused, upTo } from "./kit.js";

const note = (id, fields = {}) => ({
  id,
  slug: `s${id}`,
  tags: ["a", `t${id}`],
  hidden: null,
  body: `b${id}`,
  ...fields,
});

const [ID, SLUG, TAG] = [
  { name: "id", type: "int" },
  { name: "slug", type: "text" },
  { name: "tag", type: "text" },
];

/** The store has these rows, and just their entries. A covering one repeats what is stored under the row's key. */
async function assertHolds(kit, rows, isCovering = true) {
  const stored = new Map((await kit.contents()).map((line) => line.split(" ")));
  const bytes = (table, columns, row) => hex(keyBytes({ table, columns }, row));
  const entries = rows.flatMap((row) => {
    const key = bytes(1, [ID], row);
    const copy = isCovering ? stored.get(key) : "";
    const length = isCovering ? hex([0x40 + key.length / 2]) : "";
    const tags = row.hidden ? [] : row.tags;
    return [
      `${bytes(2, [SLUG], row)} ${length}${key}${copy}`,
      ...tags.map((tag) => `${bytes(3, [TAG, ID], { ...row, tag })} ${copy}`),
    ];
  });
  assert.deepEqual(await kit.entries(), entries.sort());
  assert.equal(stored.size, entries.length + rows.length);
}

const SOUND = { missing: 0, stray: 0 };

export const covering = {
  async "covering entries are stored as the format says"(kit) {
    const { Notes } = await program(kit, "covering");
    await Notes.insert({ id: 1, slug: "s", tags: ["t"], body: "b" });
    assert.deepEqual(await kit.contents(), [
      "011802 a301617302816174046162",
      "02247300 43011802a301617302816174046162",
      "032474001802 a301617302816174046162",
    ]);
  },

  async "each kind of write keeps the rows in covering entries current"(kit) {
    const db = await program(kit, "covering");
    await db.Notes.putMany(upTo(6).map((id) => note(id)));
    await db.Notes.update({ id: 0 }, { body: "in no column" });
    await db.Notes.put(note(1, { tags: ["a", "z"], body: "put" }));
    await db.Notes.update({ id: 2 }, { hidden: true });
    await db.transaction(async ({ Notes }) => {
      await Notes.update({ id: 3 }, { slug: "aside" });
      await Notes.update({ id: 4 }, { slug: "s3" });
      await Notes.update({ id: 3 }, { slug: "s4" });
      if (kit.traits.lacksRanges) return;
      assert.deepEqual(await Notes.by.tag.first({ tag: "t3" }), note(3, { slug: "s4" }));
    });
    await refused(db.Notes.insert(note(9, { slug: "s0" })), { code: "unique-violation" });
    await db.Notes.by.tag.deleteMany({ tag: "t5" });
    const rows = [
      note(0, { body: "in no column" }),
      note(1, { tags: ["a", "z"], body: "put" }),
      note(2, { hidden: true }),
      note(3, { slug: "s4" }),
      note(4, { slug: "s3" }),
    ];
    await assertHolds(kit, rows);
    assert.deepEqual(await db.Notes.by.tag.all({ tag: "a" }), [rows[0], rows[1], rows[3], rows[4]]);
    assert.deepEqual(await db.Notes.by.slug.all({}, { reverse: true, limit: 2 }), [rows[3], rows[4]]);
    assert.deepEqual(await db.Notes.by.slug.get({ slug: "s0" }), rows[0]);
    assert.deepEqual(await db.verify(), { rows: 5, ...SOUND });
  },

  async "a query of a covering index reads no key of the table"(kit) {
    await (await program(kit, "covering")).Notes.putMany(upTo(30).map((id) => note(id)));
    const asked = [];
    const get = (keys) => asked.push(...keys.map(hex)) && kit.store.get(keys);
    const { Notes } = await program({ ...kit, store: { ...kit.store, get } }, "covering");
    const first = await Notes.by.tag.page({ tag: "a" }, { limit: 20 });
    const second = await Notes.by.tag.page({ tag: "a" }, { limit: 20, cursor: first.cursor });
    assert.deepEqual(idsOf([...first.rows, ...second.rows]), upTo(30));
    assert.deepEqual(await Notes.by.slug.getMany([{ slug: "s7" }]), [note(7)]);
    assert.isEmpty(asked.filter((key) => key.startsWith("01")));
  },

  async "verify finds a covering entry whose row is out of date, and a repair rewrites it"(kit) {
    const db = await program(kit, "covering");
    await db.Notes.put(note(1));
    const before = await kit.entries();
    await db.Notes.update({ id: 1 }, { body: "later" });
    for (const entry of before) await kit.plant(...entry.split(" "));
    assert.deepInclude(await db.verify(), { missing: 3 });
    await db.verify({ repair: true });
    await assertHolds(kit, [note(1)]);
    assert.deepEqual(await db.Notes.by.slug.all(), [note(1, { body: "later" })]);
  },

  async "a release that lacks a covering index keeps it up"(kit) {
    const old = await program(kit, "unindexed");
    await old.Notes.putMany([note(1), note(2)]);
    const db = await program(kit, "covering");
    await db.migrate();
    await old.Notes.update({ id: 1 }, { body: "by the old one" });
    await Promise.all([old.Notes.delete({ id: 2 }), old.Notes.insert(note(3))]);
    await refused(old.Notes.insert(note(4, { slug: "s1" })), { code: "unique-violation" });
    await assertHolds(kit, [note(1), note(3)]);
    assert.deepEqual(await db.Notes.by.tag.all({ tag: "a" }), [note(1, { body: "by the old one" }), note(3)]);
  },

  async "adding or removing the word covering rebuilds the index"(kit) {
    const rows = upTo(5).map((id) => note(id));
    await (await program(kit, "uncovered")).Notes.putMany(rows);
    const db = await program(kit, "covering");
    await refused(db.Notes.by.tag.all(), { code: "index-not-built" });
    await db.migrate();
    await assertHolds(kit, rows);
    await (await program(kit, "uncovered")).migrate({ rollBack: true });
    await assertHolds(kit, rows, false);
  },

  async "erasing a field erases it from covering entries too"(kit) {
    const secret = hex(new TextEncoder().encode("secret"));
    const copies = async () => (await kit.contents()).filter((line) => line.includes(secret)).length;
    await (await program(kit, "covering")).Notes.putMany([1, 2].map((id) => note(id, { body: "secret" })));
    assert.equal(await copies(), 8);
    await (await program(kit, "coveringErased")).migrate();
    assert.equal(await copies(), 0);
    await assertHolds(kit, [note(1), note(2)]);
  },
};
