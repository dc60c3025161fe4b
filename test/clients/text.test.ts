import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { textKeys } from "../../generated/stores/text.js";
import { eventOf, SCHEMA, scenarios } from "../stores/conformance.js";
import { codecs } from "../stores/suite.js";
import { scratchFolder } from "../support/folders.js";
import { moduleText, thrown } from "../support/load.js";
import { startWorker } from "./workers.js";

const folder = scratchFolder({ "codecs.ts": moduleText(SCHEMA) });
const worker = startWorker("test/clients/text-worker.ts", { alias: { codecs: join(folder, "codecs.ts") } });
afterAll(() => worker.dispose());

describe("in a Durable Object", () => {
  // An object cannot close its own storage.
  test.each(scenarios.map(({ name }, at) => [name, at]).filter(([name]) => name !== "close and reopen"))(
    "%s",
    async (_, at) => {
      expect(await (await worker.dispatchFetch(`http://127.0.0.1/${at}`)).text()).toBe("as expected");
    },
  );
});

test("Workers KV lists a prefix alone, in order, and holds a key of 256 bytes", async () => {
  const kv = await worker.getKVNamespace("KV");
  const keys = textKeys(codecs.Events);
  for (const user of ["zo", "zoë", "zoëy"])
    for (const at of [2, 0, 1]) await kv.put(keys.encode({ ...eventOf(at), user }), "");
  const listed = await kv.list({ prefix: keys.prefix({ user: "zoë" }) });
  expect(listed.keys.map(({ name }) => keys.decode(name))).toEqual([0, 1, 2].map(eventOf));

  const ofLength = (bytes) => textKeys(codecs.Text).encode({ a: "x".repeat(bytes - 3) });
  await kv.put(ofLength(256), "");
  await expect(kv.put(ofLength(257), "")).rejects.toThrow("512");
});

test("a key is lower-case hex, and nothing else is read as one", () => {
  const keys = textKeys(codecs.Text);
  expect(keys.encode({ a: "z" })).toBe("03247a00");
  for (const stored of ["03247A00", "03247a0", "03247a00\n", "0x247a00", "", null]) {
    expect(thrown(() => keys.decode(stored))).toMatchObject({ name: "KeyError", index: "Text" });
  }
});
