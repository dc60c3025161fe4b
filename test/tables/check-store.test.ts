// Each real store runs `checkStore` as a scenario of the suite. These are broken on purpose.
import { expect, test } from "vitest";
import { memoryStore } from "../../generated/stores/memory.js";
import { checkStore } from "../../src/testing.js";
import { sleep } from "./suite/kit.js";

const checking = (isChecked) => (store) => ({
  commit: (reads, writes) => store.commit(reads.filter(isChecked), writes),
});

test.each([
  ["one result for each key", (store) => ({ get: (keys) => store.get(keys).filter(({ value }) => value) })],
  [
    "an empty value",
    (store) => ({
      commit: (reads, writes) =>
        store.commit(
          reads,
          writes.map(({ key, value }) => ({ key, value: value?.length ? value : undefined })),
        ),
    }),
  ],
  ["but without lt", (store) => ({ scan: (range) => store.scan({ ...range, lt: Uint8Array.of(...range.lt, 0) }) })],
  ["in reverse", (store) => ({ scan: (range) => store.scan({ ...range, reverse: false }) })],
  ["up to its limit", (store) => ({ scan: (range) => store.scan({ ...range, limit: 1000 }) })],
  ["may be longer", (store) => ({ get: (keys) => (keys[0].length > 511 ? Promise.reject("long") : store.get(keys)) })],
  ["borrow agrees", (store) => ({ get: Object.assign((keys) => store.get(keys), { borrow: () => undefined }) })],
  ["count agrees", () => ({ count: () => "7" })],
  [
    "if its reads hold",
    (store) => ({ commit: (reads, writes) => (reads.length ? "conflict" : store.commit([], writes)) }),
  ],
  ["changed, come or gone", checking(({ value }) => value)],
  [
    "changed, come or gone",
    (store) => ({ commit: (reads, writes) => store.commit(writes.length ? reads : [], writes) }),
  ],
  [
    "race for one key",
    (store) => ({
      commit: (reads, writes) =>
        store.commit(reads, []) === "conflict" ? "conflict" : sleep(1).then(() => store.commit([], writes)),
    }),
  ],
  [
    "has not made",
    (store) => {
      const made = new WeakSet();
      const noting = (read) => (given) => read(given).map((one) => made.add(one) && one);
      const isChecked = (read) => made.has(read) || read.gapEnd;
      return { get: noting(store.get), scan: noting(store.scan), ...checking(isChecked)(store) };
    },
  ],
  ["into a gap", checking(({ gapEnd }) => !gapEnd)],
])("a store that breaks %j is found out", async (rule, faultsOf) => {
  const broken = () => {
    const store = memoryStore();
    return { ...store, ...faultsOf(store) };
  };
  await expect(checkStore(broken)).rejects.toThrow(new RegExp(`the rule "[^"]*${rule}`));
});

test("one store for all rules is refused, and so is a store in place of a function", async () => {
  const store = memoryStore();
  await expect(checkStore(() => store)).rejects.toThrow("not empty");
  await expect(checkStore(store)).rejects.toThrow("expected a function");
});
