// What tables need of a client, and how they read through it.
import { isBytes } from "../../runtime/buffers.js";
import { plainBytes } from "../../tables/store/bytes.js";
import type { StoreRead, StoreScan } from "../../tables/store/contract.js";
import { type DenokvKey, denokvRange, fits } from "./keys.js";

/** The most keys of one `getMany`, and the most entries of one batch of a `list`. */
const MAX_GET_MANY = 10;

const MAX_LIST_BATCH = 500;

export interface DenokvEntry {
  key: readonly unknown[];
  value: unknown;
  versionstamp: string | null;
}

export interface DenokvAtomic {
  check(check: { key: DenokvKey; versionstamp: string | null }): unknown;
  set(key: DenokvKey, value: Uint8Array, options?: { expireIn: number }): unknown;
  delete(key: DenokvKey): unknown;
  commit(): Promise<{ ok: boolean; versionstamp?: string }>;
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

export async function readAll(kv: DenokvDatabase, keys: readonly Uint8Array[]): Promise<StoreRead[]> {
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

export async function readRange(kv: DenokvDatabase, range: StoreScan): Promise<StoreRead[]> {
  const { limit, reverse } = range;
  const found: StoreRead[] = [];
  const options = { limit, reverse, batchSize: Math.min(limit, MAX_LIST_BATCH) };
  for await (const entry of kv.list(denokvRange(range), options)) found.push(readOf(entry));
  return found;
}
