// Reads many keys in order. Those of a bulk load are mostly absent, and a whole run of them can be one read.
import { compareBytes } from "../../buffers.js";
import { type Attempt, readInto } from "./attempt.js";
import { keyAfter } from "./bytes.js";
import type { StoreRead } from "./contract.js";

/** Distinct keys in ascending order, of which only those that are asked for have to become arrays. */
export interface SortedKeys {
  readonly length: number;
  at(position: number): Uint8Array;
}

/** On LMDB, a seek costs about as much as this many reads. */
export const MISSES_BEFORE_SEEK = 32;

/** Makes the commit depend on all of the keys, and gives the reads of those that are stored, by position. */
export async function readStored(attempt: Attempt, keys: SortedKeys): Promise<Map<number, StoreRead>> {
  const stored = new Map<number, StoreRead>();
  const step = attempt.store.checksGaps ? MISSES_BEFORE_SEEK : keys.length;
  for (let next = 0; next < keys.length; ) {
    const known = stored.size;
    const some: Uint8Array[] = [];
    while (some.length < step && next + some.length < keys.length) some.push(keys.at(next + some.length));
    for (const read of await readInto(attempt, some)) {
      if (read.value) stored.set(next, read);
      next++;
    }
    if (next < keys.length && stored.size === known) next = await readGap(attempt, keys, next);
  }
  return stored;
}

/** Reads the absent keys that start at a position, and gives the position after them. */
export async function readGap(attempt: Attempt, keys: SortedKeys, from: number): Promise<number> {
  const key = keys.at(from);
  const lt = keyAfter(keys.at(keys.length - 1));
  const [edge] = await attempt.store.scan({ gte: key, lt, reverse: false, limit: 1 });
  let [low, high] = [from, keys.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (!edge || compareBytes(keys.at(middle), edge.key) < 0) low = middle + 1;
    else high = middle;
  }
  if (low > from) attempt.reads.push({ key, value: undefined, gapEnd: keyAfter(keys.at(low - 1)) });
  return low;
}
