import { getHeapStatistics } from "node:v8";
import { freshLoops, generated } from "./contenders.js";
import { median, type Result, type Round, race } from "./timing.js";
import { inputs, ROW_COUNT, WORKLOADS } from "./workloads.js";

/** Heap growth over a warm round. `encode` is there to show that the method sees an allocation. */
export async function allocation(): Promise<Result> {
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
export async function large(): Promise<Result> {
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
