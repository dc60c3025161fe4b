// Runs in two tabs of any browser, and needs no driver: it sends what it finds to its server. The test supplies "modules".
import { modules } from "modules";
import { indexeddbStore } from "../../generated/stores/indexeddb.js";
import { checkStore } from "../../src/testing.js";
import { issue, upTo, values } from "../tables/suite/kit.js";

const tab = Number(location.pathname.slice(1));
const open = (store) => modules.tracker.openTables(store, { values });
const HITS = { name: "hits" };

/** Rejects if another connection is in the way. */
const done = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = request.onblocked = ({ type }) => reject(new Error(type));
  });

async function race() {
  const db = await open(indexeddbStore("race"));
  await db.Counters.insert({ ...HITS, count: 0 }).catch(() => {});
  await db.Counters.put({ name: `tab ${tab}`, count: 0 });
  while ((await db.Counters.count()) < 3);
  const claims = upTo(50).map((at) => db.Issues.insert(issue(2 * at + tab, { slug: `${at}` })));
  const won = (await Promise.allSettled(claims)).map(({ reason }) => reason?.code ?? "won");
  const counts = [];
  while (counts.length < 100)
    counts.push((await db.Counters.update(HITS, (row) => ({ ...row, count: row.count + 1 }))).count);
  return { won, counts, report: await db.verify() };
}

const ALONE = {
  async contract() {
    let stores = 0;
    await checkStore(() => indexeddbStore(`contract ${stores++}`));
    return stores;
  },
  async upgrade() {
    const { Counters } = await open(indexeddbStore("upgraded"));
    await Counters.put({ ...HITS, count: 1 });
    const upgrading = indexedDB.open("upgraded", 5);
    upgrading.onupgradeneeded = () => upgrading.result.createObjectStore("other");
    await done(upgrading);
    await Counters.put({ name: "later", count: 2 });
    return Counters.all();
  },
  async closed() {
    const connections = new Set();
    const { transaction } = IDBDatabase.prototype;
    IDBDatabase.prototype.transaction = function (...given) {
      connections.add(this);
      return transaction.apply(this, given);
    };
    const own = await open(indexeddbStore("closed"));
    const given = await open(indexeddbStore(await done(indexedDB.open("closed")), "tables"));
    const afterClosing = (call) => {
      for (const connection of connections) connection.close();
      return call();
    };
    await afterClosing(() => own.Counters.put({ ...HITS, count: 1 }));
    return [
      await afterClosing(() => own.Counters.get(HITS)),
      await afterClosing(() => own.transaction((tx) => Promise.all([tx.Counters.count(), tx.Counters.get(HITS)]))),
      await given.Counters.get(HITS).catch(({ code }) => code),
    ];
  },
  async foreign() {
    (await done(indexedDB.open("foreign"))).close();
    const failure = await open(indexeddbStore("foreign")).catch(({ message }) => message);
    return [failure, (await done(indexedDB.open("foreign"))).version];
  },
};

const found = {};
for (const [name, run] of Object.entries({ race, ...(tab === 0 && ALONE) }))
  found[name] = await run().catch((error) => `failed: ${error}`);
await fetch(`/found?${new URLSearchParams({ tab, found: JSON.stringify(found) })}`);
