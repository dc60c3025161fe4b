// Runs in the browser. The test supplies "modules".
import { modules } from "modules";
import { indexeddbStore } from "../../generated/stores/indexeddb.js";
import { SCENARIOS } from "../tables/suite/index.js";
import * as helpers from "../tables/suite/kit.js";

const done = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

async function kitOn(name) {
  const opening = indexedDB.open(name);
  opening.onupgradeneeded = () => {
    opening.result.createObjectStore("tables");
    opening.result.createObjectStore("inline", { keyPath: "id" });
  };
  const db = await done(opening);
  async function dump() {
    const objects = db.transaction("tables").objectStore("tables");
    const [keys, values] = await Promise.all([objects.getAllKeys(), objects.getAll()].map(done));
    // The whole buffer, which must hold nothing but the value.
    return keys.map((key, at) => [new Uint8Array(key), new Uint8Array(values[at].buffer)]);
  }
  return { db, ...helpers.kitFor({ store: indexeddbStore(db, "tables"), dump, modules }) };
}

globalThis.suite = {
  ...helpers,
  modules,
  indexeddbStore,
  kitOn,
  run: async (name) => SCENARIOS[name](await kitOn(name)),
};
