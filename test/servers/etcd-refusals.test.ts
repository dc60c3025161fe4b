// Each test has a cluster of its own, since it changes how that answers.
import { Etcd3 } from "etcd3";
import { expect, onTestFinished, test, vi } from "vitest";
import { etcdStore } from "../../generated/stores/etcd.js";
import { startEtcd } from "../../scripts/servers.js";
import { scratchFolder } from "../support/folders.js";
import { modules } from "../tables/on-node.js";
import { issue, upTo, values } from "../tables/suite/kit.js";

const openOn = (store) => modules.tracker.openTables(store, { values });

function clientOf({ members }, options = {}) {
  const client = new Etcd3({ hosts: members[0].url, ...options });
  onTestFinished(() => client.close());
  return client;
}

async function started(size = 1, flags = {}) {
  const cluster = await startEtcd(scratchFolder(), size, flags);
  onTestFinished(cluster.stop);
  const etcd = clientOf(cluster);
  return { cluster, etcd, db: await openOn(etcdStore(etcd)) };
}

test("a write that is not permitted fails with etcd's own error", async () => {
  const { cluster, etcd } = await started();
  await (await etcd.user("root").create("secret")).addRole((await etcd.role("root").create()).name);
  const role = await etcd.role("readers").create();
  await role.grant({ permission: "Read", range: etcd.range({ prefix: "" }) });
  await (await etcd.user("reader").create("secret")).addRole(role);
  await etcd.auth.authEnable();
  const db = await openOn(etcdStore(clientOf(cluster, { auth: { username: "reader", password: "secret" } })));
  const error = await db.Issues.put(issue(1)).catch((thrown) => thrown);
  expect([error.name === "TableError", error.message]).toEqual([false, expect.stringContaining("permission denied")]);
});

test("a commit whose receipt has lost its history to a compaction is a conflict, and runs again", async () => {
  const { etcd, db } = await started();
  await db.Counters.putMany(["a", "b"].map((name) => ({ name, count: 0 })));
  // Every commit then takes the same key for its receipt, and each still has a text of its own.
  let draws = 0;
  const random = vi.spyOn(Math, "random").mockImplementation(() => ++draws / 1e9);
  onTestFinished(() => random.mockRestore());
  const store = etcdStore(etcd);
  const commit = vi.fn(store.commit).mockImplementationOnce(async (reads, writes) => {
    for (const count of [1, 2]) await db.Counters.put({ name: "b", count });
    await etcd.kv.compact({ revision: (await etcd.get("none").exec()).header.revision, physical: true });
    return store.commit(reads, writes);
  });
  const { Counters } = await openOn({ ...store, commit });
  await Counters.update({ name: "a" }, (row) => ({ ...row, count: row.count + 1 }));
  expect([commit.mock.calls.length, (await Counters.get({ name: "a" })).count]).toEqual([2, 1]);
});

test("at the quota a put is too-large, what was acknowledged is all there is, and deleting works", async () => {
  const { db } = await started(1, { "quota-backend-bytes": 2 ** 21 });
  let stored = 0;
  const fill = async () => {
    for (; stored < 2000; stored++) await db.Issues.put(issue(stored, { body: "x".repeat(100_000) }));
  };
  await expect(fill()).rejects.toMatchObject({ code: "too-large", message: expect.stringContaining("quota") });
  expect([await db.Issues.count(), await db.Issues.delete(issue(0))]).toEqual([stored, true]);
  expect([await db.Issues.deleteMany({}), await db.verify()]).toEqual([stored - 1, { rows: 0, missing: 0, stray: 0 }]);
});

test("a row cannot grow past what one commit deletes", async () => {
  const { db } = await started();
  const withLabels = (count) => issue(1, { labels: upTo(count).map(String) });
  await db.Issues.put(withLabels(70));
  // The row itself, its three other entries and the receipt make 128 operations.
  await db.Issues.put(withLabels(123));
  const error = await db.Issues.put(withLabels(124)).catch((thrown) => thrown);
  expect([error.code, error.message]).toEqual(["too-large", expect.stringContaining("too many index entries")]);
  expect([await db.Issues.delete(issue(1)), await db.verify()]).toEqual([true, { rows: 0, missing: 0, stray: 0 }]);
});

test("without a quorum, a read is unavailable", async () => {
  const { cluster, db } = await started(2);
  await cluster.members[1].process.stop();
  await expect(db.Issues.get(issue(1))).rejects.toMatchObject({
    code: "unavailable",
    message: expect.stringContaining("no answer in 13 seconds"),
  });
});
