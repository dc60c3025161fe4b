// `centimal/testing`: tries a store of one's own against the contract of `TableStore`.
import { bytesAsHex, hexAsBytes } from "./tables/store/bytes.js";
import type { CommitOutcome, StoreRead, TableStore } from "./tables/store/contract.js";

/** A store, with its keys and values in hex. */
class HexStore {
  readonly store: TableStore;

  constructor(store: TableStore) {
    this.store = store;
  }

  async get(...keys: string[]): Promise<StoreRead[]> {
    return this.store.get(keys.map(hexAsBytes));
  }

  async scan(gte = "01", lt = "ff", limit = 1000, reverse = false): Promise<StoreRead[]> {
    return this.store.scan({ gte: hexAsBytes(gte), lt: hexAsBytes(lt), limit, reverse });
  }

  /** A null removes its key. */
  async commit(reads: StoreRead[], writes: Record<string, string | null>): Promise<CommitOutcome> {
    const sorted = Object.entries(writes).sort(([a], [b]) => (a < b ? -1 : 1));
    return this.store.commit(
      reads,
      sorted.map(([key, value]) => ({ key: hexAsBytes(key), value: value === null ? undefined : hexAsBytes(value) })),
    );
  }

  async write(writes: Record<string, string | null>): Promise<void> {
    expect(await this.commit([], writes), "committed");
  }
}

function expect(found: unknown, wanted: unknown): void {
  const [got, expected] = [found, wanted].map((value) => JSON.stringify(value));
  if (got !== expected) throw new Error(`expected ${expected}, got ${got}`);
}

function shown(reads: StoreRead[]): string {
  return reads
    .map(({ key, value }) => `${bytesAsHex(key)}=${value === undefined ? "absent" : bytesAsHex(value)}`)
    .join(" ");
}

function gap(from: string, to: string): StoreRead {
  return { key: hexAsBytes(from), value: undefined, gapEnd: hexAsBytes(to) };
}

function guess(key: string, value?: string): StoreRead {
  return { key: hexAsBytes(key), value: value === undefined ? undefined : hexAsBytes(value) };
}

/** In order. A store that compares them as text, as signed bytes, or only up to a zero gets some of them wrong. */
const KEYS = ["01", "0100", "010000", "0101", "017f", "0180", "01c3a9", "01fe", "01ff", "01ff00", "02"];

const storeKeys = (store: HexStore): Promise<void> => store.write(Object.fromEntries(KEYS.map((key) => [key, key])));

const pairs = (keys: string[]): string => keys.map((key) => `${key}=${key}`).join(" ");

const RULES: Record<string, (store: HexStore) => Promise<void>> = {
  async "get gives one result for each key, in their order"(store) {
    await storeKeys(store);
    expect(shown(await store.get("02", "03", "0100", "02")), "02=02 03=absent 0100=0100 02=02");
    expect(shown(await store.get(...KEYS)), pairs(KEYS));
  },
  async "an empty value is a value, and a write without one removes its key"(store) {
    await store.write({ "01": "", "02": "aa", "03": "aa" });
    await store.write({ "02": null, "03": "bb", "04": null });
    expect(shown(await store.get("01", "02", "03")), "01= 02=absent 03=bb");
    expect(shown(await store.scan()), "01= 03=bb");
  },
  async "scan goes byte by byte, from gte up to but without lt"(store) {
    await storeKeys(store);
    expect(shown(await store.scan()), pairs(KEYS));
    expect(shown(await store.scan("0100", "01ff")), pairs(KEYS.slice(1, 8)));
    expect(shown(await store.scan("0102", "0103")), "");
  },
  async "scan gives up to its limit, from the greatest key in reverse"(store) {
    await storeKeys(store);
    expect(shown(await store.scan("0100", "01ff", 2)), pairs(["0100", "010000"]));
    expect(shown(await store.scan("0100", "01ff", 2, true)), pairs(["01fe", "01c3a9"]));
    expect(shown(await store.scan("0100", "01ff", 99, true)), pairs(KEYS.slice(1, 8).reverse()));
  },
  async "a key or a bound may be longer than the store holds"(store) {
    await storeKeys(store);
    const long = `0101${"07".repeat(5000)}`;
    expect((await store.get(long))[0]!.value === undefined, true);
    expect(shown(await store.scan("01", long)), pairs(KEYS.slice(0, 4)));
    expect(shown(await store.scan(long, "ff")), pairs(KEYS.slice(4)));
  },
  async "borrow agrees with get, and eachKey with scan"(store) {
    await store.write({ "01": "aa", "02": "", "03": "", "04": "" });
    const { get, scan } = store.store;
    const borrowed = (key: Uint8Array): string => shown([{ key, value: get.borrow!(key) }]);
    if (get.borrow) expect(["01", "02", "05"].map(hexAsBytes).map(borrowed), ["01=aa", "02=", "05=absent"]);
    const range = { gte: hexAsBytes("02"), lt: hexAsBytes("04"), limit: 9, reverse: true };
    const visited: string[] = [];
    await scan.eachKey?.(range, ({ buffer, byteOffset }, start, end) => {
      visited.push(bytesAsHex(new Uint8Array(buffer, byteOffset + start, end - start)));
    });
    if (scan.eachKey) expect(visited, ["03", "02"]);
  },
  async "count agrees with scan"(store) {
    await storeKeys(store);
    if (store.store.count) expect(await store.store.count({ gte: hexAsBytes("0100"), lt: hexAsBytes("01ff") }), 7);
  },
  async "a commit goes through if its reads hold, whatever else has changed"(store) {
    await store.write({ "01": "aa", "05": "" });
    const reads = [...(await store.get("01", "02")), ...(await store.scan("05"))];
    await store.write({ "03": "aa" });
    expect(await store.commit(reads, {}), "committed");
    expect(await store.commit(reads, { "01": "bb" }), "committed");
  },
  async "a commit is a conflict, and writes nothing, if a key that it read has changed, come or gone"(store) {
    for (const [before, after] of [
      ["aa", "bb"],
      ["aa", null],
      [null, "aa"],
      [null, ""],
      ["", null],
    ] as const) {
      await store.write({ "02": before });
      const ways = [await store.get("01", "02", "03"), ...(before === null ? [] : [await store.scan()])];
      await store.write({ "02": after });
      for (const reads of ways) {
        expect([await store.commit(reads, {}), await store.commit(reads, { "09": "aa" })], ["conflict", "conflict"]);
        expect(shown(await store.get("09")), "09=absent");
      }
    }
  },
  async "of commits that race for one key, just one goes through"(store) {
    const reads = await store.get("01");
    const values = ["a1", "a2", "a3", "a4", "a5", "a6"];
    const outcomes = await Promise.all(values.map((value) => store.commit(reads, { "01": value, [value]: "" })));
    const winners = values.filter((_, at) => outcomes[at] !== "conflict");
    expect(winners.length, 1);
    expect(shown(await store.scan()), `01=${winners[0]} ${winners[0]}=`);
  },
  async "with checksGuesses, a commit checks a read that the store has not made by its value"(store) {
    if (!store.store.checksGuesses) return;
    await store.write({ "01": "aa", "02": "" });
    for (const wrong of [guess("01"), guess("01", "bb"), guess("02"), guess("03", "")])
      for (const writes of [{}, { "09": "aa" }]) expect(await store.commit([wrong], writes), "conflict");
    expect(await store.commit([guess("01", "aa"), guess("02", ""), guess("03")], { "03": "aa" }), "committed");
    expect(shown(await store.scan()), "01=aa 02= 03=aa");
  },
  async "with checksGaps, a commit is a conflict if a key has come into a gap that it read"(store) {
    if (!store.store.checksGaps) return;
    await store.write({ "01ff": "", "04": "" });
    expect(await store.commit([gap("02", "04")], { "09": "" }), "committed");
    for (const key of ["02", "03ff"]) {
      await store.write({ [key]: "" });
      for (const writes of [{}, { "09": null }]) expect(await store.commit([gap("02", "04")], writes), "conflict");
      await store.write({ [key]: null });
    }
    const outcomes = await Promise.all(
      ["0201", "0202", "0203"].map((key) => store.commit([gap("02", "04")], { [key]: "" })),
    );
    expect(outcomes.sort(), ["committed", "conflict", "conflict"]);
  },
};

/**
 * Throws for the first rule of the contract that the store breaks. `newStore` is called once for each rule, and has to
 * give an empty store each time.
 */
export async function checkStore(newStore: () => TableStore | Promise<TableStore>): Promise<void> {
  if (typeof newStore !== "function")
    throw new TypeError("checkStore: expected a function that gives a new, empty store");
  for (const [rule, check] of Object.entries(RULES)) {
    const store = new HexStore(await newStore());
    try {
      if ((await store.scan()).length > 0) throw new Error("it was not empty to begin with");
      await check(store);
    } catch (cause) {
      throw new Error(`the store breaks the rule "${rule}": ${cause instanceof Error ? cause.message : cause}`, {
        cause,
      });
    }
  }
}
