import { PGlite } from "@electric-sql/pglite";
import pg from "pg";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { postgresStore } from "../../generated/stores/postgres.js";
import { startPgBouncer, startPostgres } from "../../scripts/postgres.js";
import { modules, tableSuite } from "../tables/on-node.js";
import { upTo, values } from "../tables/suite/kit.js";
import { countersOn, expectCounting, increment, proxyTo } from "./postgres-kit.js";
import { asPairs, EVERY_PAIR, TABLE } from "./sql-stores.js";

const server = await startPostgres("fsync=off");
const poolOn = (options = {}) => new pg.Pool({ ...server.address, ...options }).on("error", () => {});
const pool = poolOn();
const pglite = new PGlite();
// A role that may not create anything, so its commits are those without a function.
await pool.query(
  "CREATE ROLE guest LOGIN; ALTER DEFAULT PRIVILEGES GRANT SELECT, INSERT, UPDATE, DELETE ON TABLES TO guest",
);
const bouncer = await startPgBouncer(server, ["test", "guest"]);
const [bounced, bouncedGuest] = ["test", "guest"].map((user) => poolOn({ port: bouncer.port, user }));
afterAll(async () => {
  await Promise.all([pool.end(), bounced.end(), bouncedGuest.end(), pglite.close()]);
  await Promise.all([bouncer.stop(), server.stop()]);
});

describe.each([
  ["PostgreSQL", pool, pool, TABLE],
  ["PgBouncer, for a role that can create nothing", bouncedGuest, pool, `${TABLE} guest`],
  ["PGlite", pglite, pglite, TABLE],
])("tables on %s", (_, client, owner, table) => {
  const everyPair = EVERY_PAIR.replace(/"$/, `${table.slice(TABLE.length)}"`);
  const isReceipt = ([key]) => key[0] === 0xff && key[1] === 0xff && key[2] === 1;
  tableSuite(async () => {
    await owner.query(everyPair.replace(/.* FROM/, "DROP TABLE IF EXISTS"));
    await postgresStore(owner, { table }).get([]);
    return {
      store: postgresStore(client, { table }),
      dump: async () => asPairs((await owner.query(everyPair)).rows).filter((pair) => !isReceipt(pair)),
      traits: { tooLarge: [{ slug: "x".repeat(2700) }] },
    };
  });
});

test.each([{}, { prepare: false }])("through PgBouncer, the table's owner loses no write either: %o", (options) =>
  expectCounting(bounced, { table: `bounced ${options.prepare}`, ...options }, pool),
);

test("programs that start at once make one table, and writers of unlike rows never conflict", async () => {
  const outcomes = new Set();
  const programs = await Promise.all(upTo(8).map(() => countersOn(pool, { table: "apart" })));
  await programs[0].putMany(upTo(8).map((at) => ({ name: `${at}`, count: 0 })));
  const store = postgresStore(pool, { table: "apart" });
  const commit = (reads, writes) => store.commit(reads, writes).then((outcome) => outcomes.add(outcome) && outcome);
  const write = async (at) => {
    const { Counters } = await modules.tracker.openTables({ ...store, commit }, { values });
    for (const _ of upTo(25)) await Counters.update({ name: `${at}` }, increment);
  };
  await Promise.all(upTo(8).map(write));
  expect([[...outcomes], (await programs[0].all()).map(({ count }) => count)]).toEqual([
    ["committed"],
    Array(8).fill(25),
  ]);
});

const parsing = (parserFor) => ({
  types: { getTypeParser: (type, format) => parserFor(type) ?? pg.types.getTypeParser(type, format) },
});
const { BOOL, BYTEA, INT8, TEXT } = pg.types.builtins;
const raw = (text) => text;

/** By what is unusual about it, the options of a pool. */
const POOLS = {
  "a raw bool": parsing((type) => (type === BOOL ? raw : null)),
  "a raw bytea": parsing((type) => (type === BYTEA ? raw : null)),
  "every type raw": parsing(() => raw),
  "text in upper case": parsing((type) => (type === TEXT ? (text) => text.toUpperCase() : null)),
  "int8 as an object": parsing((type) => (type === INT8 ? (digits) => ({ digits }) : null)),
  "binary results": { binary: true },
  ...Object.fromEntries(
    [
      "array_nulls=off",
      "bytea_output=escape",
      "standard_conforming_strings=off",
      "quote_all_identifiers=on",
      "default_transaction_isolation=serializable",
    ].map((setting) => [setting, { options: `-c ${setting}` }]),
  ),
};

test.each(Object.entries(POOLS))("a pool with %s loses no write", async (name, options) => {
  const unusual = poolOn(options);
  onTestFinished(() => unusual.end());
  await expectCounting(unusual, { table: name }, pool);
});

test("pg's global parsers lose no write", async () => {
  for (const type of [BOOL, BYTEA, INT8, TEXT]) {
    const usual = pg.types.getTypeParser(type);
    onTestFinished(() => pg.types.setTypeParser(type, usual));
    pg.types.setTypeParser(type, (text) => ({ text }));
  }
  await expectCounting(pool, { table: "global" });
});

test("PGlite's parsers, serializers and settings lose no write", async () => {
  const forAll = (change) => Object.fromEntries([BOOL, BYTEA, INT8, TEXT].map((type) => [type, change]));
  const unusual = new PGlite({ parsers: forAll((text) => ({ text })), serializers: forAll((value) => `${value}!`) });
  onTestFinished(() => unusual.close());
  await unusual.exec("SET array_nulls = off; SET bytea_output = escape");
  await expectCounting(unusual, { table: "unusual" });
});

describe("a reply that cannot be read", () => {
  const [key, lt] = [Uint8Array.of(1), Uint8Array.of(2)];
  const spoiling =
    (client, column) =>
    async (...given) => {
      const reply = await client.query(...given);
      for (const row of [reply].flat().flatMap(({ rows }) => rows)) if (column in row) row[column] = "x?";
      return reply;
    };
  const spoilingPool = (column) => ({
    totalCount: 0,
    query: spoiling(pool, column),
    async connect() {
      const connection = await pool.connect();
      return { query: spoiling(connection, column), on() {}, off() {}, release: connection.release };
    },
  });

  test.each([
    ["definition", (store) => store.get([key])],
    ["key", (store) => store.get([key])],
    ["value", (store) => store.scan({ gte: key, lt, reverse: false, limit: 1 })],
    ["count", (store) => store.count({ gte: key, lt })],
    ["state", (store) => store.commit([], [{ key, value: lt }])],
    ["receipt", (store) => store.commit([], [{ key, value: lt }])],
    ["outcome", (store) => store.commit([{ key, value: lt }], [])],
  ])("in the column %s is a failure, and nothing is written", async (column, call) => {
    const usual = postgresStore(pool, { table: "spoilt" });
    await usual.commit([], [{ key, value: key }]);
    await expect(call(postgresStore(spoilingPool(column), { table: "spoilt" }))).rejects.toThrow(`column "${column}"`);
    expect(await usual.get([key])).toEqual([{ key, value: key }]);
  });

  test("to a commit that writes is like a lost one", async () => {
    const store = postgresStore(spoilingPool("outcome"), { table: "spoilt once" });
    for (const outcome of ["committed", "conflict"])
      expect(await store.commit([{ key, value: undefined }], [{ key, value: lt }])).toBe(outcome);
  });

  test("leaves the outcome unknown on PGlite, where the statement has committed by then", async () => {
    const store = postgresStore({ waitReady: pglite.waitReady, query: spoiling(pglite, "outcome") });
    expect(await store.commit([], [{ key, value: key }])).toEqual({ unknown: expect.any(Error) });
  });
});

const CUTS = ["before", "after"].flatMap((when) =>
  ["usual parsers", "every type raw", "text in upper case", "binary results"].map((name) => [when, name]),
);

test.each(CUTS)("a connection that is cut %s the server gets a commit counts once, with %s", async (when, name) => {
  let cuts = 0;
  const proxy = await proxyTo(server, ({ isCommit, pass, cut }) => {
    const isCut = cuts > 0 && isCommit;
    if (!isCut || when === "after") pass();
    if (isCut && cuts--) cut();
  });
  const counters = await countersOn(proxy.pool(POOLS[name]), { table: `${when} ${name}` });
  await counters.put({ name: "hits", count: 0 });
  cuts = 3;
  for (const count of [1, 2, 3]) expect(await counters.update({ name: "hits" }, increment)).toMatchObject({ count });
  expect([cuts, await counters.get({ name: "hits" })]).toEqual([0, { name: "hits", count: 3 }]);
});

test("the user's table, a single client and a name that is too long are refused", async () => {
  await pool.query("CREATE TABLE mine (key bytea, value text)");
  await expect(countersOn(pool, { table: "mine" })).rejects.toThrow("key bytea, value text, so it is no store");
  expect(() => postgresStore(new pg.Client(server.address))).toThrow("expected a Pool");
  expect(() => postgresStore(pool, { table: "é".repeat(32) })).toThrow("63 bytes");
  expect(() => postgresStore(pool, { schema: "é".repeat(32) })).toThrow("schema's name has more than 63 bytes");
  for (const options of [{ schema: "" }, { schema: 1 }, { prepare: "no" }, { name: "a" }, "a"])
    expect(() => postgresStore(pool, options)).toThrow("postgresStore: expected");
});

test.each([
  ["CockroachDB CCL v24.1.0 (x86_64-pc-linux-gnu)", "CockroachDB"],
  ["PostgreSQL 15.2-YB-2.25.0.0-b0 on x86_64-pc-linux-gnu", "YugabyteDB"],
])("a server that says %s is refused", async (version, name) => {
  const store = postgresStore({ waitReady: pglite.waitReady, query: async () => ({ rows: [{ version }] }) });
  await expect(store.get([])).rejects.toThrow(`this server is ${name}`);
});
