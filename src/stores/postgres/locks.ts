// The advisory locks that keep a commit's reads true until it ends. Commits of unlike keys never wait for each other,
// whereas SERIALIZABLE would fail those whose keys share a page. Programs of every release rely on these numbers.
import type { StoreRead, StoreWrite } from "../../tables/store/contract.js";

/** Every commit takes it, and only one with too many keys takes it exclusively. */
const WHOLE_TABLE = -257;

/** The first byte of a key is the number of its index. A write takes this lock shared, and a gap exclusively. */
function indexLock(firstByte = 0): number {
  return firstByte - 256;
}

/**
 * A server has room for 64 locks for each connection, unless it is set otherwise, and all connections share that room.
 * Three quarters of it are for commits of up to so many locks.
 */
const FEW_LOCKS = 48;

/** The last quarter is divided among so many larger commits at a time. Each first takes a seat, which is a lock too. */
const SEATS = 4;

/** FNV-1a, in 31 bits. */
export function hashOf(numbers: ArrayLike<number>): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < numbers.length; at++) hash = Math.imul(hash ^ numbers[at]!, 0x01000193);
  return hash >>> 1;
}

export function hashOfText(text: string): number {
  return hashOf(Array.from(text, (character) => character.codePointAt(0)!));
}

export type Lock = readonly [number: number, isExclusive: boolean];

/** In the order in which all commits take them, so that none deadlock. `room` is for the locks of the whole server. */
export function locksFor(reads: readonly StoreRead[], writes: readonly StoreWrite[], room: number): Lock[] {
  const locks = new Map<number, boolean>([[WHOLE_TABLE, false]]);
  const take = (lock: number, isExclusive: boolean): unknown =>
    locks.set(lock, isExclusive || locks.get(lock) === true);
  for (const { key, gapEnd } of reads)
    if (gapEnd) for (let byte = key[0] ?? 0; byte <= gapEnd[0]!; byte++) take(indexLock(byte), true);
  // Where a gap has shut out all writes to an index, its keys cannot change either.
  for (const { key } of reads) if (!locks.get(indexLock(key[0]))) take(hashOf(key), false);
  for (const { key } of writes) {
    take(indexLock(key[0]), false);
    take(hashOf(key), true);
  }
  if (room === 0 || locks.size > FEW_LOCKS) {
    if (locks.size >= room / 4 / SEATS) return [[WHOLE_TABLE, true]];
    take(WHOLE_TABLE - 1 - Math.floor(Math.random() * SEATS), true);
  }
  return [...locks].sort(([a], [b]) => a - b);
}
