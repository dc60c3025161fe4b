import { deepStrictEqual } from "node:assert";
import { createRequire } from "node:module";
import type { EncodedKeys } from "../generated/standalone/shop.js";
import type { Row, Workload } from "./workloads.js";

const require = createRequire(import.meta.url);

export interface Codec {
  encode(row: Row): Uint8Array;
  encodeInto(row: Row, target: Uint8Array, offset: number): number;
  decodeFrom(source: Uint8Array, start: number, end: number): Row;
  compare(a: Row, b: Row): number;
  range(where: Row, page?: Row): unknown;
}

/** Every peer behind the same three calls. `readKey` is set where it can read from part of a buffer. */
export interface Peer {
  encode(tuple: unknown[]): Buffer;
  encodeInto(tuple: unknown[], target: Buffer, offset: number): number;
  decode(key: Buffer): unknown[];
  readKey?(source: Buffer, start: number, end: number): unknown;
}

/** A copy of a peer that has met no call yet. A function that has seen one kind of input and one buffer is at its best. */
export function freshPeer(name: "ordered-binary" | "fdb-tuple" | "index-encoder"): ReturnType<typeof require> {
  for (const path of Object.keys(require.cache)) if (path.includes(name)) delete require.cache[path];
  return require(name);
}

/** For a peer whose documented API has no way to write into a buffer. */
function copying(encode: Peer["encode"]): Peer["encodeInto"] {
  return (tuple, target, offset) => {
    const key = encode(tuple);
    target.set(key, offset);
    return offset + key.length;
  };
}

export function indexEncoderFor(encodings: string[]): ReturnType<typeof require> {
  const IndexEncoder = freshPeer("index-encoder");
  return new IndexEncoder(encodings.map((name) => IndexEncoder[name]));
}

/** New copies of the peers that can do a workload. None has descending columns, so all store ascending. */
export function peersFor({ encodings, without = [] }: Workload): Record<string, Peer> {
  const { toBufferKey, writeKey, fromBufferKey, readKey } = freshPeer("ordered-binary");
  const fdbTuple = freshPeer("fdb-tuple");
  const peers: Record<string, Peer> = {
    "ordered-binary": { encode: toBufferKey, encodeInto: writeKey, decode: fromBufferKey, readKey },
    "fdb-tuple": { encode: fdbTuple.pack, encodeInto: copying(fdbTuple.pack), decode: fdbTuple.unpack },
  };
  if (encodings) {
    const index = indexEncoderFor(encodings);
    const encode = (tuple: unknown[]): Buffer => index.encode(tuple);
    peers["index-encoder"] = { encode, encodeInto: copying(encode), decode: (key) => index.decode(key) };
  }
  for (const name of without) delete peers[name];
  return peers;
}

export function checkRoundTrip(peer: Peer, tuple: unknown[]): void {
  // ordered-binary gives a bigint back as a number where that is exact.
  const plain = (values: unknown[]): unknown[] =>
    values.map((value) => (Number.isInteger(value) ? BigInt(value as number) : value));
  deepStrictEqual(plain(peer.decode(peer.encode(tuple))), plain(tuple));
}

export type EncodeMany = (codec: Codec, rows: Row[], options?: { sort: boolean }) => EncodedKeys;

let copies = 0;

/** A new copy of a generated module, which the parent process has compiled beside this one. */
export async function generated(name: string): Promise<Record<string, Codec> & { encodeMany: EncodeMany }> {
  return import(new URL(`./${name}.keys.mjs?${++copies}`, import.meta.url).href);
}

export async function freshLoops(): Promise<typeof import("./loops.js")> {
  return import(new URL(`./loops.mjs?${++copies}`, import.meta.url).href);
}
