// The `TableStore` that a program opens: the members that the run's store has, perhaps behind a wrapper.
import { withShortcuts } from "../../../src/tables/store/shortcuts.js";
import { toHex } from "./contents.js";

export const SCRIBBLE = 0xee;

/** Lends bytes as LMDB does: they are overwritten when the next are lent. */
function lender() {
  let lent = new Uint8Array();
  return (bytes) => {
    lent.fill(SCRIBBLE);
    lent = new Uint8Array(bytes ?? 0);
    return bytes && lent;
  };
}

function readingCalls(client, read = (look) => client.read(look)) {
  const { answersAtOnce, lends, hasVersions, counts } = client.traits;
  // A store in memory hands out the very arrays that it keeps.
  const handOut = answersAtOnce ? (bytes) => bytes : (bytes) => new Uint8Array(bytes);
  const asRead = ({ key, value, version }) => ({
    key: handOut(key),
    value: handOut(value),
    ...(hasVersions && { version }),
  });
  const itemAt = (contents, key) => contents.items.get(toHex(key));
  const readAt = (contents, key) => (itemAt(contents, key) ? asRead(itemAt(contents, key)) : { key, value: undefined });
  const itemsIn = (contents, { gte, lt, limit, reverse }) =>
    contents.keysIn(toHex(gte), toHex(lt), limit, reverse).map((key) => contents.items.get(key));

  const get = (keys) => read((contents) => keys.map((key) => readAt(contents, key)));
  const scan = (range) => read((contents) => itemsIn(contents, range).map(asRead));
  const count = (range) => read((contents) => itemsIn(contents, range).length);
  if (lends) {
    const lend = lender();
    get.borrow = (key) => client.read((contents) => lend(itemAt(contents, key)?.value));
    scan.eachKey = (range, visit) =>
      client.read((contents) => {
        for (const { key } of itemsIn(contents, range)) visit(new DataView(lend(key).buffer), 0, key.length);
        lend(undefined);
      });
  }
  const scanAndGet = async (range, key) =>
    read((contents) => [itemsIn(contents, range).map(asRead), readAt(contents, key)]);
  return { get, scan, ...(counts && { count }), scanAndGet };
}

/** It knows which revision each of its reads has seen. */
function takeSnapshot(client) {
  const { history, server } = client.world;
  const seen = new Set();
  const { get, scan, count } = readingCalls(client, (look) =>
    client.read((contents) => seen.add(contents.revision) && look(contents)),
  );
  const verdict = () => {
    const found =
      seen.size > 1 ? "unknown" : seen.size === 0 || seen.has(server.contents.revision) ? "current" : "past";
    history.count(`snapshot: ${found}`);
    return found;
  };
  return { reader: { get, scan, count }, verdict };
}

function plainStore(client) {
  const { batchSize, mostWrites, hasLock, subscribes, checksGuesses, hasShortcuts } = client.traits;
  const { subscribers } = client.world.server;
  const { scanAndGet, ...reader } = readingCalls(client);
  const store = { ...reader, commit: (reads, writes) => client.commit(reads, writes), checksGaps: true, checksGuesses };
  if (batchSize) store.batchSize = batchSize;
  if (mostWrites < Infinity) store.limitPassed = (_reads, writes) => client.limitPassed(writes);
  if (hasLock) {
    store.lockUntilCommit = () => client.lockUntilCommit();
    // A store that was written for an earlier release may have this. It leads past any wrapper.
    store.exclusively = (work) => work(store);
  }
  if (subscribes)
    store.subscribe = (onWritten) => {
      const subscriber = { program: client.program, onWritten };
      subscribers.add(subscriber);
      return () => subscribers.delete(subscriber);
    };
  return hasShortcuts ? withShortcuts(store, { scanAndGet, takeSnapshot: () => takeSnapshot(client) }) : store;
}

/** Ways to reach a store. Each calls `onCommit` for every commit that it sees. */
export const WRAPPERS = {
  directly: undefined,
  "through a copy": (store, onCommit) => ({
    ...store,
    commit(reads, writes) {
      onCommit();
      return store.commit(reads, writes);
    },
  }),
  "through a proxy": (store, onCommit) => {
    const { commit } = WRAPPERS["through a copy"](store, onCommit);
    return new Proxy(store, { get: (target, name) => (name === "commit" ? commit : target[name]) });
  },
};

export function storeFor(client, wrapper, onCommit) {
  const store = plainStore(client);
  return WRAPPERS[wrapper]?.(store, onCommit) ?? store;
}
