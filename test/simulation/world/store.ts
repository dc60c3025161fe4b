// The `TableStore` that a program opens: the members that the run's store has, perhaps behind a wrapper.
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

function readingCalls(client) {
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

  const get = (keys) => client.read((contents) => keys.map((key) => readAt(contents, key)));
  const scan = (range) => client.read((contents) => itemsIn(contents, range).map(asRead));
  const count = (range) => client.read((contents) => itemsIn(contents, range).length);
  if (lends) {
    const lend = lender();
    get.borrow = (key) => client.read((contents) => lend(itemAt(contents, key)?.value));
    scan.eachKey = (range, visit) =>
      client.read((contents) => {
        for (const { key } of itemsIn(contents, range)) visit(new DataView(lend(key).buffer), 0, key.length);
        lend(undefined);
      });
  }
  return { get, scan, ...(counts && { count }) };
}

function plainStore(client) {
  const { batchSize, mostWrites, hasLock, subscribes } = client.traits;
  const { subscribers } = client.world.server;
  const store = { ...readingCalls(client), commit: (reads, writes) => client.commit(reads, writes), checksGaps: true };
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
  return store;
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
