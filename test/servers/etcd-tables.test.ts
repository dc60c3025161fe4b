import { once } from "node:events";
import { createConnection, createServer } from "node:net";
import { afterAll, describe, expect, test, vi } from "vitest";
import { etcdStore } from "../../generated/stores/etcd.js";
import { start } from "../../scripts/processes.js";
import { startEtcd } from "../../scripts/servers.js";
import { scratchFolder } from "../support/folders.js";
import { PATIENCE } from "../support/processes.js";
import { bundleWithModules } from "../tables/bundle.js";
import { modules, tableSuite } from "../tables/on-node.js";
import { all, issue, upTo, values } from "../tables/suite/kit.js";
import { connect, leaderOf } from "./etcd-clients.js";

const cluster = await startEtcd(scratchFolder(), 3);
const etcd = connect(cluster.members);
afterAll(async () => {
  etcd.close();
  await cluster.stop();
});

let spaces = 0;
const freshSpace = () => etcd.namespace(`${spaces++}/`);
const openOn = (store) => modules.tracker.openTables(store, { values });
const increment = (row) => ({ ...row, count: row.count + 1 });

describe("on etcd", () =>
  tableSuite(() => {
    const space = freshSpace();
    const isReceipt = (key) => key[0] === 0xff && key[1] === 0xff;
    return {
      store: etcdStore(space),
      dump: async () =>
        (await space.getAll().exec()).kvs.map(({ key, value }) => [key, value]).filter(([key]) => !isReceipt(key)),
      traits: { tooLarge: [{ body: "x".repeat(1.5 * 2 ** 20) }, { labels: upTo(128).map(String) }], mostRows: 31 },
    };
  }));

test("rows near the limit of a request are read back, although a few of them overflow a reply", async () => {
  const { Issues } = await openOn(etcdStore(freshSpace()));
  const rows = upTo(5).map((id) => issue(id, { body: "x".repeat(1_570_000) }));
  await Issues.putMany(rows);
  const reader = await openOn(etcdStore(etcd.namespace(`${spaces - 1}/`)));
  expect(await all(reader.Issues.by.author.scan())).toEqual(rows);
  expect(await all(reader.Issues.scan({}, { reverse: true }))).toEqual(rows.toReversed());
});

test("where the server's limits are lower than those given, its refusal is too-large", async () => {
  const { Issues } = await openOn(etcdStore(freshSpace(), { maxTxnOps: 1000, maxRequestBytes: 2 ** 21 }));
  for (const fields of [{ labels: upTo(200).map(String) }, { body: "x".repeat(1_800_000) }]) {
    await expect(Issues.put(issue(1, fields))).rejects.toMatchObject({ code: "too-large" });
  }
  expect(await Issues.count()).toBe(0);
  expect(() => etcdStore(etcd, { maxOps: 1 })).toThrow("expected { maxTxnOps, maxRequestBytes }");
});

/** Stands before one member. While `isDeaf`, requests arrive and replies do not. */
async function proxyTo({ url }) {
  const sockets = new Set();
  const server = createServer((client) => {
    const member = createConnection(Number(new URL(url).port), "127.0.0.1");
    client.pipe(member);
    member.on("data", (chunk) => proxy.isDeaf || client.write(chunk));
    for (const socket of [client, member]) sockets.add(socket.on("error", () => {}));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const proxy = {
    url: `http://127.0.0.1:${server.address().port}`,
    isDeaf: false,
    hangUp() {
      for (const socket of sockets) socket.destroy();
      proxy.isDeaf = false;
    },
    close() {
      server.close();
      proxy.hangUp();
    },
  };
  return proxy;
}

/** Counts up once through a proxy that drops the commit's reply. `before` and `after` run around that commit. */
async function countWithReplyDropped({ before, after }) {
  const space = freshSpace();
  const { Counters } = await openOn(etcdStore(space));
  await Counters.put({ name: "a", count: 0 });
  const proxy = await proxyTo(cluster.members[0]);
  const client = connect([proxy]);
  const store = etcdStore(client.namespace(space.prefix));
  const revision = async () => (await space.get("none").exec()).header.revision;
  const commit = vi.fn(store.commit).mockImplementationOnce(async (reads, writes) => {
    await before?.(Counters);
    const sentAt = await revision();
    proxy.isDeaf = true;
    const outcome = store.commit(reads, writes);
    await vi.waitUntil(async () => (await revision()) !== sentAt, PATIENCE);
    await after?.(Counters, proxy);
    proxy.hangUp();
    return outcome;
  });
  try {
    const db = await openOn({ ...store, commit });
    const told = await db.Counters.update({ name: "a" }, increment).then(
      ({ count }) => count,
      ({ code }) => code,
    );
    return { told, commits: commit.mock.calls.length, stored: (await Counters.get({ name: "a" })).count };
  } finally {
    client.close();
    proxy.close();
  }
}

const countUp = (Counters) => Counters.update({ name: "a" }, increment);

describe("a commit whose reply is dropped", () => {
  test("gives its true result", async () => {
    expect(await countWithReplyDropped({})).toEqual({ told: 1, commits: 1, stored: 1 });
  });

  test("gives it after others have written over its row, and over its receipt", async () => {
    // Every commit then takes the same key for its receipt, and each still has a text of its own.
    let draws = 0;
    const random = vi.spyOn(Math, "random").mockImplementation(() => ++draws / 1e9);
    const after = async (Counters) => {
      for (const _ of upTo(3)) await countUp(Counters);
    };
    expect(await countWithReplyDropped({ after }).finally(() => random.mockRestore())).toEqual({
      told: 1,
      commits: 1,
      stored: 4,
    });
  });

  test("runs again if it had lost a race", async () => {
    expect(await countWithReplyDropped({ before: countUp })).toEqual({ told: 2, commits: 2, stored: 2 });
  });

  test("gives outcome-unknown if the cluster stays out of reach", async () => {
    const after = (_, proxy) => proxy.close();
    expect(await countWithReplyDropped({ after })).toEqual({ told: "outcome-unknown", commits: 1, stored: 1 });
  });
});

test("a member that is cut off does not vouch for the reads of a transaction that writes nothing", async () => {
  const [alone, ...others] = cluster.members;
  const client = connect([alone]);
  const store = etcdStore(client.namespace(freshSpace().prefix));
  const reads = await store.get([Uint8Array.of(1)]);
  try {
    for (const { process } of others) process.signal("SIGSTOP");
    // A member answers these reads by itself, so they give it its chance to answer the commit too.
    const askAlone = async () => {
      for (const _ of upTo(20)) await client.kv.range({ key: Buffer.of(1), serializable: true });
    };
    await askAlone();
    const outcome = store.commit(reads, []);
    expect(await Promise.race([outcome, askAlone().then(() => "waiting")])).toBe("waiting");
    for (const { process } of others) process.signal("SIGCONT");
    expect(await outcome).toBe("committed");
  } finally {
    for (const { process } of others) process.signal("SIGCONT");
    client.close();
  }
});

test("four processes write while the leader is killed: nothing acknowledged is lost, and nothing applied twice", async () => {
  const db = await openOn(etcdStore(etcd.namespace("failover/")));
  await db.Counters.put({ name: "issues", count: 0 });
  const worker = bundleWithModules("test/servers/etcd-worker.ts", { platform: "node", packages: "external" });
  const urls = cluster.members.map(({ url }) => url);
  const workers = await Promise.all(upTo(4).map((project) => start(process.execPath, [worker, `${project}`, ...urls])));
  const acknowledged = ({ output }) => Array.from(output.matchAll(/^acknowledged (\d+)$/gm), ([, id]) => Number(id));
  const untilEachWrote = (count) => {
    const goals = workers.map((one) => acknowledged(one).length + count);
    return vi.waitUntil(() => workers.every((one, at) => acknowledged(one).length >= goals[at]), PATIENCE);
  };
  try {
    await untilEachWrote(10);
    await (await leaderOf(cluster)).process.stop();
    await untilEachWrote(10);
  } finally {
    await Promise.all(workers.map((one) => one.stop("SIGTERM")));
  }
  for (const [project, one] of workers.entries()) {
    expect(one.output.replace(/^(acknowledged|outcome-unknown|conflict) \d+\n/gm, "")).toBe("");
    const stored = (await all(db.Issues.scan({ project }))).map(({ id }) => id);
    expect(stored).toEqual(expect.arrayContaining(acknowledged(one)));
  }
  const { count } = await db.Counters.get({ name: "issues" });
  expect([await db.Issues.count(), await db.verify()]).toEqual([count, { rows: count + 1, missing: 0, stray: 0 }]);
});

test("a transaction reads as many rows, and a cascade deletes as many, as the docs say", async () => {
  const db = await modules.related.openTables(etcdStore(freshSpace()));
  await db.Seats.putMany(upTo(200).map((id) => ({ id, show: 1 })));
  const reading = (limit) =>
    db.transaction(async (tx) => (await tx.Seats.by.show.all({}, { limit })) && tx.Products.put({ id: limit }));
  await reading(40);
  await expect(reading(45)).rejects.toMatchObject({ code: "too-large" });
  expect(await db.transaction((tx) => tx.Seats.by.show.all())).toHaveLength(200);

  await db.Customers.put({ id: 1, name: "" });
  await db.Orders.putMany(upTo(35).map((id) => ({ id, customer: 1 })));
  await expect(db.Customers.delete({ id: 1 })).rejects.toMatchObject({ code: "too-large" });
  await db.Orders.deleteMany({ id: { gte: 25 } });
  await db.Customers.delete({ id: 1 });
  expect(await db.Orders.count()).toBe(0);
});
