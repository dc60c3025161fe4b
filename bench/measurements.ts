// Each measurement runs in a process of its own, so that no other has shaped the engine's view of any contender.
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { getHeapStatistics } from "node:v8";
import { open } from "lmdb";
import { loadCities } from "../examples/city-data.js";
import { lmdbKeys } from "../generated/stores/lmdb.js";
import { fdbTuple, freshLoops, generated, indexEncoderFor, orderedBinary, peersFor } from "./contenders.js";
import { MIXED, type SYMMETRY_TYPES } from "./schemas.js";
import { median, type Round, race, type Timings } from "./timing.js";
import { inputs, ROW_COUNT, type Row, WORKLOADS, type WorkloadName } from "./workloads.js";

/** Figures by what was measured, then by contender. */
export type Result = Record<string, Timings>;

const meanLength = (keys: Uint8Array[]): number => keys.reduce((sum, key) => sum + key.length, 0) / keys.length;

async function workload(name: WorkloadName): Promise<Result> {
  const { rows, tuples } = inputs(WORKLOADS[name]);
  const codec = (await generated(name)).K!;
  const own = await freshLoops();
  const ownKeys = rows.map((row) => codec.encode(row));
  const encodeInto: Record<string, Round> = { centimal: own.writeLoop(codec.encodeInto, rows) };
  const encode: Record<string, Round> = { centimal: own.callLoop(codec.encode, rows) };
  const decodeFrom: Record<string, Round> = { centimal: own.readLoop(codec.decodeFrom, ownKeys) };
  const bytes: Timings = { centimal: meanLength(ownKeys) };
  for (const [peerName, peer] of Object.entries(peersFor(WORKLOADS[name], tuples))) {
    const [writing, reading] = [await freshLoops(), await freshLoops()];
    const keys = tuples.map((tuple) => peer.encode(tuple));
    encodeInto[peerName] = writing.writeLoop(peer.encodeInto, tuples);
    encode[peerName] = writing.callLoop(peer.encode, tuples);
    decodeFrom[peerName] = peer.readKey ? reading.readLoop(peer.readKey, keys) : reading.callLoop(peer.decode, keys);
    bytes[peerName] = meanLength(keys);
  }
  return {
    encodeInto: race(encodeInto, ROW_COUNT),
    encode: race(encode, ROW_COUNT),
    decodeFrom: race(decodeFrom, ROW_COUNT),
    bytes,
  };
}

/**
 * The first workload against its hardest rivals: fixed-width stores, index-encoder's column writers called bare, and
 * ordered-binary in a process where it has met no other call and no other buffer.
 */
async function floor(): Promise<Result> {
  const { rows, tuples } = inputs(WORKLOADS.ids);
  const view = new DataView(new ArrayBuffer(4096));
  const fixed = (row: Row, _: Buffer, offset: number): number => {
    view.setUint32(offset, row.a as number);
    view.setFloat64(offset + 4, row.b as number);
    view.setUint32(offset + 12, row.c as number);
    return offset + 16;
  };
  const { encodings } = indexEncoderFor(WORKLOADS.ids.encodings);
  const bare = (tuple: unknown[], buffer: Buffer, start: number): number => {
    const state = { start, end: buffer.length, buffer };
    for (let at = 0; at < 3; at++) encodings[at].encode(state, tuple[at]);
    return state.start;
  };
  const contenders = {
    centimal: (await freshLoops()).writeLoop((await generated("ids")).K!.encodeInto, rows),
    fixed: (await freshLoops()).writeLoop(fixed, rows),
    alone: (await freshLoops()).writeLoop(orderedBinary.writeKey, tuples),
    bare: (await freshLoops()).writeLoop(bare, tuples),
  };
  return { encodeInto: race(contenders, ROW_COUNT) };
}

async function queries(): Promise<Result> {
  const { rows, tuples } = inputs(WORKLOADS.ids);
  const codec = (await generated("ids")).K!;
  const index = indexEncoderFor(WORKLOADS.ids.encodings);
  const [own, first, second] = [await freshLoops(), await freshLoops(), await freshLoops()];
  const compare = {
    centimal: own.compareLoop(codec.compare, rows),
    "ordered-binary": first.compareLoop(orderedBinary.compareKeys, tuples),
  };
  const range = {
    centimal: own.callLoop(
      codec.range,
      rows.map(({ a }) => ({ a })),
    ),
    "fdb-tuple": first.callLoop(
      fdbTuple.range,
      tuples.map(([a]) => [a]),
    ),
    "index-encoder": second.callLoop(
      (query) => index.encodeRange(query),
      tuples.map(([a]) => ({ gte: [a], lte: [a] })),
    ),
  };
  const between = {
    centimal: own.callLoop(
      codec.range,
      rows.map(({ a, b }) => ({ a, b: { gte: b, lt: (b as number) + 1e6 } })),
    ),
    "index-encoder": second.callLoop(
      (query) => index.encodeRange(query),
      tuples.map(([a, b]) => ({ gte: [a, b], lt: [a, (b as number) + 1e6] })),
    ),
  };
  return {
    compare: race(compare, ROW_COUNT),
    "range of a prefix": race(range, ROW_COUNT),
    "range between two values": race(between, ROW_COUNT),
  };
}

/** Twenty indexes in turn, five targets of both kinds, and one call site that sees them all. */
async function mixed(): Promise<Result> {
  const module = await generated("mixed");
  const data = new Map([...new Set(MIXED)].map((name) => [name, inputs(WORKLOADS[name])]));
  const jobs = Array.from({ length: ROW_COUNT }, (_, at) => {
    const { rows, tuples } = data.get(MIXED[at % 20]!)!;
    const codec = module[`K${at % 20}`]!;
    const [row, tuple] = [rows[at]!, tuples[at]!];
    // Both kinds of array must reach every index, so the target's turn has a period that 20 does not share.
    const kind = (bytes: Uint8Array): Uint8Array =>
      at % 3 ? Buffer.from(bytes) : new Uint8Array([...bytes, 0, 0, 0, 0]).subarray(0, -4);
    return {
      codec,
      row,
      tuple,
      slot: at % 7,
      ours: kind(codec.encode(row)),
      theirs: kind(orderedBinary.toBufferKey(tuple)),
    };
  });
  const makeTargets = (): Uint8Array[] =>
    Array.from({ length: 7 }, (_, slot) => (slot % 2 ? Buffer.alloc(4096) : new Uint8Array(4096)));
  const [ownTargets, peerTargets] = [makeTargets(), makeTargets()];
  const { writeKey, toBufferKey, readKey } = orderedBinary;
  type Job = (typeof jobs)[number];
  const pair = async (own: (job: Job) => unknown, peer: (job: Job) => unknown): Promise<Timings> =>
    race(
      {
        centimal: (await freshLoops()).callLoop(own, jobs),
        "ordered-binary": (await freshLoops()).callLoop(peer, jobs),
      },
      ROW_COUNT,
      60,
      40,
    );
  return {
    encodeInto: await pair(
      (job) => job.codec.encodeInto(job.row, ownTargets[job.slot]!, 8),
      (job) => writeKey(job.tuple, peerTargets[job.slot], 8),
    ),
    encode: await pair(
      (job) => job.codec.encode(job.row),
      (job) => toBufferKey(job.tuple),
    ),
    decodeFrom: await pair(
      (job) => job.codec.decodeFrom(job.ours, 0, job.ours.length),
      (job) => readKey(job.theirs, 0, job.theirs.length),
    ),
  };
}

async function symmetry(type: (typeof SYMMETRY_TYPES)[number]): Promise<Result> {
  const { rows } = inputs(WORKLOADS[({ int: "ids", float: "floats", text: "texts" } as const)[type]]);
  const signed = (sign: number): Row[] =>
    rows.map(({ a, b, c }) =>
      type === "text"
        ? { a, b, c }
        : { a: sign * Math.abs(a as number), b: sign * Math.abs(b as number), c: sign * (c as number) },
    );
  const writing: Record<string, Round> = {};
  const reading: Record<string, Round> = {};
  for (const variant of type === "text" ? ["asc", "desc"] : ["asc", "desc", "negative"]) {
    const codec = (await generated(`${type}-${variant}`)).K!;
    const loops = await freshLoops();
    const own = signed(variant === "negative" ? -1 : 1);
    writing[variant] = loops.writeLoop(codec.encodeInto, own);
    reading[variant] = loops.readLoop(
      codec.decodeFrom,
      own.map((row) => codec.encode(row)),
    );
  }
  return { encodeInto: race(writing, ROW_COUNT), decodeFrom: race(reading, ROW_COUNT) };
}

/** Heap growth over a warm round. `encode` is there to show that the method sees an allocation. */
async function allocation(): Promise<Result> {
  const codec = (await generated("allocation")).K!;
  const rows = inputs(WORKLOADS.name).rows.map(({ a, b, c }, at) => ({
    a: c,
    b,
    c: at % 3 ? "x" : "y",
    d: at % 2 === 0,
    e: a,
  }));
  const loops = await freshLoops();
  const grown = (round: Round): number => {
    const samples = Array.from({ length: 60 }, () => {
      const before = getHeapStatistics().used_heap_size;
      round();
      return (getHeapStatistics().used_heap_size - before) / ROW_COUNT;
    });
    return median(samples.slice(30).filter((growth) => growth >= 0));
  };
  return {
    bytes: {
      encodeInto: grown(loops.writeLoop(codec.encodeInto, rows)),
      encode: grown(loops.callLoop(codec.encode, rows)),
    },
  };
}

/** A round trip of one large value: nanoseconds, and the bytes of arrays that encoding takes, for each byte. */
async function large(): Promise<Result> {
  const { Text, Binary } = await generated("large");
  const result: Result = {};
  for (const megabytes of [1, 10]) {
    const size = megabytes * 1e6;
    for (const [type, codec, a] of [
      ["text", Text!, Buffer.alloc(size, "aé").toString("utf8", 0, size - 1)],
      ["bytes", Binary!, new Uint8Array(size).fill(7)],
    ] as const) {
      const trip = (): number => {
        const key = codec.encode({ a });
        return (codec.decodeFrom(key, 0, key.length).a as string).length;
      };
      const { time } = race({ time: trip }, size, 9, 3);
      const memory = median(
        Array.from({ length: 5 }, () => {
          gc!();
          gc!();
          const before = process.memoryUsage().arrayBuffers;
          codec.encode({ a });
          return (process.memoryUsage().arrayBuffers - before) / size;
        }),
      );
      result[`${megabytes} MB of ${type}`] = { time: time!, memory };
    }
  }
  return result;
}

/** The cities by name, population and id, in a new LMDB for each round. */
async function lmdb(): Promise<Result> {
  const codec = (await generated("lmdb")).K!;
  const rows = loadCities().map(({ name, population, id }) => ({ a: name, b: population, c: id }));
  const setups = {
    centimal: { options: { keyEncoder: lmdbKeys(codec) }, keys: rows },
    "ordered-binary": { options: {}, keys: rows.map(({ a, b, c }) => [a, b, c]) },
  };
  const samples: Record<string, Record<string, number[]>> = { "load, ms": {}, "scan, ms": {}, "file, MB": {} };
  for (let round = 0; round < 11; round++) {
    for (const [name, { options, keys }] of Object.entries(setups)) {
      const folder = mkdtempSync(join(tmpdir(), "centimal-bench-"));
      const root = open({ path: folder, noSync: true });
      const db = root.openDB<string>({ name: "cities", encoding: "string", ...options });
      const timed = (work: () => void): number => {
        const start = performance.now();
        work();
        return performance.now() - start;
      };
      const load = timed(() =>
        db.transactionSync(() => {
          for (const key of keys) db.putSync(key as never, "");
        }),
      );
      const scan = timed(() => {
        let count = 0;
        for (const key of db.getKeys()) if (key) count++;
        if (count !== keys.length) throw new Error(`${name} lost rows`);
      });
      await root.close();
      for (const [figure, value] of Object.entries({
        "load, ms": load,
        "scan, ms": scan,
        "file, MB": statSync(join(folder, "data.mdb")).size / 1e6,
      })) {
        samples[figure]![name] = [...(samples[figure]![name] ?? []), value];
      }
      rmSync(folder, { recursive: true });
    }
  }
  const medians = (byName: Record<string, number[]>): Timings =>
    Object.fromEntries(Object.entries(byName).map(([name, values]) => [name, median(values)]));
  return Object.fromEntries(Object.entries(samples).map(([figure, byName]) => [figure, medians(byName)]));
}

export const MEASUREMENTS = { workload, floor, queries, mixed, symmetry, allocation, large, lmdb };
