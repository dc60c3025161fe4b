// A database whose keys are a codec's, and whose scans take its ranges.
import type {
  Database,
  Key as LmdbKey,
  DatabaseOptions as LmdbOptions,
  RootDatabase as LmdbRoot,
  RangeIterable,
  RangeOptions,
} from "lmdb";
import { compareBytes } from "../../runtime/buffers.js";
import { type Admitted, BEFORE_ALL_KEYS, lmdbKeys } from "./keys.js";
import { refuseReadOnly } from "./lock.js";
import { boundsOf, type LmdbByteRange, rangesByStart } from "./ranges.js";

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

/** A `transaction` that rolls back after a throw. */
function rollingBack(db: Database, { useWritemap }: { useWritemap?: boolean }): Database["transaction"] {
  if (!db.childTransaction) return async () => refuseReadOnly("lmdbOpen");
  // A write map has no child transactions. There, only a synchronous one can be rolled back.
  return useWritemap ? async (work) => db.transactionSync(work) : db.childTransaction;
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
    transaction: rollingBack(db, root as { useWritemap?: boolean }),
  }) as never;
}
