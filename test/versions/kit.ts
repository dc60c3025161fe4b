import { hex, loadSharing } from "../support/load.js";
import { all } from "../tables/suite/kit.js";

export { memoryStore } from "../../generated/stores/memory.js";

export const table = (more) => `table T = 1 { id: int key (id) ${more} }`;

export const PRICES = [
  table("price: float"),
  table('price: float, cents: int? step "cents"'),
  table('cents: int index cents = 2 (cents) reserved "price"'),
];

export const CENTS = { name: "cents", table: "T", update: (row) => ({ ...row, cents: Math.round(row.price * 100) }) };

/** Gives `start(number, store)`, which runs the release that has that many of the versions as a program of its own. */
export function releasesOf(versions) {
  const modules = new Map();
  return (number, store, options?) => {
    if (!modules.has(number)) modules.set(number, loadSharing(versions[number - 1], versions.slice(0, number)));
    return modules.get(number).openTables({ ...store }, options);
  };
}

export const linesOf = (db, options?) => all(db.dump(options));

export const contentsOf = (store) =>
  store
    .scan({ gte: new Uint8Array(), lt: Uint8Array.of(0xff, 0xff, 0xff), limit: 1e6, reverse: false })
    .map(({ key, value }) => `${hex(key)} ${hex(value)}`);

/** The store as a program sees it that is killed at one of its commits, just before that is made or just after. */
export function dyingStore(store, commits, isMade) {
  let left = commits;
  const whileAlive =
    (call) =>
    (...args) => {
      if (left < 0) throw new Error("killed");
      return call(...args);
    };
  return {
    ...store,
    get: whileAlive((keys) => store.get(keys)),
    scan: whileAlive(store.scan),
    commit: whileAlive((reads, writes) => {
      if (writes.length === 0 || left-- > 0) return store.commit(reads, writes);
      if (isMade) store.commit(reads, writes);
      throw new Error("killed");
    }),
  };
}

/** Each call takes some turns of the microtask queue, now and then many, so that two programs overtake each other. */
export function laggingStore(store, random) {
  const late =
    (call) =>
    async (...args) => {
      for (let turns = random.below(random.chance(0.03) ? 20_000 : 40); turns > 0; turns--) await undefined;
      return call(...args);
    };
  return { ...store, get: late(store.get), scan: late(store.scan), commit: late(store.commit) };
}
