// Runs in the browser. The test supplies the "codecs" module.
import * as codecs from "codecs";
import { Dexie } from "dexie";
import { indexeddbKeys, indexeddbRange } from "../../generated/stores/indexeddb.js";
import { scenarios } from "../stores/conformance.js";

const done = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

function open() {
  const request = indexedDB.open("conformance");
  request.onupgradeneeded = () => request.result.createObjectStore("rows");
  return done(request);
}

let db = await open();
const rows = () => db.transaction("rows", "readwrite").objectStore("rows");

const store = {
  put: (codec, key, value) => done(rows().put(value, indexeddbKeys(codec).encode(key))),
  get: (codec, key) => done(rows().get(indexeddbKeys(codec).encode(key))),
  async scan(codec, range, { reverse, limit = Infinity }) {
    const request = rows().openCursor(indexeddbRange(range), reverse ? "prev" : "next");
    const found = [];
    for (let cursor = await done(request); cursor && found.length < limit; cursor = await done(request)) {
      found.push([indexeddbKeys(codec).decode(cursor.key), cursor.value]);
      cursor.continue();
    }
    return found;
  },
  async reopen() {
    db.close();
    db = await open();
  },
};

globalThis.codecs = codecs;
globalThis.runScenario = async (at) => {
  await done(rows().clear());
  return scenarios[at].run(store, codecs);
};

globalThis.scanWithDexie = async (conditions) => {
  const dexie = new Dexie("dexie");
  dexie.version(1).stores({ rows: "" });
  const keys = indexeddbKeys(codecs.Table1);
  for (const a of [1, 2, 3]) await dexie.table("rows").put("", keys.encode({ a }));
  const scan = async ({ gte, lt }) =>
    (await dexie.table("rows").where(":id").between(gte, lt).primaryKeys()).map(keys.decode);
  return Promise.all(conditions.map((a) => scan(codecs.Table1.range({ a }))));
};
