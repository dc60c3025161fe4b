// Runs the suite on the driver that is named, and prints for each scenario null or its failure.
import { createRequire } from "node:module";
import { assert } from "chai";
import { modules } from "modules";
import { sqliteStore } from "../../generated/stores/sqlite.js";
import { SCENARIOS } from "../tables/suite/index.js";
import { issue, refused, sleep, upTo } from "../tables/suite/kit.js";
import { asPairs, EVERY_PAIR, failureOf, TABLE } from "./sql-stores.js";

const exported = createRequire(import.meta.url)(process.argv[2]);
const Database = exported.DatabaseSync ?? exported.Database ?? exported;

/** Each gives integers as bigints, and rows as arrays where it can. */
const ODD_RESULTS = {
  "node:sqlite": (path) => new Database(path, { readBigInts: true, returnArrays: true }),
  "bun:sqlite": (path) => new Database(path, { safeIntegers: true, strict: true }),
  "better-sqlite3"(path) {
    const db = new Database(path).defaultSafeIntegers();
    const prepare = db.prepare.bind(db);
    return Object.assign(db, { prepare: (sql) => (sql.startsWith("SELECT") ? prepare(sql).raw() : prepare(sql)) });
  },
};

const OWN = {
  async "the user's transaction is left alone"({ open }, db) {
    const { Issues } = await open("tracker");
    db.exec("CREATE TABLE mine (a); BEGIN; INSERT INTO mine VALUES (1)");
    await refused(Issues.put(issue(1)), {}, "your own transaction");
    db.exec("COMMIT");
    await Issues.put(issue(2));
    assert.deepEqual([db.prepare("SELECT a FROM mine").all().length, await Issues.count()], [1, 1]);
    await refused(open("tracker", sqliteStore(db, { table: "mine" })), {}, "is no store");
  },
  async "a table of the released shape keeps working, and a new one keeps its values out of the tree of keys"(
    { open },
    db,
  ) {
    db.exec("CREATE TABLE released (key BLOB PRIMARY KEY, value BLOB NOT NULL) WITHOUT ROWID");
    const pages = [];
    for (const table of ["released", "new"]) {
      const count = () => db.prepare("PRAGMA page_count").get().page_count;
      const before = count();
      const { Issues } = await open("tracker", sqliteStore(db, { table }));
      for (const letter of "ab") await Issues.putMany(upTo(500).map((id) => issue(id, { body: letter.repeat(1200) })));
      assert.deepEqual([await Issues.count(), (await Issues.first()).body[0]], [500, "b"]);
      pages.push(count() - before);
    }
    assert.isBelow(pages[1], pages[0] / 2);
  },
  async "a write during the user's iterate() goes through, or says why not"({ open }, db) {
    const { Issues } = await open("tracker");
    for (const _ of db.prepare("VALUES (1), (2)").iterate()) {
      const writing = Issues.put(issue(1));
      await (/better/.test(process.argv[2]) ? refused(writing, {}, "your own iterate()") : writing);
    }
    await Issues.put(issue(2));
    assert.equal(await Issues.count(), /better/.test(process.argv[2]) ? 1 : 2);
  },
  async "a full disk is too-large, and changes nothing"({ open, lines }, db) {
    const { Issues } = await open("tracker");
    const before = await lines();
    db.exec("PRAGMA max_page_count = 20");
    await refused(Issues.put(issue(1, { body: "x".repeat(200_000) })), { code: "too-large" }, "full");
    assert.deepEqual(await lines(), before);
    await Issues.put(issue(1));
  },
  async "a write waits for another connection's lock"({ open }, db, path) {
    const { Issues } = await open("tracker");
    db.exec("PRAGMA busy_timeout = 0");
    const other = new Database(path);
    other.exec("BEGIN EXCLUSIVE");
    await Promise.all([Issues.put(issue(1)), sleep(30).then(() => other.exec("COMMIT"))]);
    assert.equal(await Issues.count(), 1);
  },
  async "the driver's options for results change nothing"({ open }, _, path) {
    const db = (ODD_RESULTS[process.argv[2]] ?? ODD_RESULTS["better-sqlite3"])(path);
    const opened = () => open("tracker", sqliteStore(db, { table: "odd" }));
    const programs = [await opened(), await opened()];
    await programs[0].Counters.put({ name: "hits", count: 0 });
    const count = async ({ Counters }) => {
      for (const _ of upTo(10)) await Counters.update({ name: "hits" }, (row) => ({ ...row, count: row.count + 1 }));
    };
    await Promise.all(programs.map(count));
    const { Counters, transaction } = programs[1];
    assert.deepEqual(await transaction((tx) => tx.Counters.all()), [{ name: "hits", count: 20 }]);
    assert.strictEqual(await Counters.count(), 1);
    db.close();
  },
  async "a result that cannot be read is a failure"(_, db) {
    const spoil = (row) => ("text" in row ? row : Object.fromEntries(Object.keys(row).map((name) => [name, "?"])));
    const prepare = (sql) => ({
      all: (...given) =>
        db
          .prepare(sql)
          .all(...given)
          .map(spoil),
      run: (...given) => db.prepare(sql).run(...given),
    });
    const store = sqliteStore({ exec: (sql) => db.exec(sql), prepare });
    const [key, lt] = [Uint8Array.of(1), Uint8Array.of(2)];
    await store.commit([], [{ key, value: key }]);
    await refused(() => store.get([key]), {}, "a text");
    await refused(() => store.count({ gte: key, lt }), {}, "a count");
    await refused(() => store.commit([{ key, value: undefined }], [{ key, value: lt }]), {}, "a text");
  },
  async "a commit is a few statements"({ open }, db) {
    let count = 0;
    const counting = (statement) => ({
      all: (...given) => ++count && statement.all(...given),
      run: (...given) => ++count && statement.run(...given),
    });
    const store = sqliteStore({ exec: (sql) => db.exec(sql), prepare: (sql) => counting(db.prepare(sql)) });
    const { transaction } = await open("tracker", store);
    count = 0;
    await transaction((tx) => tx.Issues.putMany(upTo(1000).map((id) => issue(id))));
    assert.isBelow(count, 60);
  },
};

const failures = {};
for (const [at, name] of [...Object.keys(SCENARIOS), ...Object.keys(OWN)].entries()) {
  const path = `${at}.sqlite`;
  const db = new Database(path);
  db.exec("PRAGMA synchronous = OFF");
  const harness = { store: sqliteStore(db, { table: TABLE }), dump: () => asPairs(db.prepare(EVERY_PAIR).all()) };
  failures[name] = await failureOf(name in OWN ? (kit) => OWN[name](kit, db, path) : name, modules, harness);
  db.close();
}
console.log(JSON.stringify(failures));
