import { afterAll, expect, test, vi } from "vitest";
import { etcdKeys, etcdRange } from "../../generated/stores/etcd.js";
import { startEtcd } from "../../scripts/servers.js";
import { eventOf, pageThrough } from "../stores/conformance.js";
import { codecs, conformance } from "../stores/suite.js";
import { examplesFor, examplesProject, runExample } from "../support/docs.js";
import { scratchFolder } from "../support/folders.js";
import { PATIENCE } from "../support/processes.js";
import { connect, leaderOf } from "./etcd-clients.js";

const cluster = await startEtcd(scratchFolder(), 3);
let etcd = connect(cluster.members);
afterAll(async () => {
  etcd.close();
  await cluster.stop();
});

const store = {
  hugeKey: "refused",
  put: (codec, key, value) => etcd.put(etcdKeys(codec).encode(key)).value(value).exec(),
  get: async (codec, key) => (await etcd.get(etcdKeys(codec).encode(key)).string()) ?? undefined,
  async scan(codec, range, { reverse, limit = 0 }) {
    const { kvs } = await etcd
      .getAll()
      .inRange(etcdRange(range))
      .sort("Key", reverse ? "Descend" : "Ascend")
      .limit(limit)
      .exec();
    return kvs.map(({ key, value }) => [etcdKeys(codec).decode(key), value.toString()]);
  },
  clear: () => etcd.delete().all().exec(),
  async reopen() {
    etcd.close();
    await cluster.stop();
    await cluster.start();
    etcd = connect(cluster.members);
  },
};

conformance(store);

test.each(["ts", "js"])("the examples in the docs, on %s output", async (language) => {
  await store.clear();
  const project = await examplesProject({ language });
  const ETCD_URLS = cluster.members.map(({ url }) => url).join();
  for (const example of examplesFor("etcd"))
    expect(await runExample(project, example, { ETCD_URLS })).toBe(example.prints);
});

test("a watch on a prefix sees that prefix alone", async () => {
  const keys = etcdKeys(codecs.Events);
  const watcher = await etcd
    .watch()
    .prefix(keys.prefix({ user: "zoë" }))
    .create();
  const seen = new Promise((done) => watcher.on("put", ({ key }) => done(keys.decode(key))));
  for (const user of ["zoëy", "zoë"]) await store.put(codecs.Events, { ...eventOf(0), user }, "");
  expect(await seen).toEqual(eventOf(0));
  await watcher.cancel();
});

test("stm tells apart keys that read alike as text", async () => {
  const keys = [70, 71].map((a) => etcdKeys(codecs.Table1).encode({ a }));
  expect(Buffer.from(keys[0]).toString()).toBe(Buffer.from(keys[1]).toString());
  for (const [at, key] of keys.entries()) await etcd.put(key).value(at);
  const read = await etcd
    .stm()
    .transact(async (tx) => [await tx.get(keys[0]).number(), await tx.get(keys[1]).number()]);
  expect(read).toEqual([0, 1]);
});

test("a key that still has its namespace is refused", async () => {
  const [space, keys] = [etcd.namespace("app/"), etcdKeys(codecs.Table1)];
  await space.put(keys.encode({ a: 1 })).value("");
  const { kvs } = await space.get(keys.encode({ a: 1 })).exec();
  expect(() => keys.decode(kvs[0].key)).toThrow("expected a key of table 1");
});

test("a paged scan loses and repeats no row when the leader is killed halfway", async () => {
  const { Events } = codecs;
  const expected = Array.from({ length: 400 }, (_, at) => String(at));
  await store.clear();
  for (const at of expected) await store.put(Events, eventOf(Number(at)), at);

  const victim = await leaderOf(cluster);
  etcd.close();
  etcd = connect([victim, ...cluster.members.filter((member) => member !== victim)]);
  // A page is asked for again until the others have elected a leader. Its cursor makes that safe.
  const retrying = { scan: (...query) => vi.waitFor(() => store.scan(...query), PATIENCE) };
  const onPage = (rows) => rows === 200 && victim.process.stop();
  expect(await pageThrough(retrying, Events, { user: "zoë" }, { reverse: false, limit: 20, onPage })).toEqual(expected);
  expect(victim.process.running()).toBe(false);
});
