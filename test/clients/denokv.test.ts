import { join } from "node:path";
import { openKv } from "@deno/kv";
import { describe, expect, test, vi } from "vitest";
import { denokvKeys, denokvRange, denokvStore } from "../../generated/stores/denokv.js";
import { SCHEMA, scenarios } from "../stores/conformance.js";
import { codecs, conformance } from "../stores/suite.js";
import { scratchFolder } from "../support/folders.js";
import { moduleText } from "../support/load.js";
import { bundleWithModules } from "../tables/bundle.js";
import { modules, tableSuite } from "../tables/on-node.js";
import { SCENARIOS } from "../tables/suite/index.js";
import { all, issue, upTo, values } from "../tables/suite/kit.js";
import { runDeno } from "./deno.js";
import { keyHarness, tableHarness } from "./denokv-stores.js";

const freshKv = () => openKv(join(scratchFolder(), "kv"));

describe("in Deno", () => {
  const cwd = scratchFolder({ "codecs.ts": moduleText(SCHEMA) });
  const main = bundleWithModules("test/clients/deno-main.ts", { alias: { codecs: join(cwd, "codecs.ts") } });
  const failures = JSON.parse(runDeno(cwd, "run", "--unstable-kv", "--allow-read=.", "--allow-write=.", main));
  test.each([...Object.keys(SCENARIOS), ...scenarios.map(({ name }) => name)])("%s", (name) => {
    expect(failures[name]).toBeNull();
  });
});

describe("tables on @deno/kv", () => tableSuite(async () => tableHarness(await freshKv(), 10)));

describe("keys in @deno/kv", async () => {
  const path = join(scratchFolder(), "kv");
  conformance(await keyHarness(() => openKv(path)));
});

test("a key holds 2,046 bytes, each 00 counting twice, and a longer bound still divides the keys", async () => {
  const kv = await freshKv();
  const keys = denokvKeys(codecs.Raw);
  // The table number and the tag take two bytes.
  const raw = (...end) => Uint8Array.from([...new Uint8Array(1000), ...new Uint8Array(42).fill(7), ...end]);
  const stored = [raw(), raw(0), raw(1), raw(1, 1), raw(1, 255), raw(2)];
  for (const [at, a] of stored.entries()) await kv.set(keys.encode({ a }), at);
  for (const a of [raw(0, 1), raw(1, 0), raw(1, 1, 1)]) {
    expect(() => keys.encode({ a })).toThrow("2047 bytes");
    await expect(kv.set([codecs.Raw.encode({ a })], 0)).rejects.toThrow("KeyTooLong");
  }
  for (const bound of [...stored, raw(0, 0, 0, 0), raw(1, 0, 9, 9, 9), raw(1, 1, 0, 0, 0), raw(1, 255, 9, 9, 9, 9)]) {
    const found = async (a) =>
      (await all(kv.list(denokvRange(codecs.Raw.range({ a }))))).map(({ value }) => stored[value]);
    expect(await found({ gt: bound })).toEqual(stored.filter((a) => Buffer.compare(a, bound) > 0));
    expect(await found({ lt: bound })).toEqual(stored.filter((a) => Buffer.compare(a, bound) < 0));
  }
  expect(() => keys.decode(["text"])).toThrow("expected a key of one Uint8Array");
  kv.close();
});

test("batches keep within the limits on a commit, and keys of other code are left alone", async () => {
  const kv = await freshKv();
  await kv.set(["mine"], 1);
  const db = await modules.tracker.openTables(denokvStore(kv), { values });
  const labels = (id) => upTo([400, 30, 0][id % 3]).map((at) => `${at}`.padEnd([1, 1900, 0][id % 3]));
  const rows = upTo(30).map((id) => issue(id, { labels: labels(id), body: "x".repeat(id % 3 === 2 ? 65_000 : 0) }));
  expect(await db.Issues.putMany(rows)).toBe(30);
  expect([await all(db.Issues.scan()), await db.verify()]).toEqual([rows, { rows: 30, missing: 0, stray: 0 }]);
  expect([await db.Issues.deleteMany({}), (await kv.get(["mine"])).value]).toEqual([30, 1]);
  kv.close();
});

test("a commit that fails in another way is outcome-unknown", async () => {
  const kv = await freshKv();
  const db = await modules.tracker.openTables(denokvStore(kv), { values });
  const atomic = kv.atomic();
  vi.spyOn(kv, "atomic").mockReturnValue(Object.assign(atomic, { commit: () => Promise.reject(new Error("reset")) }));
  await expect(db.Issues.put(issue(1))).rejects.toMatchObject({ code: "outcome-unknown", cause: { message: "reset" } });
  kv.close();
});
