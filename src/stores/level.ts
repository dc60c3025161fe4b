import { ownCopy, plainBytes, sameBytes } from "../tables/store/bytes.js";
import type { CommitOutcome, StoreRead, StoreReader, StoreScan, TableStore } from "../tables/store/contract.js";
import { type StoreSnapshot, snapshotByRevision, withShortcuts } from "../tables/store/shortcuts.js";
import { spansToCount } from "../tables/store/spans.js";

export type {
  CommitOutcome,
  KeyVisitor,
  PackedBytes,
  PackedWrites,
  StoreGet,
  StoreRead,
  StoreScan,
  StoreScanner,
  StoreWrite,
  StoreWrites,
  TableStore,
} from "../tables/store/contract.js";

/** What this adapter needs of a generated codec. */
export interface LevelCodec<Key> {
  name: string;
  encode(key: Key): Uint8Array;
  decode(bytes: Uint8Array): Key;
}

export interface LevelKeys<Key> {
  name: string;
  format: "view";
  encode(key: Key): Uint8Array;
  decode(bytes: Uint8Array): Key;
}

/** The keys of a level database. */
export type LevelKeyOf<Database> = Database extends { keyEncoding(): { decode: (data: never) => infer Key } }
  ? Key
  : never;

// An iterator may seek to a key or to bytes, such as a prefix. level's types allow only what its range was given in.
// @ts-ignore where abstract-level is not among a project's own dependencies, there is nothing to add to
declare module "abstract-level" {
  interface AbstractIterator<TDatabase, K, V> {
    seek(target: K | Uint8Array | LevelKeyOf<TDatabase>): void;
  }
  interface AbstractKeyIterator<TDatabase, K> {
    seek(target: K | Uint8Array | LevelKeyOf<TDatabase>): void;
  }
  interface AbstractValueIterator<TDatabase, K, V> {
    seek(target: K | Uint8Array | LevelKeyOf<TDatabase>): void;
  }
}

/** level keeps every encoding that it meets, so each codec gets only one. */
const encodings = /* @__PURE__ */ new WeakMap<object, unknown>();

/** level knows an encoding by its name. The count is global, since a program may hold several copies of this file. */
function uniqueName(index: string): string {
  const counts = globalThis as Record<symbol, number | undefined>;
  const made = Symbol.for("centimal.levelKeys");
  counts[made] = (counts[made] ?? 0) + 1;
  return `centimal-${index}#${counts[made]}`;
}

/** The `keyEncoding` option for a codec. Bytes, such as range bounds, pass through as they are. */
export function levelKeys<Key>(codec: LevelCodec<Key>): LevelKeys<Key> {
  if (!encodings.has(codec)) {
    const encoding: LevelKeys<Key> = {
      name: uniqueName(codec.name),
      format: "view",
      encode: (key) => (ArrayBuffer.isView(key) ? (key as unknown as Uint8Array) : codec.encode(key)),
      decode: codec.decode,
    };
    encodings.set(codec, encoding);
  }
  return encodings.get(codec) as LevelKeys<Key>;
}

/**
 * Options for `iterator`, `keys`, `values` and `clear`. A plain range works too, but level then types the keys that
 * it returns as bytes. This also picks the index, where a database holds several.
 */
export function levelRange<Key, Options extends object = Record<never, never>>(
  codec: LevelCodec<Key>,
  range: { gte: Uint8Array; lt: Uint8Array },
  options?: Options & { reverse?: boolean; limit?: number },
): Options & { gte: Key; lt: Key; keyEncoding: LevelKeys<Key> } {
  return { ...(options as Options), gte: range.gte as Key, lt: range.lt as Key, keyEncoding: levelKeys(codec) };
}

/** Makes a call take and give bytes, whatever encodings the database has. */
export interface LevelViews {
  keyEncoding: "view";
  valueEncoding: "view";
}

export type LevelWrite = { type: "put"; key: Uint8Array; value: Uint8Array } | { type: "del"; key: Uint8Array };

/** What `levelStore` needs of a database or a sublevel. */
export interface LevelDatabase {
  getMany(keys: Uint8Array[], options: LevelViews): Promise<unknown[]>;
  iterator(options: LevelViews & { gte: Uint8Array; lt: Uint8Array; reverse: boolean; limit: number }): {
    all(): Promise<unknown[]>;
  };
  batch(writes: LevelWrite[], options: LevelViews & LevelStoreOptions): Promise<void>;
}

export interface LevelStoreOptions {
  /** Makes each commit wait for the disk, so that it survives a crash of the machine. */
  sync?: boolean | undefined;
}

const VIEWS: LevelViews = { keyEncoding: "view", valueEncoding: "view" };

/** Each call of `sublevel` gives a new object for the same keys. In abstract-level 1, it has its parent as `db`. */
function rootOf(db: object): object {
  const { parent, prefix, db: formerParent } = db as { parent?: object; prefix?: unknown; db?: object };
  const above = parent ?? (typeof prefix === "string" ? formerParent : undefined);
  return above ? rootOf(above) : db;
}

/** The last commit's end is kept on the database under this name, where all copies of this file find it. */
const LAST_COMMIT = "centimal.levelStore";

function lastCommitOn(db: LevelDatabase): unknown {
  return Reflect.get(rootOf(db), Symbol.for(LAST_COMMIT));
}

/** level has no transactions, so commits take turns. */
function inTurn(db: LevelDatabase, commit: () => Promise<CommitOutcome>): Promise<CommitOutcome> {
  const outcome = Promise.resolve(lastCommitOn(db)).then(commit);
  Reflect.set(
    rootOf(db),
    Symbol.for(LAST_COMMIT),
    outcome.catch(() => undefined),
  );
  return outcome;
}

/** Its reads wait for the commits that are under way, and then hold until the next one begins. */
function snapshotOf(db: LevelDatabase, { get, scan }: TableStore): StoreSnapshot {
  const ended = Promise.resolve(lastCommitOn(db));
  const reader: StoreReader = {
    get: (keys) => ended.then(() => get(keys)),
    scan: (range) => ended.then(() => scan(range)),
  };
  return snapshotByRevision(reader, () => lastCommitOn(db) ?? null);
}

/** A store for `openTables`. It has to be the only writer of its keys: level cannot guard a read against another. */
export function levelStore(db: LevelDatabase, options: LevelStoreOptions): TableStore;
export function levelStore(db: LevelDatabase): TableStore;
export function levelStore(db: LevelDatabase, options: LevelStoreOptions = {}): TableStore {
  const { sync = false, ...others } = options;
  if (typeof sync !== "boolean" || Object.keys(others).length > 0)
    throw new TypeError("levelStore: expected { sync } as the options, with true or false");
  const valuesOf = async (keys: Uint8Array[]): Promise<(Uint8Array | undefined)[]> =>
    ((await db.getMany(keys, VIEWS)) as (Uint8Array | undefined)[]).map((value) => value && plainBytes(value));
  const scan = async (range: StoreScan): Promise<StoreRead[]> => {
    const entries = (await db.iterator({ ...range, ...VIEWS }).all()) as [Uint8Array, Uint8Array][];
    return entries.map(([key, value]) => ({ key: plainBytes(key), value: plainBytes(value) }));
  };
  const allHold = async (reads: readonly StoreRead[]): Promise<boolean> => {
    const keyReads = reads.filter(({ gapEnd }) => !gapEnd);
    const present = await valuesOf(keyReads.map(({ key }) => key));
    const spans = spansToCount(reads);
    if (!spans || keyReads.some(({ value }, at) => !sameBytes(value, present[at]))) return false;
    for (const { gte, lt, found } of spans)
      if ((await scan({ gte, lt, reverse: false, limit: found.length + 1 })).length !== found.length) return false;
    return true;
  };
  const store: TableStore = {
    batchSize: 4096,
    checksGaps: true,
    checksGuesses: true,
    get: async (keys) => (await valuesOf([...keys])).map((value, at) => ({ key: keys[at]!, value })),
    scan,
    commit: (reads, writes) =>
      inTurn(db, async () => {
        if (!(await allHold(reads))) return "conflict";
        await db.batch(
          Array.from(
            writes,
            ({ key, value }): LevelWrite =>
              value ? { type: "put", key: ownCopy(key), value: ownCopy(value) } : { type: "del", key },
          ),
          sync ? { ...VIEWS, sync } : VIEWS,
        );
        return "committed";
      }),
  };
  return withShortcuts(store, { takeSnapshot: () => snapshotOf(db, store) });
}
