// A commit on a PostgreSQL server: its round trips, its locks, and what becomes of it when things fail.
import pg from "pg";
import { afterAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { postgresStore } from "../../generated/stores/postgres.js";
import { startPostgres } from "../../scripts/postgres.js";
import { loadQuickly, runModule } from "../support/load.js";
import { PATIENCE } from "../support/processes.js";
import { compileReleased, releasedFile } from "../support/released.js";
import { refused, seededNumbers, upTo } from "../tables/suite/kit.js";
import { countersOn, expectCounting, increment, proxyTo } from "./postgres-kit.js";

const server = await startPostgres("fsync=off");
const pools = [];
const poolOn = (options = {}) =>
  pools[pools.push(new pg.Pool({ ...server.address, ...options }).on("error", () => {})) - 1];
const pool = poolOn();
afterAll(() => Promise.all(pools.map((one) => one.end())).then(server.stop));

const SCHEMA = `
  table Accounts = 1 { id: int, money: int key (id) }
  table Transfers = 2 { id: text, from: int key (id) index from = 3 (from) references Accounts on delete cascade }
  table Posts = 4 { id: int, title: text, labels: int[] key (id)
    unique title = 5 (title) index label = 6 (each labels as label) references Accounts
    index byLabel = 7 (each labels as label, title) index recent = 8 (each labels as label, id desc)
    index last = 9 (each labels as label, title desc) }`;
const today = loadQuickly(SCHEMA);
const openOn = (client, options) => today.openTables(postgresStore(client, options));
const released = {
  ...runModule(compileReleased(SCHEMA)),
  ...(await import(releasedFile("generated/stores/postgres.ts"))),
};

const HITS = { name: "hits" };
const accounts = (count) => upTo(count).map((id) => ({ id, money: 100 }));
const rowsOf = async (sql) => (await pool.query(sql)).rows;

describe.each([
  ["the table's owner", "test"],
  ["a role that can create nothing", "guest"],
])("for %s", (_, user) => {
  const tableFor = async (name) => {
    const table = `${name}_${user}`;
    await pool.query(`CREATE TABLE ${table} (key bytea PRIMARY KEY, value bytea NOT NULL);
      DO $$ BEGIN CREATE ROLE guest LOGIN; EXCEPTION WHEN duplicate_object THEN END $$;
      GRANT SELECT, INSERT, UPDATE, DELETE ON ${table} TO guest`);
    return { table };
  };

  test("an insert with a unique is one message", async () => {
    let messages = 0;
    const proxy = await proxyTo(server, ({ pass }) => ++messages && pass());
    const { Posts } = await openOn(proxy.pool({ user, max: 1 }), await tableFor("once"));
    await Posts.insert({ id: 0, title: "first", labels: [] });
    messages = 0;
    for (const id of [1, 2, 3]) await Posts.insert({ id, title: `${id}`, labels: [] });
    expect(messages).toBe(3);
  });

  test("a write is committed although other code has left a transaction open on the connection", async () => {
    const [table, single] = [await tableFor("begun"), poolOn({ user, max: 1 })];
    const counters = await countersOn(single, table);
    await counters.put({ ...HITS, count: 0 });
    await single.query("BEGIN");
    await counters.put({ ...HITS, count: 1 });
    expect(await (await countersOn(pool, table)).all()).toEqual([{ ...HITS, count: 1 }]);
  });

  test("a default isolation of repeatable read loses no write", async () => {
    const options = "-c default_transaction_isolation=repeatable\\ read";
    await expectCounting(poolOn({ user, options }), await tableFor("repeatable"));
  });

  test("a client that hears nothing stops no other writer, and learns the outcome once it is cut", async () => {
    let [stalls, stalled] = [false, null];
    const proxy = await proxyTo(server, (sent) => {
      if (stalls && sent.isCommit) {
        [stalls, stalled] = [false, sent];
        sent.mute();
      }
      sent.pass();
    });
    const table = await tableFor("stalled");
    const [slow, other] = [await countersOn(proxy.pool({ user }), table), await countersOn(pool, table)];
    await slow.put({ ...HITS, count: 0 });
    stalls = true;
    const updating = slow.update(HITS, increment);
    await vi.waitUntil(async () => (await other.get(HITS)).count === 1, PATIENCE);
    expect(await other.update(HITS, increment)).toMatchObject({ count: 2 });
    stalled.cut();
    expect([await updating, await other.get(HITS)]).toMatchObject([{ count: 1 }, { count: 2 }]);
  });

  test("a commit that reaches the server after its writer has asked about it does nothing", async () => {
    let [delays, late] = [false, null];
    const proxy = await proxyTo(server, (sent) => {
      if (!delays || !sent.isCommit) return sent.pass();
      [delays, late] = [false, sent];
      sent.mute();
      sent.cut();
    });
    const store = postgresStore(proxy.pool({ user, application_name: `late ${user}` }), await tableFor("late"));
    const key = Uint8Array.of(1);
    await store.commit([], [{ key, value: Uint8Array.of(1) }]);
    delays = true;
    expect(await store.commit([], [{ key, value: Uint8Array.of(2) }])).toBe("conflict");
    await store.commit([], [{ key, value: Uint8Array.of(3) }]);
    const [{ now }] = await rowsOf("SELECT now()::text AS now");
    late.pass();
    const ended = `SELECT FROM pg_stat_activity WHERE application_name = 'late ${user}' AND state LIKE 'idle%' AND query_start > '${now}'`;
    await vi.waitUntil(async () => (await rowsOf(ended)).length > 0, PATIENCE);
    expect(await store.get([key])).toEqual([{ key, value: Uint8Array.of(3) }]);
  });
});

describe("a silent server", () => {
  /** Lets the program's timers run, and its sockets too. It gives the seconds until the promise has settled. */
  async function secondsUntil(promise) {
    let isSettled = false;
    promise.catch(() => {}).then(() => (isSettled = true));
    let tenths = 0;
    for (; !isSettled && tenths < 1000; tenths++) {
      await vi.advanceTimersByTimeAsync(100);
      await pool.query("SELECT pg_sleep(0.005)");
    }
    return tenths / 10;
  }

  async function silentFrom(table, onCommit) {
    let state = "usual";
    const proxy = await proxyTo(server, (sent) => {
      if (state === "armed" && sent.isCommit) state = onCommit(sent);
      else if (state !== "silent") sent.pass();
    });
    const counters = await countersOn(proxy.pool(), { table });
    await counters.put({ ...HITS, count: 0 });
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    onTestFinished(() => void vi.useRealTimers());
    state = "armed";
    const putting = counters.put({ ...HITS, count: 1 });
    return { putting, seconds: await secondsUntil(putting), counters };
  }

  test("after a lost reply leaves the outcome unknown within 13 seconds", async () => {
    const { putting, seconds } = await silentFrom("gone", ({ cut }) => cut() && "silent");
    await refused(putting, { code: "outcome-unknown" });
    expect(Math.floor(seconds)).toBeOneOf([13, 14]);
  });

  test("on just the commit's connection is asked on another after 30 seconds", async () => {
    const { putting, seconds, counters } = await silentFrom("muted", ({ mute, pass }) => mute() && pass() && "usual");
    await putting;
    expect([seconds >= 30, await counters.get(HITS)]).toEqual([true, { ...HITS, count: 1 }]);
  });

  test("that never got the commit fails it, with nothing written", async () => {
    const { putting, counters } = await silentFrom("dropped", () => "usual");
    await expect(putting).rejects.toThrow("no reply in 30 seconds");
    expect(await counters.get(HITS)).toEqual({ ...HITS, count: 0 });
  });
});

test("a commit that is too long to spell out gives its connection back", async () => {
  const single = poolOn({ max: 1 });
  const store = postgresStore(single, { table: "unspelt", prepare: false });
  const write = { key: Uint8Array.of(1), value: Uint8Array.of(1) };
  // It stands in for reads of some hundred megabytes, whose hex no string can hold.
  const huge = { key: write.key, value: { length: 2 ** 53 } };
  await expect(store.commit([huge], [write])).rejects.toThrow(RangeError);
  expect(single.idleCount).toBe(1);
  expect(await store.commit([], [write])).toBe("committed");
});

test("receipts are one key for each writer, and are removed after a day", async () => {
  const receipts = () => rowsOf("SELECT value::text FROM swept WHERE key > '\\xffff' ORDER BY key");
  const write = (store) => store.commit([], [{ key: Uint8Array.of(1), value: Uint8Array.of(1) }]);
  const store = postgresStore(pool, { table: "swept" });
  for (const _ of upTo(3)) await write(store);
  await pool.query(`INSERT INTO swept SELECT '\\xffff01'::bytea || int8send(extract(epoch FROM now())::int8 - 3600 * hours), int4send(hours)
    FROM unnest('{23,25}'::int[]) AS hours`);
  await write(postgresStore(pool, { table: "swept" }));
  expect((await receipts()).map(({ value }) => value).sort()).toEqual(["\\x00000017", "\\x31", "\\x33"]);
});

describe("the function on the server", () => {
  const functionOf = async (table) =>
    (await rowsOf(`SELECT oid::regprocedure::text AS name FROM pg_proc WHERE prosrc LIKE '%."${table}"%'`))[0].name;

  test("may be dropped while a program runs", async () => {
    const counters = await countersOn(pool, { table: "dropped function" });
    await counters.put({ ...HITS, count: 0 });
    await pool.query(`DROP FUNCTION ${await functionOf("dropped function")}`);
    expect(await counters.update(HITS, increment)).toEqual({ ...HITS, count: 1 });
  });

  test.each([
    [
      "another text",
      (name) => `CREATE OR REPLACE FUNCTION ${name} RETURNS text LANGUAGE sql AS $$SELECT 'committed'$$`,
    ],
    ["another owner", (name) => `CREATE ROLE stranger; ALTER FUNCTION ${name} OWNER TO stranger`],
  ])("is not called if it has %s", async (table, change) => {
    await countersOn(pool, { table });
    await pool.query(change(await functionOf(table)));
    const sent = [];
    const proxy = await proxyTo(server, ({ text, pass }) => sent.push(text) && pass());
    await expectCounting(proxy.pool(), { table });
    expect(sent.filter((text) => /SELECT "public"."centimal_commit/.test(text))).toEqual([]);
  });

  test.each([
    ["bytes", (values) => values, 3],
    [
      "text alone, as pg.native does",
      (values) => values.map((value) => Buffer.from(value).toString().split("\0")[0]),
      0,
    ],
  ])("is called through a client whose parameters can be %s", async (table, send, named) => {
    const own = poolOn({ max: 1 });
    let answered = 0;
    own.on("connect", (client) => {
      const query = client.query.bind(client);
      client.query = (message) =>
        message.name
          ? query({ ...message, values: send(message.values) }).then((reply) => ++answered && reply)
          : query(message);
    });
    const store = postgresStore(own, { table });
    const pairs = [0, 1, 70_000].map((length, at) => ({
      key: Uint8Array.of(at, 255),
      value: new Uint8Array(length).fill(at),
    }));
    for (const pair of pairs)
      expect(await store.commit([{ key: pair.key, value: undefined }], [pair])).toBe("committed");
    expect([await store.get(pairs.map(({ key }) => key)), answered]).toEqual([pairs, named]);
  });

  test("takes a table and a schema of any name", async () => {
    await pool.query(`CREATE SCHEMA "a.$$ '\\"""`);
    await expectCounting(poolOn({ options: "-c standard_conforming_strings=off" }), {
      schema: `a.$$ '\\"`,
      table: "$$ $1 '\\\n",
    });
    expect(await rowsOf(`SELECT FROM pg_proc WHERE pronamespace = '"a.$$ ''\\"""'::regnamespace`)).toHaveLength(1);
  });
});

/** Starts a write that stops once it has its locks, since its table is locked. It gives those, and the way to go on. */
async function stopped(table, write) {
  const holder = await pool.connect();
  await holder.query(`BEGIN; LOCK ${table} IN SHARE MODE`);
  const writing = write();
  await vi.waitUntil(async () => (await rowsOf("SELECT FROM pg_locks WHERE NOT granted")).length > 0, PATIENCE);
  const locks = await rowsOf("SELECT classid::int8 AS space, mode FROM pg_locks WHERE locktype = 'advisory'");
  return { locks, goOn: () => holder.query("ROLLBACK").then(() => holder.release() ?? writing) };
}

test("a row with ten labels takes more than 48 locks, and not that of the whole store", async () => {
  const { Accounts, Posts } = await openOn(pool, { table: "labels" });
  await Accounts.putMany(accounts(10));
  const { locks, goOn } = await stopped("labels", () => Posts.insert({ id: 1, title: "a", labels: upTo(10) }));
  const whole = await rowsOf("SELECT mode FROM pg_locks WHERE locktype = 'advisory' AND objid::int = -257");
  await goOn();
  expect([locks.length > 48, whole]).toEqual([true, [{ mode: "ShareLock" }]]);
});

test("a commit that finds the server's room for locks used up locks its whole table", async () => {
  const { Accounts } = await openOn(pool, { table: "crowded" });
  await Accounts.put({ id: 0, money: 0 });
  const hog = await pool.connect();
  onTestFinished(() => hog.release(true));
  await expect(hog.query("SELECT pg_advisory_lock(n) FROM generate_series(1, 1000000) AS n")).rejects.toThrow(
    "shared memory",
  );
  await hog.query("SELECT pg_advisory_unlock(n) FROM generate_series(1, 20) AS n");
  expect(await Accounts.putMany(accounts(200))).toBe(200);
  await hog.query("SELECT pg_advisory_unlock_all()");
});

describe("schemas", () => {
  test("have their own rows, and share no lock", async () => {
    await pool.query("CREATE SCHEMA one; CREATE SCHEMA two");
    const [usual, one, two] = await Promise.all([undefined, "one", "two"].map((schema) => openOn(pool, { schema })));
    const { goOn } = await stopped("one.centimal", () => one.Accounts.putMany(accounts(1000)));
    await Promise.all([usual.Accounts.putMany(accounts(3)), two.Accounts.putMany(accounts(2))]);
    await goOn();
    expect(await Promise.all([usual, one, two].map(({ Accounts }) => Accounts.count()))).toEqual([3, 1000, 2]);
  });

  test("have the same locks by name as by the search path, and a release that would take others is refused", async () => {
    await pool.query("CREATE SCHEMA three");
    const onPath = poolOn({ options: "-c search_path=three" });
    const spaces = [];
    for (const [id, { Accounts }] of [await openOn(pool, { schema: "three" }), await openOn(onPath)].entries()) {
      await Accounts.put({ id, money: 0 });
      const { locks, goOn } = await stopped("three.centimal", () => Accounts.put({ id, money: 1 }));
      await goOn();
      spaces.push(locks[0].space);
    }
    expect(spaces[0]).toBe(spaces[1]);
    await expect(released.openTables(released.postgresStore(onPath))).rejects.toThrow("so it is no store");
  });

  test("without the option, the table that is found first is kept", async () => {
    await pool.query("CREATE SCHEMA tenant");
    await (await countersOn(pool, { table: "pinned" })).put({ ...HITS, count: 1 });
    const onPath = poolOn({ options: "-c search_path=tenant,public" });
    const early = await countersOn(onPath, { table: "pinned" });
    const tenant = await countersOn(onPath, { table: "pinned", schema: "tenant" });
    await early.update(HITS, increment);
    expect([await early.all(), await tenant.all()]).toEqual([[{ ...HITS, count: 2 }], []]);
    await expect(countersOn(pool, { schema: "none" })).rejects.toThrow('schema "none" does not exist');
  });
});

/** Each program moves money until `isOver`, and notes each move in the same commit. It then audits the books. */
async function runBank(programs, isOver, isExpected = () => false) {
  await programs[0].Accounts.putMany(accounts(4));
  const moves = { acknowledged: [], failed: [], unknown: [] };
  const move = async (db, program) => {
    const below = seededNumbers(program + 1);
    for (let turn = 0; !isOver(moves); turn++) {
      const [id, from, to] = [`${program} ${turn}`, below(4), below(4)];
      const work = async ({ Accounts, Transfers }) => {
        await Accounts.update({ id: from }, (row) => ({ ...row, money: row.money - 1 }));
        await Accounts.update({ id: to }, (row) => ({ ...row, money: row.money + 1 }));
        await Transfers.insert({ id, from });
      };
      await db.transaction(work).then(
        () => moves.acknowledged.push(id),
        (error) =>
          isExpected(error)
            ? moves[error.code === "outcome-unknown" ? "unknown" : "failed"].push(id)
            : Promise.reject(error),
      );
    }
  };
  await Promise.all(programs.map(move));
  const auditor = programs[0];
  const noted = (await auditor.Transfers.all()).map(({ id }) => id);
  expect(moves.unknown).toEqual([]);
  expect(noted.sort()).toEqual(moves.acknowledged.sort());
  expect((await auditor.Accounts.all()).reduce((sum, { money }) => sum + money, 0)).toBe(400);
  expect(await auditor.verify()).toMatchObject({ missing: 0, stray: 0, broken: 0 });
  return moves;
}

describe("the bank", () => {
  test("keeps its books beside programs of the released adapter", async () => {
    const options = { table: "mixed" };
    const old = () => released.openTables(released.postgresStore(pool, options));
    const programs = [
      await old(),
      await openOn(pool, options),
      await old(),
      await openOn(pool, { ...options, schema: "public" }),
    ];
    await runBank(programs, ({ acknowledged }) => acknowledged.length >= 400);
  });

  test("has no orphan when one release deletes a parent while the other gives it a child", async () => {
    const options = { table: "orphans" };
    const programs = [await released.openTables(released.postgresStore(pool, options)), await openOn(pool, options)];
    await programs[0].Accounts.putMany(accounts(200));
    for (const id of upTo(200))
      await Promise.all([
        programs[id % 2].Accounts.delete({ id }),
        programs[1 - (id % 2)].Transfers.insert({ id: `${id}`, from: id }).catch(({ code }) =>
          expect(code).toBe("missing-reference"),
        ),
      ]);
    expect(await programs[1].Transfers.all()).toEqual([]);
  });

  test("knows the outcome of each move, although one commit in five is cut", async () => {
    const below = seededNumbers(7);
    let cuts = 0;
    const proxy = await proxyTo(server, ({ isCommit, pass, cut }) => {
      const fate = isCommit ? below(10) : 9;
      if (fate > 0) pass();
      if (fate < 2) cut() && cuts++;
    });
    const through = proxy.pool();
    const programs = await Promise.all(upTo(4).map(() => openOn(through, { table: "cut" })));
    await runBank(programs, ({ acknowledged }) => acknowledged.length >= 200);
    expect(cuts).toBeGreaterThan(20);
  });

  test("knows the outcome of each move across crashes of the server", async () => {
    const programs = await Promise.all(upTo(4).map(() => openOn(pool, { table: "crashed" })));
    let [crashes, goal] = [0, 30];
    const isOver = ({ acknowledged }) => {
      if (acknowledged.length < goal) return false;
      if (crashes === 3) return true;
      [crashes, goal] = [crashes + 1, Number.POSITIVE_INFINITY];
      server.restart().then(() => (goal = acknowledged.length + 30));
      return false;
    };
    expect((await runBank(programs, isOver, () => true)).failed.length).toBeGreaterThan(0);
  });
});
