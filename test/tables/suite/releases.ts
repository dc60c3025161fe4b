// A deploy, on every store. test/rows/releases.test.ts has each rule by itself.
import { assert } from "chai";
import { peopleEntries, person, program, refused, upTo } from "./kit.js";

export const releases = {
  async "an older release writes throughout a migration that adds a unique, and keeps it right"(kit) {
    const old = await program(kit, "first");
    await old.People.putMany(upTo(20).map((id) => person(id)));
    const db = await program({ ...kit, store: kit.paced(3) }, "added");
    const writeAll = async () => {
      for (const id of upTo(10)) {
        await old.People.update({ id }, { email: `new${id}` });
        await Promise.all([old.People.delete({ id: 10 + id }), old.People.insert(person(20 + id))]);
      }
    };
    await Promise.all([db.migrate({ addOnly: true }), writeAll()]);
    await refused(old.People.insert(person(50, { email: "new3" })), { code: "unique-violation", index: "email" });
    const rows = upTo(10).flatMap((id) => [person(id, { email: `new${id}` }), person(20 + id)]);
    assert.deepEqual(await kit.entries(), peopleEntries(rows, "name", "role", "email"));
  },

  async "a dropped index serves the older release until migrate, and that one does not bring it back"(kit) {
    const old = await program(kit, "first");
    const db = await program(kit, "reserving");
    await db.People.put(person(1));
    assert.deepEqual(await old.People.by.name.all(), [person(1)]);
    await db.migrate();
    await (await program(kit, "first")).migrate();
    await old.People.put(person(2));
    assert.deepEqual(await kit.entries(), peopleEntries([person(1), person(2)], "role"));
  },
};
