import {
  type Codec,
  checkRoundTrip,
  freshLoops,
  freshPeer,
  generated,
  indexEncoderFor,
  peersFor,
} from "./contenders.js";
import { MIXED, type SYMMETRY_TYPES } from "./schemas.js";
import { type Result, type Round, race, type Timings } from "./timing.js";
import { inputs, ROW_COUNT, type Row, WORKLOADS, type WorkloadName } from "./workloads.js";

const meanLength = (keys: Uint8Array[]): number => keys.reduce((sum, key) => sum + key.length, 0) / keys.length;

/** Each operation of each contender has a copy of the contender's code to itself. */
export async function workload(name: WorkloadName): Promise<Result> {
  const { rows, tuples } = inputs(WORKLOADS[name]);
  const codec = async (): Promise<Codec> => (await generated(name)).K!;
  const own = await freshLoops();
  const ownKeys = rows.map((await codec()).encode);
  const encodeInto: Record<string, Round> = { centimal: own.writeLoop((await codec()).encodeInto, rows) };
  const encode: Record<string, Round> = { centimal: own.callLoop((await codec()).encode, rows) };
  const decodeFrom: Record<string, Round> = { centimal: own.readLoop((await codec()).decodeFrom, ownKeys) };
  const bytes: Timings = { centimal: meanLength(ownKeys) };
  const [preparers, writers, encoders, readers] = [0, 1, 2, 3].map(() => peersFor(WORKLOADS[name]));
  for (const [peer, preparer] of Object.entries(preparers!)) {
    const [writing, reading] = [await freshLoops(), await freshLoops()];
    const keys = tuples.map((tuple) => preparer.encode(tuple));
    const { readKey, decode } = readers![peer]!;
    checkRoundTrip(preparer, tuples[0]!);
    encodeInto[peer] = writing.writeLoop(writers![peer]!.encodeInto, tuples);
    encode[peer] = writing.callLoop(encoders![peer]!.encode, tuples);
    decodeFrom[peer] = readKey ? reading.readLoop(readKey, keys) : reading.callLoop(decode, keys);
    bytes[peer] = meanLength(keys);
  }
  return {
    encodeInto: race(encodeInto, ROW_COUNT),
    encode: race(encode, ROW_COUNT),
    decodeFrom: race(decodeFrom, ROW_COUNT),
    bytes,
  };
}

/** The first workload against its hardest rivals: fixed-width stores, and index-encoder's column writers called bare. */
export async function floor(): Promise<Result> {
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
    bare: (await freshLoops()).writeLoop(bare, tuples),
  };
  return { encodeInto: race(contenders, ROW_COUNT) };
}

/** The first workload in a module that imports its helpers, against one that has its own copy. */
export async function sharing(): Promise<Result> {
  const { rows } = inputs(WORKLOADS.ids);
  const both = async (
    loop: (loops: Awaited<ReturnType<typeof freshLoops>>, codec: Codec) => Round,
  ): Promise<Timings> => {
    const round = async (name: string): Promise<Round> => loop(await freshLoops(), (await generated(name)).K!);
    return race({ centimal: await round("sharing"), "own copy": await round("ids") }, ROW_COUNT);
  };
  return {
    encodeInto: await both((loops, codec) => loops.writeLoop(codec.encodeInto, rows)),
    encode: await both((loops, codec) => loops.callLoop(codec.encode, rows)),
    decodeFrom: await both((loops, codec) => loops.readLoop(codec.decodeFrom, rows.map(codec.encode))),
  };
}

export async function queries(): Promise<Result> {
  const { rows, tuples } = inputs(WORKLOADS.ids);
  const calls = async <Input>(call: (input: Input) => unknown, given: Input[]): Promise<Round> =>
    (await freshLoops()).callLoop(call, given);
  const ours = async (queries: Row[]): Promise<Round> => calls((await generated("ids")).K!.range, queries);
  const indexEncoder = (queries: object[]): Promise<Round> => {
    const index = indexEncoderFor(WORKLOADS.ids.encodings);
    return calls((query) => index.encodeRange(query), queries);
  };
  const compare = {
    centimal: (await freshLoops()).compareLoop((await generated("ids")).K!.compare, rows),
    "ordered-binary": (await freshLoops()).compareLoop(freshPeer("ordered-binary").compareKeys, tuples),
  };
  const prefix = {
    centimal: await ours(rows.map(({ a }) => ({ a }))),
    "fdb-tuple": await calls(
      freshPeer("fdb-tuple").range,
      tuples.map(([a]) => [a]),
    ),
    "index-encoder": await indexEncoder(tuples.map(([a]) => ({ gte: [a], lte: [a] }))),
  };
  const between = {
    centimal: await ours(rows.map(({ a, b }) => ({ a, b: { gte: b, lt: (b as number) + 1e6 } }))),
    "index-encoder": await indexEncoder(tuples.map(([a, b]) => ({ gte: [a, b], lt: [a, (b as number) + 1e6] }))),
  };
  return {
    compare: race(compare, ROW_COUNT),
    "range of a prefix": race(prefix, ROW_COUNT),
    "range between two values": race(between, ROW_COUNT),
  };
}

/** Twenty indexes in turn, seven targets of both kinds, and one call site that sees them all. */
export async function mixed(): Promise<Result> {
  const [module, writers, encoders, readers] = await Promise.all([0, 1, 2, 3].map(() => generated("mixed")));
  const orderedBinary = freshPeer("ordered-binary");
  const data = new Map([...new Set(MIXED)].map((name) => [name, inputs(WORKLOADS[name])]));
  // Neither 3 nor 7 divides 20, so every index meets every kind of source and every target.
  const source = (bytes: Uint8Array, at: number): Uint8Array =>
    at % 3 ? Buffer.from(bytes) : new Uint8Array([...bytes, 0, 0, 0, 0]).subarray(0, -4);
  // Each list is made in one go and read in order, so that the codecs are timed and not the cache.
  const each = <Item>(make: (input: ReturnType<typeof inputs>, row: number, at: number) => Item): Item[] =>
    Array.from({ length: ROW_COUNT }, (_, at) => make(data.get(MIXED[at % 20]!)!, Math.floor(at / data.size), at));
  const codecAt = (at: number, copy = module): Codec => copy![`K${at % 20}`]!;
  const ours = each(({ rows }, row, at) => source(codecAt(at).encode(rows[row]!), at));
  const theirs = each(({ tuples }, row, at) => source(orderedBinary.toBufferKey(tuples[row]), at));
  const jobs = each(({ rows, tuples }, row, at) => ({
    writer: codecAt(at, writers),
    encoder: codecAt(at, encoders),
    reader: codecAt(at, readers),
    row: rows[row]!,
    tuple: tuples[row]!,
    slot: at % 7,
    ours: ours[at]!,
    theirs: theirs[at]!,
  }));
  const makeTargets = (): Uint8Array[] =>
    Array.from({ length: 7 }, (_, slot) => (slot % 2 ? Buffer.alloc(4096) : new Uint8Array(4096)));
  const [ownTargets, peerTargets] = [makeTargets(), makeTargets()];
  const [{ writeKey }, { toBufferKey }, { readKey }] = [0, 1, 2].map(() => freshPeer("ordered-binary"));
  type Job = (typeof jobs)[number];
  const pair = async (own: (job: Job) => unknown, peer: (job: Job) => unknown): Promise<Timings> =>
    race(
      {
        centimal: (await freshLoops()).callLoop(own, jobs),
        "ordered-binary": (await freshLoops()).callLoop(peer, jobs),
      },
      ROW_COUNT,
      21,
      20,
    );
  return {
    encodeInto: await pair(
      (job) => job.writer.encodeInto(job.row, ownTargets[job.slot]!, 8),
      (job) => writeKey(job.tuple, peerTargets[job.slot], 8),
    ),
    encode: await pair(
      (job) => job.encoder.encode(job.row),
      (job) => toBufferKey(job.tuple),
    ),
    decodeFrom: await pair(
      (job) => job.reader.decodeFrom(job.ours, 0, job.ours.length),
      (job) => readKey(job.theirs, 0, job.theirs.length),
    ),
  };
}

export async function symmetry(type: (typeof SYMMETRY_TYPES)[number]): Promise<Result> {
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
