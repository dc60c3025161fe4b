import { join } from "node:path";
import { openKv } from "@deno/kv";
import { expect, onTestFinished, test } from "vitest";
import { denokvStore } from "../../generated/stores/denokv.js";
import { scratchFolder } from "../support/folders.js";
import { modules } from "../tables/on-node.js";
import { issue, upTo, values } from "../tables/suite/kit.js";

const HITS = { name: "hits" };
const increment = (row) => ({ ...row, count: row.count + 1 });

async function openAt(path = join(scratchFolder(), "kv")) {
  const kv = await openKv(path);
  onTestFinished(() => kv.close());
  return kv;
}

/** Stands for a remote client: `around` is given the sending of each commit that writes, and may repeat it. */
const sendingThrough = (kv, around) => ({
  getMany: (keys) => kv.getMany(keys),
  list: (selector, options) => kv.list(selector, options),
  atomic() {
    const calls = [];
    const send = () => calls.reduce((atomic, [name, given]) => atomic[name](...given), kv.atomic()).commit();
    const recorded = ["check", "set", "delete"].map((name) => [name, (...given) => calls.push([name, given])]);
    const writes = () => calls.some(([name]) => name !== "check");
    return { ...Object.fromEntries(recorded), commit: () => (writes() ? around(send) : send()) };
  },
});

test.each([
  ["sent twice", (send) => send().then(send)],
  ["left without a reply", (send) => send().then(() => Promise.reject(new Error("reset")))],
])("a commit that is %s takes effect once, and says so", async (_, around) => {
  const { Counters } = await modules.tracker.openTables(denokvStore(sendingThrough(await openAt(), around)), {
    values,
  });
  await Counters.insert({ ...HITS, count: 0 });
  for (const count of [1, 2, 3]) expect((await Counters.update(HITS, increment)).count).toBe(count);
  expect([(await Counters.get(HITS)).count, await Counters.delete(HITS)]).toEqual([3, true]);
});

test("a second copy does not bring back a row that another program has deleted meanwhile", async () => {
  const kv = await openAt();
  const other = await modules.tracker.openTables(denokvStore(kv), { values });
  const around = (send) => send().then(() => other.Counters.delete(HITS).then(send));
  const { Counters } = await modules.tracker.openTables(denokvStore(sendingThrough(kv, around)), { values });
  await Counters.insert({ ...HITS, count: 0 });
  expect(await Counters.count()).toBe(0);
});

test("two connections to one file wait for each other's lock", async () => {
  const path = join(scratchFolder(), "kv");
  const programs = [];
  for (const _ of upTo(3)) programs.push(await modules.tracker.openTables(denokvStore(await openAt(path)), { values }));
  const write = async ({ Counters }, program) => {
    for (const count of upTo(150)) await Counters.insert({ name: `${program} ${count}`, count });
  };
  await Promise.all(programs.map(write));
  expect(await programs[0].Counters.count()).toBe(450);
});

test("with compiled rows a transaction may depend on more keys than the client checks, and loses no update", async () => {
  const kv = await openAt();
  const programs = [
    await modules.tracker.openTables(denokvStore(kv)),
    await modules.tracker.openTables(denokvStore(kv)),
  ];
  await programs[0].Counters.put({ ...HITS, count: 0 });
  const insertSix = async (tx) => {
    const { count } = await tx.Counters.update(HITS, increment);
    for (const at of upTo(6)) await tx.Issues.insert(issue(6 * count + at));
  };
  const many = async () => {
    for (const _ of upTo(10)) await programs[0].transaction(insertSix);
  };
  const single = async () => {
    for (const _ of upTo(10)) await programs[1].Counters.update(HITS, increment);
  };
  await Promise.all([many(), single()]);
  expect([(await programs[0].Counters.get(HITS)).count, await programs[0].Issues.count()]).toEqual([20, 60]);
  const getAll = (tx) => Promise.all(upTo(30).map((id) => tx.Issues.get(issue(id))));
  expect(await programs[0].transaction(getAll)).toHaveLength(30);
});
