import { ClassicLevel } from "classic-level";
import { afterAll, expect, test } from "vitest";
import { levelKeys, levelRange } from "../../generated/stores/level.js";
import { emitAdapter } from "../../src/emit/adapter.js";
import { scratchFolder } from "../support/folders.js";
import { codecOf, runModule } from "../support/load.js";
import { codecs, conformance } from "./suite.js";

const path = scratchFolder();
let db = new ClassicLevel(path);
afterAll(() => db.close());

conformance({
  put: (codec, key, value) => db.put(key, value, { keyEncoding: levelKeys(codec) }),
  get: (codec, key) => db.get(key, { keyEncoding: levelKeys(codec) }),
  scan: (codec, range, options) => db.iterator(levelRange(codec, range, options)).all(),
  clear: () => db.clear(),
  async reopen() {
    await db.close();
    db = new ClassicLevel(path);
  },
});

test("a plain range, a batch, a seek and a sublevel", async () => {
  const { Text } = codecs;
  const own = new ClassicLevel(scratchFolder(), { keyEncoding: levelKeys(Text) });
  for (const level of [own, own.sublevel("part", { keyEncoding: levelKeys(Text) })]) {
    await level.batch(["c", "a", "b"].map((a) => ({ type: "put", key: { a }, value: a })));
    expect(await level.keys(Text.range({ a: { gt: "a" } })).all()).toEqual([{ a: "b" }, { a: "c" }]);
    const iterator = level.values(Text.range());
    iterator.seek({ a: "c" });
    expect(await iterator.all()).toEqual(["c"]);
  }
  expect(() => own.keys({ gt: undefined })).toThrow(/expected a key object/);
  await own.close();
});

test("two copies of the adapter give no name twice", () => {
  const copies = [0, 1].map(() => runModule(emitAdapter("level")));
  expect(new Set(copies.map((copy) => copy.levelKeys(codecs.Text).name)).size).toBe(2);
});

test("two indexes of one name keep their own encodings", () => {
  const [first, second] = [codecOf("a: int"), codecOf("a: text")];
  expect(levelKeys(first).name).not.toBe(levelKeys(second).name);
  expect(levelKeys(first)).toBe(levelKeys(first));
});
