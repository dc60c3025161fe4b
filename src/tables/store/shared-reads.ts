// Reads that wait at the same time share a request.
import type { StoreRead, StoreReader, StoreScan, TableStore } from "./contract.js";
import { shortcutsOf } from "./shortcuts.js";

/** A request takes no more callers once it has so many keys, since nothing tells yet how large their values are. */
export const MOST_SHARED_KEYS = 256;

/** One call of the store's `get`. It is made once the code that is running has had its chance to join. */
export class SharedGet {
  readonly keys: Uint8Array[] = [];
  private readonly answer: Promise<StoreRead[]>;

  /** `last` is the key that all of its callers end with, if there is one. */
  constructor(store: TableStore, last: Uint8Array | null, onSend: () => void) {
    this.answer = Promise.resolve().then(() => {
      onSend();
      return store.get(last ? [...this.keys, last] : this.keys);
    });
  }

  async readOne(key: Uint8Array): Promise<StoreRead[]> {
    // Queries of one table each ask for its record.
    if (this.keys[this.keys.length - 1] !== key) this.keys.push(key);
    const position = this.keys.length - 1;
    return [(await this.answer)[position]!];
  }

  async readSeveral(keys: readonly Uint8Array[]): Promise<StoreRead[]> {
    const start = this.keys.length;
    for (let at = 0; at < keys.length - 1; at++) this.keys.push(keys[at]!);
    const reads = await this.answer;
    return [...reads.slice(start, start + keys.length - 1), reads[reads.length - 1]!];
  }
}

/** What queries outside a transaction read from. A store that lends its values has no requests worth sharing. */
export function sharingReads(store: TableStore): StoreReader {
  if (store.get.borrow) return store;
  // A caller's last key must be read no earlier than its others. So of several keys, only those that end alike share.
  const requests = new Map<Uint8Array | null, SharedGet>();
  const requestEndingIn = (last: Uint8Array | null): SharedGet => {
    const open = requests.get(last);
    if (open && open.keys.length < MOST_SHARED_KEYS) return open;
    const request: SharedGet = new SharedGet(
      store,
      last,
      () => requests.get(last) === request && requests.delete(last),
    );
    requests.set(last, request);
    return request;
  };
  const { eachKey } = store.scan;
  return {
    get: (keys) =>
      keys.length === 1
        ? requestEndingIn(null).readOne(keys[0]!)
        : requestEndingIn(keys[keys.length - 1]!).readSeveral(keys),
    scan: Object.assign((range: StoreScan) => store.scan(range), eachKey && { eachKey }),
    count: store.count && ((range) => store.count!(range)),
    get scanAndGet() {
      return shortcutsOf(store)?.scanAndGet;
    },
  };
}
