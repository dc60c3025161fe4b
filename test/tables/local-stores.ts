// The stores that need no server, each in a folder.
import { ClassicLevel } from "classic-level";
import { open } from "lmdb";
import { levelStore } from "../../generated/stores/level.js";
import { lmdbStore } from "../../generated/stores/lmdb.js";
import { memoryStore } from "../../generated/stores/memory.js";

export const LOCAL_STORES = {
  lmdb(path, options = {}) {
    const root = open({ path, ...options });
    return {
      store: lmdbStore(root),
      dump: () =>
        Array.from(
          root.openDB({ name: "tables", keyEncoding: "binary", encoding: "binary" }).getRange(),
          ({ key, value }) => [key, value],
        ),
      traits: { tooLarge: [{ slug: "x".repeat(2000) }], cursors: 3000 },
      flushed: () => root.flushed,
      close: () => root.close(),
    };
  },
  memory() {
    const store = memoryStore();
    const everything = { gte: new Uint8Array(), lt: Uint8Array.of(0xff, 0xff), limit: Infinity, reverse: false };
    return { store, dump: () => store.scan(everything).map(({ key, value }) => [key, value]), close() {} };
  },
  level(path) {
    const db = new ClassicLevel(path, { valueEncoding: "json" });
    return {
      store: levelStore(db),
      dump: () => db.iterator({ keyEncoding: "view", valueEncoding: "view" }).all(),
      close: () => db.close(),
    };
  },
};
