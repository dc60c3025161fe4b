// The requests of one transaction. Each costs a message to another process, so there are as few as can be. They go on
// by callbacks, since awaiting anything else would end the transaction.
import { compareBytes } from "../../runtime/buffers.js";
import { bytesAsText, keyAfter, NO_BYTES, ownCopy, sameBytes } from "../../tables/store/bytes.js";
import type { CommitOutcome, StoreRead, StoreScan, StoreWrites } from "../../tables/store/contract.js";
import { type ReadSpan, spansToCount } from "../../tables/store/spans.js";
import { indexeddbRange } from "./keys.js";

/** Requests succeed in their order, so the last stands for all. One that fails aborts the transaction, and so the rest. */
function afterAll(requests: (IDBRequest | undefined)[], done: () => void): void {
  const last = requests.filter((request) => request).pop();
  if (last) last.onsuccess = done;
  else done();
}

/** With more keys of one index than this, it pays to ask first which of them exist. */
const MANY_KEYS = 24;

export function requestValues(
  objects: IDBObjectStore,
  keys: readonly Uint8Array[],
  done: (values: (Uint8Array | undefined)[]) => void,
): void {
  const getEach = (mayExist: (key: Uint8Array) => boolean): void => {
    const requests = keys.map((key) => (mayExist(key) ? objects.get(ownCopy(key)) : undefined));
    afterAll(requests, () => done(requests.map((request) => request?.result)));
  };
  const listings = listingsFor(objects, keys);
  afterAll(
    Array.from(listings.values(), ({ request }) => request),
    () => {
      const found = new Set<string>();
      for (const [first, { request, most }] of listings) {
        if (request.result.length === most) listings.delete(first);
        else for (const key of request.result) found.add(bytesAsText(new Uint8Array(key as ArrayBuffer)));
      }
      getEach((key) => !listings.has(key[0]!) || found.has(bytesAsText(key)));
    },
  );
}

/** By first byte: the stored keys between the least and the greatest that are wanted. With `most` of them, there may be more. */
function listingsFor(
  objects: IDBObjectStore,
  keys: readonly Uint8Array[],
): Map<number, { request: IDBRequest<IDBValidKey[]>; most: number }> {
  const groups = new Map<number, Uint8Array[]>();
  for (const key of keys.length > MANY_KEYS ? keys : []) {
    if (!groups.has(key[0]!)) groups.set(key[0]!, []);
    groups.get(key[0]!)!.push(key);
  }
  const many = [...groups].filter(([, group]) => group.length > MANY_KEYS);
  return new Map(
    many.map(([first, group]) => {
      group.sort(compareBytes);
      const range = indexeddbRange({ gte: group[0]!, lt: keyAfter(group[group.length - 1]!) });
      const most = 4 * group.length;
      return [first, { request: objects.getAllKeys(range, most), most }];
    }),
  );
}

export function requestScan(
  objects: IDBObjectStore,
  range: StoreScan,
  withValues: boolean,
  done: (reads: StoreRead[]) => void,
): void {
  const readOf = (key: IDBValidKey, value: Uint8Array = NO_BYTES): StoreRead => ({
    key: new Uint8Array(key as ArrayBuffer),
    value,
  });
  if (!range.reverse) {
    const keys = objects.getAllKeys(indexeddbRange(range), range.limit);
    const values = withValues ? objects.getAll(indexeddbRange(range), range.limit) : undefined;
    afterAll([keys, values], () => done(keys.result.map((key, at) => readOf(key, values?.result[at]))));
    return;
  }
  const found: StoreRead[] = [];
  const request = objects.openCursor(indexeddbRange(range), "prev");
  request.onsuccess = () => {
    const cursor = request.result;
    if (cursor && found.push(readOf(cursor.key, cursor.value)) < range.limit) cursor.continue();
    else done(found);
  };
}

/** Tells whether each span has just what was found in it. That takes two requests, however many keys it has. */
function requestSpans(objects: IDBObjectStore, spans: readonly ReadSpan[], done: (allHold: boolean) => void): void {
  let [left, allHold] = [spans.length, true];
  if (left === 0) done(true);
  for (const { gte, lt, found } of spans) {
    requestScan(objects, { gte, lt, reverse: false, limit: found.length + 1 }, found.length > 0, (present) => {
      const isSame = ({ key, value }: StoreRead, at: number): boolean =>
        sameBytes(key, found[at]!.key) && sameBytes(value, found[at]!.value);
      allHold &&= present.length === found.length && present.every(isSame);
      if (--left === 0) done(allHold);
    });
  }
}

/** `done` is called once the writes have been asked for. They are stored when the transaction completes. */
export function requestCommit(
  objects: IDBObjectStore,
  reads: readonly StoreRead[],
  writes: StoreWrites,
  done: (outcome: CommitOutcome) => void,
): void {
  const spans = spansToCount(reads);
  if (!spans) {
    done("conflict");
    return;
  }
  const inSpans = new Set(spans.flatMap(({ found }) => found));
  const others = reads.filter((read) => !read.gapEnd && !inSpans.has(read));
  const keys = others.map(({ key }) => key);
  requestSpans(objects, spans, (allHold) => {
    if (!allHold) return done("conflict");
    requestValues(objects, keys, (values) => {
      if (others.some(({ value }, at) => !sameBytes(value, values[at]))) return done("conflict");
      for (const { key, value } of writes) {
        if (value) objects.put(ownCopy(value), ownCopy(key));
        else objects.delete(ownCopy(key));
      }
      done("committed");
    });
  });
}
