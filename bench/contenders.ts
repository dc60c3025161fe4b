import { deepStrictEqual } from "node:assert";
import { createRequire } from "node:module";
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

export const orderedBinary = require("ordered-binary");
export const fdbTuple = require("fdb-tuple");
export const IndexEncoder = require("index-encoder");

/** For a peer whose documented API has no way to write into a buffer. */
function copying(encode: Peer["encode"]): Peer["encodeInto"] {
  return (tuple, target, offset) => {
    const key = encode(tuple);
    target.set(key, offset);
    return offset + key.length;
  };
}

export function indexEncoderFor(encodings: string[]): InstanceType<typeof IndexEncoder> {
  return new IndexEncoder(encodings.map((name) => IndexEncoder[name]));
}

/** The peers that can do a workload, each shown to round-trip it. None has descending columns, so all store ascending. */
export function peersFor({ encodings, without = [] }: Workload, tuples: unknown[][]): Record<string, Peer> {
  const { toBufferKey, writeKey, fromBufferKey, readKey } = orderedBinary;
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
  // ordered-binary gives a bigint back as a number where that is exact.
  const plain = (tuple: unknown[]): unknown[] =>
    tuple.map((value) => (Number.isInteger(value) ? BigInt(value as number) : value));
  for (const peer of Object.values(peers))
    deepStrictEqual(plain(peer.decode(peer.encode(tuples[0]!))), plain(tuples[0]!));
  return peers;
}

/** A generated module, which the parent process has compiled beside this one. */
export async function generated(name: string): Promise<Record<string, Codec>> {
  return import(new URL(`./${name}.keys.mjs`, import.meta.url).href);
}

let copies = 0;

export async function freshLoops(): Promise<typeof import("./loops.js")> {
  return import(new URL(`./loops.mjs?${++copies}`, import.meta.url).href);
}
