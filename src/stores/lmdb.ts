import type {
  Database,
  Key as LmdbKey,
  DatabaseOptions as LmdbOptions,
  RootDatabase as LmdbRoot,
  RootDatabaseOptions as LmdbRootOptions,
  RangeIterable,
  RangeOptions,
} from "lmdb";
import { compareBytes, withView } from "../runtime/buffers.js";
import {
  copySpan,
  LONGEST_POOLED,
  NO_BYTES,
  pooledCopy,
  type StartViews,
  sameBytes,
  startOf,
} from "../runtime/table/store/bytes.js";
import type {
  CommitOutcome,
  KeyVisitor,
  PackedBytes,
  PackedWrites,
  StoreRead,
  StoreScan,
  StoreWrites,
  TableStore,
} from "../runtime/table/store/contract.js";
import { longestItem } from "../runtime/table/store/packed.js";
import { type Target, VIEW, type View } from "../runtime/types.js";

/** What `lmdbKeys` needs of a generated codec. */
export interface LmdbCodec<Key> {
  encodeInto(key: Key, target: Uint8Array, offset: number): number;
  decodeFrom(source: Uint8Array, start: number, end: number): Key;
}

export interface LmdbKeys<Key> {
  writeKey(key: Key | Uint8Array, target: Uint8Array, start: number): number;
  readKey(source: Uint8Array, start: number, end: number): Key;
}

/** lmdb's types allow no object as a key. This resolves to `Key`, in a form that its constraint accepts. */
export type Admitted<Key extends object> = Key extends unknown ? (object extends Key ? LmdbKey : Key) : never;

/** What `lmdbRange` gives for a forward scan. The property exists in the type alone. */
export interface LmdbForward {
  readonly "made for": "a forward scan";
}

/** In reverse, lmdb wants the ends swapped, and finds nothing if they are not. This makes that a type error. */
export type LmdbReversedTooLate = {
  [Scan in "getRange" | "getKeys" | "getCount" | "getKeysCount"]: (
    options: LmdbForward & RangeOptions & { reverse: true },
  ) => {
    error: "pass reverse to lmdbRange, not beside it";
  };
};

/** An lmdb database that was opened with `lmdbKeys`. */
export type LmdbDatabase<Key extends object, Value = unknown> = LmdbReversedTooLate & Database<Value, Admitted<Key>>;

// lmdb takes a `keyEncoder` for every database, but its types know nothing of the keys that it brings.
declare module "lmdb" {
  function open<Key extends object, Value = unknown>(
    options: LmdbRootOptions & { path?: string; keyEncoder: LmdbKeys<Key> },
  ): LmdbReversedTooLate & LmdbRoot<Value, Admitted<Key>>;
  function open<Key extends object, Value = unknown>(
    path: string,
    options: LmdbRootOptions & { keyEncoder: LmdbKeys<Key> },
  ): LmdbReversedTooLate & LmdbRoot<Value, Admitted<Key>>;
  // lmdb's own signature again, since `ReturnType<typeof open>` reads the last.
  function open<V = any, K extends LmdbKey = LmdbKey>(options: LmdbRootOptions & { path?: string }): LmdbRoot<V, K>;
  interface RootDatabase<V, K> {
    openDB<Key extends object, Value = V>(
      options: LmdbOptions & { name: string; keyEncoder: LmdbKeys<Key> },
    ): LmdbDatabase<Key, Value>;
    openDB<Key extends object, Value = V>(
      name: string,
      options: LmdbOptions & { keyEncoder: LmdbKeys<Key> },
    ): LmdbDatabase<Key, Value>;
  }
}

/** Below every key, and above a lone `00`, which stays free for lmdb's `sharedStructuresKey`. */
const BEFORE_ALL_KEYS = /* @__PURE__ */ Uint8Array.of(0, 1);

/** lmdb starts an open scan at a Buffer of `05`, which would hide tables 0 to 4. Our own bounds are no Buffers. */
function isDefaultStart(bytes: Uint8Array): boolean {
  return bytes.length === 1 && bytes[0] === 5 && "readUInt8" in bytes;
}

function copyKey(key: Uint8Array, target: Uint8Array, start: number): number {
  const bytes = isDefaultStart(key) ? BEFORE_ALL_KEYS : key;
  if (start + bytes.length > target.length) {
    throw new RangeError(`a key or bound of ${bytes.length} bytes is too long for lmdb: lmdbOpen shortens such bounds`);
  }
  target.set(bytes, start);
  return start + bytes.length;
}

/** If other code opened a name first, without a `keyEncoder`, lmdb compares on past a key's `end` and expects zeros. */
function padded(target: Uint8Array, end: number): number {
  for (let at = Math.min(end + 12, target.length); at > end; ) target[--at] = 0;
  return end;
}

/** The `keyEncoder` option for a codec. Bytes, such as range bounds, pass through as they are. */
export function lmdbKeys<Key>(codec: LmdbCodec<Key>): LmdbKeys<Key> {
  const { encodeInto, decodeFrom } = codec;
  return {
    writeKey(this: { cache?: unknown; cachePuts?: boolean } | undefined, key, target, start) {
      // lmdb calls this on the database. Its cache knows a key object by identity, so an equal key would leave it stale.
      if (this?.cache) this.cachePuts = false;
      return padded(
        target,
        ArrayBuffer.isView(key) ? copyKey(key as Uint8Array, target, start) : encodeInto(key, target, start),
      );
    },
    readKey: decodeFrom,
  };
}

export interface LmdbBounds {
  start: Uint8Array;
  end: Uint8Array;
  exclusiveStart: boolean;
  inclusiveEnd: boolean;
}

/** The keys from `gte` up to, but without, `lt`. */
export interface LmdbByteRange {
  gte: Uint8Array;
  lt: Uint8Array;
}

/** Says a bound in bytes that fit wherever a key does. One that ends in `00`, or is too long, lies just after them. */
function fitted(bound: Uint8Array, maxKeySize: number): { bytes: Uint8Array; justAfter: boolean } {
  const endsInZero = bound.length > 1 && bound[bound.length - 1] === 0;
  const length = Math.min(bound.length - (endsInZero ? 1 : 0), maxKeySize);
  const bytes = new Uint8Array(length);
  for (let at = 0; at < length; at++) bytes[at] = bound[at]!;
  return { bytes, justAfter: length < bound.length };
}

function boundsOf(range: LmdbByteRange, reverse: boolean | undefined, maxKeySize: number): LmdbBounds {
  const low = fitted(range.gte, maxKeySize);
  const high = fitted(range.lt, maxKeySize);
  return reverse
    ? { start: high.bytes, exclusiveStart: !high.justAfter, end: low.bytes, inclusiveEnd: !low.justAfter }
    : { start: low.bytes, exclusiveStart: low.justAfter, end: high.bytes, inclusiveEnd: high.justAfter };
}

/** The range behind each `start` that `lmdbRange` made, so that `lmdbOpen` can scan it in either direction. */
const rangesByStart = /* @__PURE__ */ new WeakMap<object, LmdbByteRange>();

/** lmdb writes a flag into the options of `getCount` and `getKeys`, and reads it once. It must not outlast that call. */
function forgetAfterReading(options: Record<string, unknown>, flag: string): void {
  const given = options[flag];
  let value = given;
  Object.defineProperty(options, flag, {
    set: (written) => {
      value = written;
    },
    get: () => {
      const read = value;
      value = given;
      return read;
    },
  });
}

/** Options for `getRange`, `getKeys` and `getCount` on a database opened with `lmdbKeys`. Others are passed on. */
export function lmdbRange<Options extends Omit<RangeOptions, keyof LmdbBounds> = Record<never, never>>(
  range: LmdbByteRange,
  options?: Options,
): NoInfer<Options> & LmdbBounds & ("reverse" extends keyof Options ? unknown : LmdbForward) {
  const result = { ...options, ...boundsOf(range, options?.reverse, Infinity) };
  rangesByStart.set(result.start, range);
  for (const flag of ["onlyCount", "values"]) forgetAfterReading(result, flag);
  return result as never;
}

/** What `lmdbOpen` needs of a generated codec. */
export interface LmdbIndexCodec<Key = never> {
  readonly name: string;
  encode(key: Key): Uint8Array;
  encodeInto(key: Key, target: Uint8Array, offset: number): number;
  decodeFrom(source: Uint8Array, start: number, end: number): object;
  range(): LmdbByteRange;
}

/** A range, or bounds of one's own as level takes them, beside lmdb's other options. */
export interface LmdbScan<Key, Name extends string> extends Omit<RangeOptions, "start" | "end" | "exclusiveStart"> {
  gt?: Key | Uint8Array | undefined;
  gte?: Key | Uint8Array | undefined;
  lt?: Key | Uint8Array | undefined;
  lte?: Key | Uint8Array | undefined;
  start?: Key | Uint8Array;
  end?: Key | Uint8Array;
  /** A string is the type that a range has here. */
  exclusiveStart?: boolean | string;
  /** Never present. A range of another index has no name in common with this, which makes it a type error. */
  ofIndex?: { [Index in Name]?: never };
}

export interface LmdbScans<Key, Name extends string, Value> {
  getRange(options?: LmdbScan<Key, Name>): RangeIterable<{ key: Key; value: Value; version?: number }>;
  getKeys(options?: LmdbScan<Key, Name>): RangeIterable<Key>;
  getCount(options?: LmdbScan<Key, Name>): number;
  getKeysCount(options?: LmdbScan<Key, Name>): number;
}

/** The database that `lmdbOpen` gives, as in `LmdbIndex<typeof Orders, string>`. */
export type LmdbIndex<Codec extends LmdbIndexCodec, Value = unknown> = Omit<
  Database<Value, Admitted<ReturnType<Codec["decodeFrom"]>>>,
  keyof LmdbScans<never, never, never>
> &
  LmdbScans<ReturnType<Codec["decodeFrom"]>, Codec["name"], Value>;

export interface LmdbOpenOptions extends Omit<LmdbOptions, "cache" | "keyEncoding" | "sharedStructuresKey"> {
  name: string;
  /** `Uint8Array.of(0)`, which is no key of any index. */
  sharedStructuresKey?: Uint8Array;
}

const REFUSED_OPTIONS: Record<string, string> = {
  cache: "it knows a key object by identity, and would give stale rows",
  keyEncoding: "the codec encodes the keys",
  keyEncoder: "the codec encodes the keys",
  keyIsBuffer: "the codec encodes the keys",
  keyIsUint32: "the codec encodes the keys",
  reverseKey: "keys would no longer sort as their values do",
};

const BOUND_OPTIONS = ["gt", "gte", "lt", "lte", "start", "end", "exclusiveStart", "inclusiveEnd"];

const SCAN_OPTIONS = ["reverse", "limit", "offset", "versions", "snapshot", "transaction", "values", "onlyCount"];

/** The keys of one index that a scan's options select. */
function selectedBy(codec: LmdbIndexCodec<unknown>, options: LmdbScan<unknown, string>): LmdbByteRange {
  const { start, end, reverse, exclusiveStart, inclusiveEnd } = options;
  const whole = codec.range();
  const range = { gte: compareBytes(whole.gte, BEFORE_ALL_KEYS) < 0 ? BEFORE_ALL_KEYS : whole.gte, lt: whole.lt };
  const narrow = (side: "gte" | "lt", bound: unknown, justAfter: unknown): void => {
    if (bound === undefined) return;
    const bytes = ArrayBuffer.isView(bound) ? (bound as Uint8Array) : codec.encode(bound);
    if (compareBytes(bytes, whole.gte) < 0 || compareBytes(bytes, whole.lt) > 0) {
      throw new RangeError(`${codec.name}: this range belongs to another index`);
    }
    const cut = justAfter ? Uint8Array.from([...bytes, 0]) : bytes;
    if (compareBytes(cut, range[side]) * (side === "gte" ? 1 : -1) > 0) range[side] = cut;
  };
  const made = rangesByStart.get(start as object);
  narrow("gte", options.gte, false);
  narrow("gte", options.gt, true);
  narrow("lt", options.lt, false);
  narrow("lt", options.lte, true);
  narrow("gte", made ? made.gte : reverse ? end : start, !made && (reverse ? !inclusiveEnd : exclusiveStart));
  narrow("lt", made ? made.lt : reverse ? start : end, !made && (reverse ? !exclusiveStart : inclusiveEnd));
  return compareBytes(range.gte, range.lt) < 0 ? range : { gte: whole.lt, lt: whole.lt };
}

/**
 * Opens a database whose keys are a codec's. Its scans and counts take a range, as in
 * `db.getRange({ ...Orders.range(where), reverse: true, limit: 10 })`, and without one cover that index alone.
 */
export function lmdbOpen<Codec extends LmdbIndexCodec, RootValue, RootKey extends LmdbKey, Value = RootValue>(
  root: LmdbRoot<RootValue, RootKey>,
  codec: Codec,
  options: LmdbOpenOptions,
): LmdbIndex<Codec, Value> {
  const index = codec as LmdbIndexCodec<unknown>;
  const refuse = (problem: string): TypeError => new TypeError(`lmdbOpen for ${index.name}: ${problem}`);
  if (typeof options?.name !== "string") throw refuse("the options need a name");
  for (const [option, value] of Object.entries(options)) {
    if (value && Object.keys(REFUSED_OPTIONS).includes(option))
      throw refuse(`${option} cannot work: ${REFUSED_OPTIONS[option]}`);
  }
  const shared = options.sharedStructuresKey;
  if (shared !== undefined && !(ArrayBuffer.isView(shared) && shared.length === 1 && shared[0] === 0)) {
    throw refuse("sharedStructuresKey must be Uint8Array.of(0), which is no key of any index");
  }
  const opened: unknown = root.openDB({ ...options, keyEncoder: lmdbKeys<object>(index) });
  if (opened === undefined) throw refuse(`there is no database ${JSON.stringify(options.name)}`);

  const db = opened as Database & { maxKeySize: number };
  const { getRange, getKeys, getCount, getKeysCount, prefetch } = db;
  const scan = (given: LmdbScan<unknown, string> = {}): unknown => {
    // lmdb's own call for the values of one key, under `dupSort`.
    if ("valuesForKey" in given) return getRange.call(db, given as RangeOptions);
    // lmdb would ignore an option that it does not know, and scan more than was meant.
    const unknown = Object.keys(given).find((name) => !BOUND_OPTIONS.includes(name) && !SCAN_OPTIONS.includes(name));
    if (unknown !== undefined)
      throw refuse(`a scan has no option ${JSON.stringify(unknown)}: give it ${index.name}.range(where)`);
    return getRange.call(db, { ...given, ...boundsOf(selectedBy(index, given), given.reverse, db.maxKeySize) });
  };
  return Object.assign(db, {
    getRange: scan,
    // These write to their options, so they get a copy.
    getKeys: (given?: RangeOptions) => getKeys.call(db, { ...given }),
    getCount: (given?: RangeOptions) => getCount.call(db, { ...given }),
    getKeysCount: (given?: RangeOptions) => getKeysCount.call(db, { ...given }),
    // lmdb would take a key with columns called `key` and `value` for a pair. `getMany` comes through here too.
    prefetch: (keys: unknown[], done?: () => void) =>
      prefetch.call(
        db,
        keys.map((key) => (ArrayBuffer.isView(key) ? (key as Uint8Array) : index.encode(key))),
        done,
      ),
    // lmdb's own would keep the writes that came before a throw, such as a `KeyError`.
    transaction: db.childTransaction,
  }) as never;
}

/** The bytes of `view` from `start` up to `end`. */
interface ByteSpan {
  readonly view: DataView;
  start: number;
  end: number;
}

function viewOf(bytes: Target): View {
  return bytes[VIEW] ?? withView(bytes, false)[VIEW]!;
}

/** Keys as plain bytes. While there is a `visitor`, a key that is read goes to it instead. */
function byteKeys(reading: { visitor: KeyVisitor | null }): LmdbKeys<Uint8Array | ByteSpan> {
  return {
    writeKey(key, target, start) {
      const length = ArrayBuffer.isView(key) ? key.length : key.end - key.start;
      const end = start + length;
      const view = viewOf(target);
      if (!ArrayBuffer.isView(key)) copySpan(key.view, key.start, key.end, view, start);
      else if (length > 64 || end > view.size) copyKey(key, target, start);
      else for (let at = 0; at < length; at++) view.setUint8(start + at, key[at]!);
      if (end + 12 > view.size) return padded(target, end);
      view.setInt32(end, 0);
      view.setFloat64(end + 4, 0);
      return end;
    },
    readKey(source, start, end) {
      if (reading.visitor) {
        reading.visitor(viewOf(source), start, end);
        return NO_BYTES;
      }
      const key = new Uint8Array(end - start);
      for (let at = start; at < end; at++) key[at - start] = source[at]!;
      return key;
    },
  };
}

/** lmdb stores the part from `start` up to `end`, and remembers where the array lies in memory. */
type MarkedBytes = Uint8Array & { start: number; end: number };

function marked(buffer: ArrayBufferLike): MarkedBytes {
  return Object.assign(new Uint8Array(buffer), { start: 0, end: 0 });
}

const EMPTY_VALUE = /* @__PURE__ */ marked(/* @__PURE__ */ new ArrayBuffer(8));

/** Within a transaction, where `put` is done with a key and a value when it returns, so one of each serves them all. */
function putPacked(db: Database<Uint8Array, Uint8Array>, { keys, values, order }: PackedWrites): void {
  const key: ByteSpan = { view: keys.view, start: 0, end: 0 };
  const value = values ? marked(values.buffer) : EMPTY_VALUE;
  const put = db.put.bind(db);
  for (let at = 0; at < order.length; at++) {
    const item = order[at]!;
    key.start = keys.offsets[item]!;
    key.end = keys.offsets[item + 1]!;
    if (values) {
      value.start = values.offsets[item]!;
      value.end = values.offsets[item + 1]!;
    }
    put(key as never, value);
  }
}

/** Values as plain bytes. lmdb lends a decoder one large array with `length` overridden, so this one copies. */
function byteValues(): { encode(value: Uint8Array): Uint8Array; decode(lent: Uint8Array): Uint8Array } {
  let views: StartViews | undefined;
  return {
    encode: (value) => value,
    decode(lent) {
      const { length } = lent;
      if (length === 0) return NO_BYTES;
      if (length > LONGEST_POOLED) return pooledCopy(lent.subarray(0, length));
      if (views?.bytes !== lent) views = { bytes: lent, byLength: [] };
      return pooledCopy(startOf(views, length));
    },
  };
}

/** No object literal: V8 would learn from a bulk load that those live long, and every later scan would pay a quarter more. */
class LmdbRead implements StoreRead {
  declare readonly key: Uint8Array;
  declare readonly value: Uint8Array | undefined;

  constructor(key: Uint8Array, value: Uint8Array | undefined) {
    this.key = key;
    this.value = value;
  }
}

/** A store for `openTables`, in the sub-database `tables` unless another is named. Several processes may share it. */
export function lmdbStore<RootValue, RootKey extends LmdbKey>(
  root: LmdbRoot<RootValue, RootKey>,
  options: { name?: string | undefined } = {},
): TableStore {
  const { name = "tables", ...others } = options;
  if (typeof options !== "object" || typeof name !== "string" || Object.keys(others).length > 0) {
    throw new TypeError("lmdbStore: expected { name } as the options");
  }
  const reading: { visitor: KeyVisitor | null } = { visitor: null };
  // The encoding is named, or the root's would be inherited.
  const settings = { name, keyEncoder: byteKeys(reading), encoder: byteValues(), encoding: "binary" } as const;
  const opened: unknown = root.openDB(settings);
  if (opened === undefined) throw new TypeError(`lmdbStore: there is no database ${JSON.stringify(name)}`);
  const db = opened as Database<Uint8Array, Uint8Array> & { maxKeySize: number };
  const { maxKeySize } = db;

  const storedAt = (key: Uint8Array): Uint8Array | undefined => (key.length > maxKeySize ? undefined : db.get(key));
  const get = (keys: readonly Uint8Array[]): StoreRead[] => keys.map((key) => new LmdbRead(key, storedAt(key)));
  get.packed = (keys: PackedBytes): (Uint8Array | undefined)[] => {
    const key: ByteSpan = { view: keys.view, start: 0, end: 0 };
    const values = new Array<Uint8Array | undefined>(keys.length);
    for (let at = 0; at < values.length; at++) {
      key.start = keys.offsets[at]!;
      key.end = keys.offsets[at + 1]!;
      values[at] = key.end - key.start > maxKeySize ? undefined : db.get(key as never);
    }
    return values;
  };
  const optionsOf = (range: StoreScan): RangeOptions =>
    Object.assign(boundsOf(range, range.reverse, maxKeySize), { reverse: range.reverse, limit: range.limit });
  const scan = (range: StoreScan): StoreRead[] => {
    const found: StoreRead[] = [];
    for (const read of db.getRange(optionsOf(range))) found.push(read);
    return found;
  };
  scan.eachKey = (range: StoreScan, visit: KeyVisitor): void => {
    reading.visitor = visit;
    try {
      for (const _ of db.getKeys(optionsOf(range)));
    } finally {
      reading.visitor = null;
    }
  };
  const allHold = (reads: readonly StoreRead[]): boolean =>
    reads.every(({ key, value, gapEnd }) =>
      gapEnd ? scan({ gte: key, lt: gapEnd, reverse: false, limit: 1 }).length === 0 : sameBytes(storedAt(key), value),
    );
  /** Runs within a write transaction. */
  const apply = (reads: readonly StoreRead[], writes: StoreWrites): CommitOutcome => {
    if (!allHold(reads)) return "conflict";
    const { packed, loose } = writes.parts ?? { packed: [], loose: [...writes] };
    // Before any write, since lmdb cannot take one back under `useWritemap`.
    const longest = Math.max(
      loose.reduce((most, { key }) => Math.max(most, key.length), 0),
      ...packed.map(({ keys, order }) => longestItem(keys, order)),
    );
    if (longest > maxKeySize) return { tooLarge: `a key has ${longest} bytes, and lmdb takes ${maxKeySize}` };
    // lmdb's outer transaction keeps the writes that came before a throw. This inner one rolls them back.
    db.transactionSync(() => {
      for (const part of packed) putPacked(db, part);
      for (const { key, value } of loose) {
        if (value) db.putSync(key, value.length === 0 ? EMPTY_VALUE : value);
        else db.removeSync(key);
      }
    });
    return "committed";
  };
  const store: TableStore = {
    batchSize: 32768,
    checksGaps: true,
    get,
    scan,
    count: (range) => db.getKeysCount(boundsOf(range, false, maxKeySize)),
    commit(reads, writes) {
      if (writes.length > 0) return db.transaction(() => apply(reads, writes));
      // Reads keep one snapshot for a turn of the event loop, and another process may have written since.
      db.resetReadTxn();
      return allHold(reads) ? "committed" : "conflict";
    },
    exclusively: async (work) => db.transaction(() => work({ ...store, commit: apply })),
  };
  return store;
}
