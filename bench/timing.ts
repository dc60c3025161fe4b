export type Timings = Record<string, number>;

/** Figures by what was measured, then by contender. */
export type Result = Record<string, Timings>;

/** A round does its work once and gives a number that depends on every result. */
export type Round = () => number;

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!;
}

/** Median nanoseconds for each of the `count` operations of a round. The contenders take turns, in a varying order. */
export function race(contenders: Record<string, Round>, count: number, rounds = 21, warmUp = 4): Timings {
  const entries = Object.entries(contenders).map(([name, run]) => ({ name, run, times: [] as number[] }));
  for (let round = -warmUp; round < rounds; round++) {
    for (const { name, run, times } of entries) {
      // Untimed: it absorbs the cold caches and the garbage that the contender before has left.
      run();
      const start = performance.now();
      const digest = run();
      if (round >= 0) times.push(((performance.now() - start) * 1e6) / count);
      if (Number.isNaN(digest)) throw new Error(`${name} gave no result`);
    }
    entries.push(...entries.splice(Math.floor(Math.random() * entries.length), 1));
  }
  return Object.fromEntries(entries.map(({ name, times }) => [name, median(times)]));
}

/** `samples` has the times of each contender, by figure. */
export function mediansOf(samples: Record<string, Record<string, number[]>>): Result {
  const medians = (byName: Record<string, number[]>): Timings =>
    Object.fromEntries(Object.entries(byName).map(([name, times]) => [name, median(times)]));
  return Object.fromEntries(Object.entries(samples).map(([figure, byName]) => [figure, medians(byName)]));
}
