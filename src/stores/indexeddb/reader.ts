// Reads, each in a transaction of its own or all in one.

import { ownCopy } from "../../tables/store/bytes.js";
import type { KeyVisitor, StoreRead, StoreReader, StoreScan, TableStore } from "../../tables/store/contract.js";
import type { StoreSnapshot } from "../../tables/store/shortcuts.js";
import type { Connection } from "./connection.js";
import { indexeddbRange } from "./keys.js";
import { requestScan, requestValues } from "./requests.js";

/** Makes requests, and calls `done` with their result. */
export type Requests<Result> = (objects: IDBObjectStore, done: (result: Result) => void) => void;

/** A read is answered as soon as it has its result, and a write only once that is stored. */
export function transact<Result>(objects: IDBObjectStore, begin: Requests<Result>): Promise<Result> {
  const { transaction } = objects;
  return new Promise((resolve, reject) => {
    const onAbort = (): void => reject(transaction.error ?? new Error("IndexedDB aborted the transaction"));
    transaction.addEventListener("abort", onAbort);
    begin(objects, (result) => {
      if (transaction.mode === "readwrite") transaction.oncomplete = () => resolve(result);
      else {
        transaction.removeEventListener("abort", onAbort);
        resolve(result);
      }
    });
  });
}

/** `run` finds the transaction for each read. */
export function readerOn(
  run: <Result>(requests: Requests<Result>) => Promise<Result>,
): Required<Pick<TableStore, "get" | "scan" | "count">> & Pick<StoreReader, "scanAndGet"> {
  const scan = (range: StoreScan, withValues: boolean): Promise<StoreRead[]> =>
    run((objects, done) => requestScan(objects, range, withValues, done));
  const eachKey = async (range: StoreScan, visit: KeyVisitor): Promise<void> => {
    for (const { key } of await scan(range, false)) visit(new DataView(key.buffer), 0, key.length);
  };
  return {
    get: (keys) =>
      run((objects, done) =>
        requestValues(objects, keys, (values) => done(keys.map((key, at) => ({ key, value: values[at] })))),
      ),
    scan: Object.assign((range: StoreScan) => scan(range, true), { eachKey }),
    count: (range) =>
      run((objects, done) => {
        const request = objects.count(indexeddbRange(range));
        request.onsuccess = () => done(request.result);
      }),
    scanAndGet: (range, key) =>
      run((objects, done) => {
        const request = objects.get(ownCopy(key));
        requestScan(objects, range, true, (entries) => done([entries, { key, value: request.result }]));
      }),
  };
}

/**
 * No write can begin while a transaction reads, and that lasts as long as each answer leads straight to the next request.
 * It ends when the caller awaits anything else. A read after that takes a new one, and so may see another state.
 */
export function snapshotIn(connection: Connection): StoreSnapshot {
  let objects: IDBObjectStore | undefined;
  let transactions = 0;
  const inNew = <Result>(requests: Requests<Result>): Promise<Result> =>
    connection("readonly", (begun) => {
      objects = begun;
      transactions++;
      return transact(begun, requests);
    });
  const { get, scan, count } = readerOn((requests) =>
    objects
      ? transact(objects, requests).catch((error) => (hasEnded(error) ? inNew(requests) : Promise.reject(error)))
      : inNew(requests),
  );
  return {
    reader: { get, scan, count, mustNotPause: true },
    verdict: () => (transactions > 1 ? "unknown" : !objects || isActive(objects) ? "current" : "past"),
  };
}

/** Whether a request was refused since its transaction takes no more. */
function hasEnded(error: unknown): boolean {
  return (error as Error).name === "TransactionInactiveError";
}

/** Only a request can tell. */
function isActive(objects: IDBObjectStore): boolean {
  try {
    objects.getKey(0);
    return true;
  } catch {
    return false;
  }
}
