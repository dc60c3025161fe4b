import { compareBytes, isBytes } from "../runtime/buffers.js";
import { describe, KeyError } from "../runtime/errors.js";
import { successor } from "../runtime/query/draft.js";
import { joinBytes, plainBytes } from "../tables/store/bytes.js";
import type { StoreRead, StoreWrites, TableStore } from "../tables/store/contract.js";

export type { KeyErrorCode } from "../runtime/errors.js";
export type { Bytes } from "../runtime/types.js";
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
export interface DenokvCodec<Key, Accepted> {
  readonly name: string;
  encode(key: Accepted): Uint8Array;
  decode(bytes: Uint8Array): Key;
}

/** A key of one part. */
export type DenokvKey = [Uint8Array];

export interface DenokvKeys<Key, Accepted = Key> {
  encode(key: Accepted): DenokvKey;
  decode(stored: readonly unknown[]): Key;
}

const MAX_KEY_SIZE = 2046;

const MAX_VALUE_SIZE = 65_536;

/** The most keys of one `getMany`, and the most entries of one batch of a `list`. */
const MAX_GET_MANY = 10;

const MAX_LIST_BATCH = 500;

/** Deno KV escapes each `00`, so that counts twice. */
function storedSize(bytes: Uint8Array): number {
  return bytes.reduce((size, byte) => size + (byte === 0 ? 2 : 1), 0);
}

/** Converts between a codec's keys and Deno KV's. */
export function denokvKeys<Key, Accepted>(codec: DenokvCodec<Key, Accepted>): DenokvKeys<Key, Accepted> {
  return {
    encode(key) {
      const bytes = codec.encode(key);
      if (storedSize(bytes) > MAX_KEY_SIZE) throw new KeyError("key-too-long", keyTooLarge(bytes), codec.name);
      return [bytes];
    },
    decode(stored) {
      const part: unknown = Array.isArray(stored) && stored.length === 1 && stored[0];
      if (isBytes(part)) return codec.decode(part);
      throw new KeyError("malformed-key", `expected a key of one Uint8Array, got ${describe(stored)}`, codec.name);
    },
  };
}

function keyTooLarge(key: Uint8Array): string {
  return `a key has ${storedSize(key)} bytes, each 00 counting twice, and Deno KV takes ${MAX_KEY_SIZE}`;
}

/** In place of a bound that is too long, the least key above it that fits. No stored key lies between the two. */
function fitted(bound: Uint8Array): Uint8Array {
  let size = 0;
  for (const [at, byte] of bound.entries()) {
    if (size === MAX_KEY_SIZE) return successor(bound, at);
    size += byte === 0 ? 2 : 1;
    if (size > MAX_KEY_SIZE) return joinBytes(bound.subarray(0, at), [1]);
  }
  return bound;
}

/** The selector for `list`. To scan in reverse, pass `{ reverse: true }` beside it. */
export function denokvRange({ gte, lt }: { gte: Uint8Array; lt: Uint8Array }): { start: DenokvKey; end: DenokvKey } {
  return { start: [fitted(compareBytes(gte, lt) < 0 ? gte : lt)], end: [fitted(lt)] };
}

export interface DenokvEntry {
  key: readonly unknown[];
  value: unknown;
  versionstamp: string | null;
}

export interface DenokvAtomic {
  check(check: { key: DenokvKey; versionstamp: string | null }): unknown;
  set(key: DenokvKey, value: Uint8Array): unknown;
  delete(key: DenokvKey): unknown;
  commit(): Promise<{ ok: boolean }>;
}

/** What `denokvStore` needs of a `Deno.Kv`, or of one from `@deno/kv`. */
export interface DenokvDatabase {
  getMany(keys: readonly DenokvKey[]): Promise<readonly DenokvEntry[]>;
  list(
    selector: { start: DenokvKey; end: DenokvKey },
    options: { limit: number; batchSize: number; reverse: boolean },
  ): AsyncIterable<DenokvEntry>;
  atomic(): DenokvAtomic;
}

function readOf({ key, value, versionstamp }: DenokvEntry): StoreRead {
  const [bytes] = key;
  if (key.length !== 1 || !isBytes(bytes) || !(versionstamp === null || isBytes(value))) {
    throw new TypeError("denokvStore: other code has written among the keys that start with a Uint8Array");
  }
  return { key: plainBytes(bytes), value: isBytes(value) ? plainBytes(value) : undefined, version: versionstamp };
}

function fits(key: Uint8Array): boolean {
  return storedSize(key) <= MAX_KEY_SIZE;
}

async function readAll(kv: DenokvDatabase, keys: readonly Uint8Array[]): Promise<StoreRead[]> {
  const pieces: DenokvKey[][] = [];
  for (const [at, key] of keys.filter(fits).entries()) {
    if (at % MAX_GET_MANY === 0) pieces.push([]);
    pieces[pieces.length - 1]!.push([key]);
  }
  // The last key must be read no earlier than the others.
  const last = pieces.pop();
  const entries = (await Promise.all(pieces.map((piece) => kv.getMany(piece)))).flat();
  if (last) entries.push(...(await kv.getMany(last)));
  let next = 0;
  return keys.map((key) => (fits(key) ? readOf(entries[next++]!) : { key, value: undefined }));
}

/** The limit that a write passes, if there is one. Those on a whole commit differ by client, which checks them itself. */
function limitPassed(writes: StoreWrites): string | undefined {
  for (const { key, value } of writes) {
    if (!fits(key)) return keyTooLarge(key);
    if (value && value.length > MAX_VALUE_SIZE)
      return `a value has ${value.length} bytes, and Deno KV takes ${MAX_VALUE_SIZE}`;
  }
  return undefined;
}

/** A store for `openTables`. It uses the keys that start with a `Uint8Array`, and leaves all others alone. */
export function denokvStore(kv: DenokvDatabase): TableStore {
  // Nothing tells which client this is, so each refusal lowers the guess.
  let mostChecks = Infinity;
  return {
    batchSize: 96,
    get: (keys) => readAll(kv, keys),
    async scan(range) {
      const { limit, reverse } = range;
      const found: StoreRead[] = [];
      const options = { limit, reverse, batchSize: Math.min(limit, MAX_LIST_BATCH) };
      for await (const entry of kv.list(denokvRange(range), options)) found.push(readOf(entry));
      return found;
    },
    limitPassed: (_reads, writes) => limitPassed(writes),
    async commit(reads, writes) {
      const tooManyChecks = `the commit depends on ${reads.length} keys, and Deno KV checks 100, or 10 in @deno/kv`;
      const tooLarge = reads.length > mostChecks ? tooManyChecks : limitPassed(writes);
      if (tooLarge) return { tooLarge };
      const atomic = kv.atomic();
      for (const { key, version } of reads)
        if (fits(key)) atomic.check({ key: [key], versionstamp: version as string | null });
      for (const { key, value } of writes) {
        if (value) atomic.set([key], value);
        else atomic.delete([key]);
      }
      try {
        return (await atomic.commit()).ok ? "committed" : "conflict";
      } catch (error) {
        // Deno says "Too many checks", and @deno/kv "TooManyChecks", perhaps with a stack after it.
        const { message } = error as Error;
        if (/too ?many ?checks/i.test(message)) {
          mostChecks = reads.length - 1;
          return { tooLarge: tooManyChecks };
        }
        if (/too ?(many ?mutations|large)/i.test(message))
          return { tooLarge: `Deno KV says: ${message.split("\n")[0]}` };
        if (writes.length === 0) throw error;
        return { unknown: error };
      }
    },
  };
}
