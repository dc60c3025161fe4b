// On a remote store, each call of `get`, `scan`, `count` or `commit` is a round trip.
import { expect, test } from "vitest";
import { memoryStore } from "../../generated/stores/memory.js";
import { loadQuickly } from "../support/load.js";
import { gate, idsOf, refused, sleep, until, upTo } from "./suite/kit.js";

/** A store that answers later, and lends no value. `requestsOf` gives the calls that it gets while `work` runs. */
function remoteStore(traits = { checksGuesses: true }) {
  const local = memoryStore();
  const calls = [];
  const store = { checksGaps: true, ...traits };
  for (const name of ["get", "scan", "count", "commit"])
    store[name] = async (...given) => {
      calls.push(name);
      await sleep(0);
      return local[name](...given);
    };
  async function requestsOf(work) {
    const before = calls.length;
    await work();
    return calls.slice(before);
  }
  return { store, calls, requestsOf };
}

const users = loadQuickly(`
  table Users = 1 {
    id: int = auto, email: text, team: int = 1
    key (id) unique email = 2 (email) index team = 3 (team) index rows = 4 (team, email) covering
  }`);

const user = (id) => ({ id, email: `${id}@example.invalid`, team: 1 });

async function withUsers(count, traits?) {
  const remote = remoteStore(traits);
  const db = await users.openTables(remote.store);
  await db.Users.putMany(upTo(count).map((at) => user(at + 1)));
  return { ...remote, db };
}

test("an insert is one request also where no id has raised the count of auto yet", async () => {
  const { db, requestsOf } = await withUsers(0);
  await db.Users.insert({ id: -1, email: "a" });
  expect(await requestsOf(() => db.Users.insert({ id: -2, email: "b" }))).toEqual(["commit"]);
});

test("an insert with a unique is one request, with its own id or with auto", async () => {
  const { db, requestsOf } = await withUsers(3);
  expect(await requestsOf(() => db.Users.insert(user(7)))).toEqual(["commit"]);
  // The first number has to be read.
  expect(await requestsOf(() => db.Users.insert({ email: "first" }))).toEqual(["get", "get", "commit"]);
  expect(await requestsOf(() => db.Users.insert({ email: "next" }))).toEqual(["commit"]);
  expect(idsOf(await db.Users.all())).toEqual([1, 2, 3, 7, 8, 9]);
});

test("a wrong guess gives the error that a read would have given", async () => {
  const { db } = await withUsers(3);
  await refused(db.Users.insert({ ...user(1), email: "new" }), { code: "row-exists" });
  await refused(db.Users.insert({ ...user(1), id: 9 }), { code: "unique-violation" });
  expect(await db.Users.all()).toEqual([1, 2, 3].map(user));
});

test("an update that changes a unique value is two requests", async () => {
  const { db, requestsOf } = await withUsers(3);
  expect(await requestsOf(() => db.Users.update({ id: 2 }, { email: "new" }))).toEqual(["get", "commit"]);
  await refused(db.Users.update({ id: 1 }, { email: "new" }), { code: "unique-violation" });
});

test("a store without checksGuesses is only given reads that it made", async () => {
  const { store } = remoteStore({});
  const made = new WeakSet();
  const noting = (read) => async (given) => {
    const reads = await read(given);
    for (const one of reads) made.add(one);
    return reads;
  };
  const given = [];
  const commit = (reads, writes) =>
    given.push(...reads.filter(({ gapEnd }) => !gapEnd)) + 1 && store.commit(reads, writes);
  const db = await users.openTables({ ...store, get: noting(store.get), scan: noting(store.scan), commit });
  await db.Users.putMany([1, 2, 3].map(user));
  await db.Users.insert({ email: "new" });
  await db.Users.update({ id: 1 }, { email: "other" });
  await db.transaction(async (tx) => tx.Users.delete(await tx.Users.by.team.first()));
  await db.migrate();
  expect(given.length).toBeGreaterThan(20);
  expect(given.filter((read) => !made.has(read))).toEqual([]);
});

test.each([
  ["twenty gets at once", (Users, keys) => Promise.all(keys.map((key) => Users.get(key)))],
  ["getMany", (Users, keys) => Users.getMany(keys)],
])("%s: one request, in a transaction too", async (_, read) => {
  const { db, requestsOf } = await withUsers(20);
  const keys = upTo(20).map((at) => ({ id: 20 - at }));
  const check = async ({ Users }) => expect(await read(Users, keys)).toEqual(keys.map(({ id }) => user(id)));
  expect(await requestsOf(() => check(db))).toEqual(["get"]);
  expect(await requestsOf(() => db.transaction(check))).toEqual(["get", "commit"]);
});

test.each([
  ["the table", (Users) => Users],
  ["an index", (Users) => Users.by.team],
  ["a covering index", (Users) => Users.by.rows],
])("a scan of 100 rows of %s in a transaction is at most 14 requests", async (_, indexOf) => {
  const { db, requestsOf } = await withUsers(100);
  const seen = new Set();
  const requests = await requestsOf(() =>
    db.transaction(async ({ Users }) => {
      for await (const { id } of indexOf(Users).scan()) seen.add(id);
    }),
  );
  expect(seen.size).toBe(100);
  expect(requests.length).toBeLessThanOrEqual(14);
});

test.each([
  ["was used", 3, 2],
  ["was only read ahead", 4, 1],
])("a transaction whose row %s, and is changed by another program", async (_, changed, expectedRuns) => {
  const { db, store } = await withUsers(100);
  const rival = await users.openTables({ ...store });
  const [read, overtaken] = [gate(), gate()];
  let runs = 0;
  const done = db.transaction(async ({ Users }) => {
    runs++;
    for await (const { id } of Users.by.team.scan()) if (id === 3) break;
    read.open();
    await overtaken.opened;
    await Users.update({ id: 1 }, { email: "first" });
  });
  await read.opened;
  await rival.Users.update({ id: changed }, { email: "changed" });
  overtaken.open();
  await done;
  expect(runs).toBe(expectedRuns);
});

test.each([2, 111])("%i tables open in ten requests, and later in two, and migrate takes two", async (count) => {
  const table = (at) => `table T${at} = ${3 * at + 1} {
    id: int = auto, name: text, parent: int?
    key (id) unique name = ${3 * at + 2} (name) index parent = ${3 * at + 3} (parent) references T0
  }`;
  const { openTables } = loadQuickly(upTo(count).map(table).join("\n"));
  const { store, requestsOf } = remoteStore();
  expect((await requestsOf(() => openTables(store))).length).toBeLessThanOrEqual(10);
  let db: Awaited<ReturnType<typeof openTables>>;
  const openLater = async () => {
    db = await openTables({ ...store });
  };
  expect((await requestsOf(openLater)).length).toBeLessThanOrEqual(2);
  expect((await requestsOf(() => db.migrate())).length).toBeLessThanOrEqual(2);
  await refused(db.T1.insert({ name: "orphan", parent: 5 }), { code: "missing-reference" });
});

test("a live query that is stopped in a run makes no further request", async () => {
  const { db, calls } = await withUsers(1000);
  let [callsAtStop, hasEnded] = [0, false];
  const read = async ({ Users }) => {
    try {
      for await (const { id } of Users.by.team.scan()) if (id === 5) [callsAtStop] = [calls.length, stop()];
    } finally {
      hasEnded = true;
    }
  };
  const stop = db.watch(read, expect.unreachable, { onError: expect.unreachable });
  await until(() => hasEnded);
  await sleep(20);
  expect(calls.length).toBe(callsAtStop);
});

test("a stopped run that has two functions under way leaves no rejection, and holds no row", async () => {
  const { db, calls } = await withUsers(3);
  const [begun, mayGoOn] = [gate(), gate()];
  const readTwice = async ({ Users }, pause) => {
    await Users.get({ id: 1 });
    await (begun.open() ?? pause);
    await Users.get({ id: 2 });
  };
  const read = async (tx) => {
    const [slow, quick] = [readTwice(tx, sleep(30)), readTwice(tx, mayGoOn.opened)];
    return [await slow, await quick];
  };
  const stop = db.watch(read, expect.unreachable, { onError: expect.unreachable });
  await begun.opened;
  stop();
  const callsAtStop = calls.length;
  mayGoOn.open();
  await sleep(60);
  expect([calls.length, await db.Users.delete({ id: 1 })]).toEqual([callsAtStop, true]);
});

test("a scan that has read ahead, and lost a race for that, commits in its second run", async () => {
  const store = memoryStore();
  const { openTables } = loadQuickly("table Jobs = 1 { id: int, n: int = 0 key (id) }");
  const [db, rival] = [await openTables({ ...store }), await openTables({ ...store })];
  await db.Jobs.putMany(upTo(10).map((id) => ({ id })));
  let runs = 0;
  await db.transaction(async ({ Jobs }) => {
    runs++;
    for await (const { id } of Jobs.scan())
      if (id < 9) await rival.Jobs.update({ id: 9 }, ({ n }) => ({ id: 9, n: n + 1 }));
  });
  expect(runs).toBe(2);
});

test("a covering index refuses a row whose column no longer fits, as any other does", async () => {
  const store = memoryStore();
  const open = (type) =>
    loadQuickly(`table T = 1 { id: int, a: ${type} key (id) index a = 2 (a) covering }`).openTables(store);
  await (await open("int")).T.put({ id: 1, a: 3 });
  await expect((await open("int(0..2)")).T.by.a.all()).rejects.toMatchObject({ column: "a", key: { id: 1 } });
});
