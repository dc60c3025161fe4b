/** Up to this many keys are sorted by insertion, since a pass over 257 buckets would take longer. */
export const FEW_KEYS = 16;

/** The keys being sorted: key `row` lies in `bytes` from `offsets[row]` up to `offsets[row + 1]`. */
export interface KeySort {
  bytes: Uint8Array;
  offsets: Uint32Array;
  /** Rows, in the order reached so far. */
  order: Uint32Array;
}

/** The rows from 0 up to, but without, `count`. */
export function givenOrder(count: number): Uint32Array {
  const order = new Uint32Array(count);
  for (let row = 0; row < count; row++) order[row] = row;
  return order;
}

/**
 * Sorts `order` by the rows' keys, and keeps equal keys in their order. It is a radix sort from the first byte on, so
 * the time follows the bytes that tell the keys apart. It keeps a stack of its own, which no key is too long for.
 */
export function byteOrderOf(bytes: Uint8Array, offsets: Uint32Array, order: Uint32Array): Uint32Array {
  const keys: KeySort = { bytes, offsets, order };
  if (order.length <= FEW_KEYS) {
    insertKeys(keys, 0, order.length, 0);
    return order;
  }
  const room: SortRoom = {
    spare: new Uint32Array(order.length),
    buckets: new Uint16Array(order.length),
    places: new Uint32Array(257),
    pending: [0, order.length, 0],
    lowest: 0,
    highest: 0,
  };
  const { pending } = room;
  while (pending.length > 0) {
    const known = pending.pop()!;
    const end = pending.pop()!;
    const start = pending.pop()!;
    if (end - start <= FEW_KEYS) insertKeys(keys, start, end, known);
    else distributeKeys(keys, room, start, end, sharedLength(keys, start, end, known));
  }
  return order;
}

/** What the passes of one sort work in. */
export interface SortRoom {
  readonly spare: Uint32Array;
  /** Each key's bucket: 0 for a key that has ended, and `byte + 1` for the others. */
  readonly buckets: Uint16Array;
  readonly places: Uint32Array;
  /** In threes: a stretch of `order` that is still to be sorted, and how many bytes its keys are known to share. */
  readonly pending: number[];
  /** The least and the greatest bucket that has a key, in this pass. */
  lowest: number;
  highest: number;
}

/**
 * One pass, which orders a stretch by the byte at `depth`. Each long loop has a function of its own: V8 compiles a function
 * during its first long loop, and would have to do so again for each that follows.
 */
export function distributeKeys(keys: KeySort, room: SortRoom, start: number, end: number, depth: number): void {
  const { places, pending } = room;
  countBuckets(keys, room, start, end, depth);
  const { lowest, highest } = room;
  for (let bucket = lowest, place = start; bucket <= highest; bucket++) {
    const count = places[bucket]!;
    if (count > 1 && bucket > 0) pending.push(place, place + count, depth + 1);
    places[bucket] = place;
    place += count;
  }
  moveToBuckets(keys, room, start, end);
  moveBack(keys, room, start, end);
  places.fill(0, lowest, highest + 1);
}

export function countBuckets(
  { bytes, offsets, order }: KeySort,
  room: SortRoom,
  start: number,
  end: number,
  depth: number,
): void {
  const { buckets, places } = room;
  room.lowest = 256;
  room.highest = 0;
  for (let place = start; place < end; place++) {
    const row = order[place]!;
    const at = offsets[row]! + depth;
    const bucket = at < offsets[row + 1]! ? bytes[at]! + 1 : 0;
    buckets[place] = bucket;
    if (places[bucket]!++ > 0) continue;
    room.lowest = Math.min(room.lowest, bucket);
    room.highest = Math.max(room.highest, bucket);
  }
}

export function moveToBuckets(
  { order }: KeySort,
  { spare, buckets, places }: SortRoom,
  start: number,
  end: number,
): void {
  for (let place = start; place < end; place++) spare[places[buckets[place]!]!++] = order[place]!;
}

export function moveBack({ order }: KeySort, { spare }: SortRoom, start: number, end: number): void {
  for (let place = start; place < end; place++) order[place] = spare[place]!;
}

/**
 * How many bytes the keys of a stretch all start with, `known` of them for certain. It looks further ahead only after
 * all keys have matched so far, or a key that differs early would have made it read all the others for nothing.
 */
export function sharedLength({ bytes, offsets, order }: KeySort, start: number, end: number, known: number): number {
  const first = offsets[order[start]!]!;
  for (let ahead = 16; ; ahead *= 4) {
    let shared = Math.min(offsets[order[start]! + 1]! - first, known + ahead);
    for (let place = start + 1; place < end && shared > known; place++) {
      const other = offsets[order[place]!]!;
      const limit = Math.min(shared, offsets[order[place]! + 1]! - other);
      shared = known;
      while (shared < limit && bytes[first + shared] === bytes[other + shared]) shared++;
    }
    if (shared < known + ahead) return shared;
    known = shared;
  }
}

export function insertKeys(keys: KeySort, start: number, end: number, known: number): void {
  const { order } = keys;
  for (let next = start + 1; next < end; next++) {
    const row = order[next]!;
    let place = next;
    for (; place > start && isKeyAfter(keys, order[place - 1]!, row, known); place--) order[place] = order[place - 1]!;
    order[place] = row;
  }
}

export function isKeyAfter({ bytes, offsets }: KeySort, row: number, other: number, known: number): boolean {
  const end = offsets[row + 1]!;
  const otherEnd = offsets[other + 1]!;
  let at = offsets[row]! + known;
  let otherAt = offsets[other]! + known;
  for (; at < end && otherAt < otherEnd; at++, otherAt++) {
    if (bytes[at] !== bytes[otherAt]) return bytes[at]! > bytes[otherAt]!;
  }
  return at < end;
}
