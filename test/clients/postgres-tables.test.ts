import { once } from "node:events";
import { connect, createServer } from "node:net";
import { PGlite } from "@electric-sql/pglite";
import pg from "pg";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { postgresStore } from "../../generated/stores/postgres.js";
import { startPostgres } from "../../scripts/postgres.js";
import { modules, tableSuite } from "../tables/on-node.js";
import { upTo, values } from "../tables/suite/kit.js";
import { asPairs, EVERY_PAIR, TABLE } from "./sql-stores.js";

const server = await startPostgres("fsync=off");
const poolOn = (options = {}) => new pg.Pool({ ...server.address, ...options }).on("error", () => {});
const pool = poolOn();
const pglite = new PGlite();
afterAll(async () => {
  await Promise.all([pool.end(), pglite.close()]);
  await server.stop();
});

describe.each([
  ["PostgreSQL", pool],
  ["PGlite", pglite],
])("tables on %s", (_, client) =>
  tableSuite(async () => {
    await client.query(EVERY_PAIR.replace(/.* FROM/, "DROP TABLE IF EXISTS"));
    const store = postgresStore(client, { table: TABLE });
    await store.get([]);
    return {
      store,
      dump: async () => asPairs((await client.query(EVERY_PAIR)).rows),
      traits: { tooLarge: [{ slug: "x".repeat(2700) }] },
    };
  }),
);

const increment = (row) => ({ ...row, count: row.count + 1 });
const countersOn = async (client, table) =>
  (await modules.tracker.openTables(postgresStore(client, { table }), { values })).Counters;

test("programs that start at once make one table, and writers of unlike rows never conflict", async () => {
  const outcomes = new Set();
  const programs = await Promise.all(upTo(8).map(() => countersOn(pool, "apart")));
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

/** Two programs open a new table and count in one row, which the usual pool or `reader` then has to find. */
async function expectCounting(client, table, reader = pool) {
  const programs = await Promise.all([countersOn(client, table), countersOn(client, table)]);
  await programs[0].insert({ name: "hits", count: 0 });
  const count = async (counters) => {
    for (const _ of upTo(20)) await counters.update({ name: "hits" }, increment);
  };
  await Promise.all(programs.map(count));
  for (const counters of [programs[1], await countersOn(reader, table)])
    expect([await counters.all(), await counters.count()]).toEqual([[{ name: "hits", count: 40 }], 1]);
}

test.each(Object.entries(POOLS))("a pool with %s loses no write", async (name, options) => {
  const unusual = poolOn(options);
  onTestFinished(() => unusual.end());
  await expectCounting(unusual, name);
});

test("pg's global parsers lose no write", async () => {
  for (const type of [BOOL, BYTEA, INT8, TEXT]) {
    const usual = pg.types.getTypeParser(type);
    onTestFinished(() => pg.types.setTypeParser(type, usual));
    pg.types.setTypeParser(type, (text) => ({ text }));
  }
  await expectCounting(pool, "global");
});

test("PGlite's parsers, serializers and settings lose no write", async () => {
  const forAll = (change) => Object.fromEntries([BOOL, BYTEA, INT8, TEXT].map((type) => [type, change]));
  const unusual = new PGlite({ parsers: forAll((text) => ({ text })), serializers: forAll((value) => `${value}!`) });
  onTestFinished(() => unusual.close());
  await unusual.exec("SET array_nulls = off; SET bytea_output = escape");
  await expectCounting(unusual, "unusual", unusual);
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
    ["id", (store) => store.commit([], [{ key, value: lt }])],
    ["outcome", (store) => store.commit([], [{ key, value: lt }])],
    ["outcome", (store) => store.commit([{ key, value: lt }], [])],
  ])("in the column %s is a failure, and nothing is written", async (column, call) => {
    const usual = postgresStore(pool, { table: "spoilt" });
    await usual.commit([], [{ key, value: key }]);
    await expect(call(postgresStore(spoilingPool(column), { table: "spoilt" }))).rejects.toThrow(`column "${column}"`);
    expect(await usual.get([key])).toEqual([{ key, value: key }]);
  });

  test("leaves the outcome unknown on PGlite, where the statement has committed by then", async () => {
    const store = postgresStore({ waitReady: pglite.waitReady, query: spoiling(pglite, "outcome") });
    expect(await store.commit([], [{ key, value: key }])).toEqual({ unknown: expect.any(Error) });
  });
});

const CUTS = ["before", "after"].flatMap((when) =>
  ["usual parsers", "every type raw", "text in upper case", "binary results"].map((name) => [when, name]),
);

test.each(CUTS)("a connection that is cut %s the server gets COMMIT counts once, with %s", async (when, name) => {
  let cuts = 0;
  const proxy = createServer((near) => {
    const far = connect(server.address.port, "127.0.0.1");
    for (const socket of [near, far]) socket.on("error", () => {}).on("close", () => near.destroy() && far.end());
    far.on("data", (chunk) => near.write(chunk));
    near.on("data", (chunk) => {
      const isCut = cuts > 0 && chunk.includes("COMMIT\0");
      if (!isCut || when === "after") far.write(chunk);
      if (isCut && cuts--) near.destroy();
    });
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  const through = poolOn({ ...POOLS[name], port: proxy.address().port });
  onTestFinished(() => through.end().then(() => void proxy.close()));
  const counters = await countersOn(through, `${when} ${name}`);
  await counters.put({ name: "hits", count: 0 });
  cuts = 3;
  for (const count of [1, 2, 3]) expect(await counters.update({ name: "hits" }, increment)).toMatchObject({ count });
  expect([cuts, await counters.get({ name: "hits" })]).toEqual([0, { name: "hits", count: 3 }]);
});

test("the user's table, a single client and a name that is too long are refused", async () => {
  await pool.query("CREATE TABLE mine (key bytea, value text)");
  await expect(countersOn(pool, "mine")).rejects.toThrow("key bytea, value text, so it is no store");
  expect(() => postgresStore(new pg.Client(server.address))).toThrow("expected a Pool");
  expect(() => postgresStore(pool, { table: "é".repeat(32) })).toThrow("63 bytes");
});

test("across a crash of the server, no acknowledged write is lost and none counts twice", async () => {
  const programs = await Promise.all(upTo(4).map(() => countersOn(pool, "restarted")));
  await programs[0].put({ name: "hits", count: 0 });
  const tally = { acknowledged: 0, unknown: 0, failed: 0 };
  let goal = 30;
  const write = async (counters) => {
    while (tally.acknowledged < goal) {
      const failure = await counters.update({ name: "hits" }, increment).then(
        () => null,
        (error) => error,
      );
      if (failure === null) tally.acknowledged++;
      else tally[failure.code === "outcome-unknown" ? "unknown" : "failed"]++;
    }
  };
  await Promise.all(programs.map(write));
  goal = Number.POSITIVE_INFINITY;
  const writing = Promise.all(programs.map(write));
  await server.restart();
  goal = tally.acknowledged + 30;
  await writing;
  const { count } = await programs[0].get({ name: "hits" });
  expect(tally.failed).toBeGreaterThan(0);
  expect(count).toBeGreaterThanOrEqual(tally.acknowledged);
  expect(count).toBeLessThanOrEqual(tally.acknowledged + tally.unknown);
});
