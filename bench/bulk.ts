import { freshPeer, generated, peersFor } from "./contenders.js";
import { median, type Result, type Round, race } from "./timing.js";
import { inputs, type Row, WORKLOADS } from "./workloads.js";

const BULK_ROWS = 100_000;

const SHARED = Buffer.alloc(100, "a").toString();

/** Many keys at once, all of them kept, as for a batch of writes. */
export async function bulk(): Promise<Result> {
  const { rows, tuples } = inputs(WORKLOADS.ids, BULK_ROWS);
  const ours = async (sort: boolean): Promise<Round> => {
    const { K, encodeMany } = await generated("ids");
    return () => encodeMany(K!, rows, { sort }).bytes.length;
  };
  const plain: Record<string, Round> = { centimal: await ours(false) };
  for (const [name, { encode }] of Object.entries(peersFor(WORKLOADS.ids))) {
    plain[name] = () => tuples.map((tuple) => encode(tuple)).length;
  }
  const { compareKeys, toBufferKey } = freshPeer("ordered-binary");
  const sorted = {
    centimal: await ours(true),
    "ordered-binary": () => tuples.toSorted(compareKeys).map((tuple) => toBufferKey(tuple)).length,
  };
  return { encodeMany: race(plain, BULK_ROWS, 7, 2), "with sort": race(sorted, BULK_ROWS, 7, 2) };
}

/** Time and the memory of arrays, for each key, as the rows grow tenfold. */
export async function scaling(): Promise<Result> {
  const { K, encodeMany } = await generated("name");
  const { rows } = inputs(WORKLOADS.name, 1_000_000);
  const shapes: Record<string, (row: Row) => Row> = {
    "place names": (row) => row,
    "all equal": () => rows[0]!,
    "100 shared bytes first": ({ b, c }) => ({ a: SHARED, b, c }),
  };
  const result: Result = {};
  for (const [shape, make] of Object.entries(shapes)) {
    for (const count of [100_000, 1_000_000]) {
      const batch = rows.slice(0, count).map(make);
      const samples = [0, 1, 2].map(() => {
        gc!();
        gc!();
        const [before, start] = [process.memoryUsage().arrayBuffers, performance.now()];
        encodeMany(K!, batch, { sort: true });
        return { time: (performance.now() - start) * 1e6, memory: process.memoryUsage().arrayBuffers - before };
      });
      result[`${count.toLocaleString("en-US")} rows, ${shape}`] = {
        time: median(samples.map(({ time }) => time)) / count,
        memory: Math.max(...samples.map(({ memory }) => memory)) / count,
      };
    }
  }
  return result;
}
