// A Deno KV database as the two suites need it. It serves Deno's own and that of @deno/kv.
import { denokvKeys, denokvRange, denokvStore } from "../../generated/stores/denokv.js";
import { all, upTo } from "../tables/suite/kit.js";

const EVERYTHING = { prefix: [] };

/** A row takes two checks: its own, and that of its slug. The table's record takes one more. */
export const tableHarness = (kv, mostChecks) => ({
  store: denokvStore(kv),
  dump: async () =>
    (await all(kv.list({ prefix: [], end: [Uint8Array.of(0xff, 0xff)] }))).map(({ key, value }) => [key[0], value]),
  traits: {
    lacksRanges: true,
    tooLarge: [{ slug: "x".repeat(2042) }, { body: "x".repeat(65_536) }, { labels: upTo(1000).map(String) }],
    mostRows: Math.floor((mostChecks - 1) / 2),
  },
  close: () => kv.close(),
});

export async function keyHarness(open) {
  let kv = await open();
  return {
    hugeKey: "key-too-long",
    put: (codec, key, value) => kv.set(denokvKeys(codec).encode(key), value),
    get: async (codec, key) => (await kv.get(denokvKeys(codec).encode(key))).value ?? undefined,
    scan: async (codec, range, options) =>
      (await all(kv.list(denokvRange(range), options))).map(({ key, value }) => [denokvKeys(codec).decode(key), value]),
    async clear() {
      for (const { key } of await all(kv.list(EVERYTHING))) await kv.delete(key);
    },
    async reopen() {
      kv.close();
      kv = await open();
    },
  };
}
