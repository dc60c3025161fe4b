// A store within a store, where an old dump is brought up to date before any of its rows reaches the tables.
import { RangeReader, ReadSizer } from "../store/batches.js";
import { joinBytes, sameBytes, textAsBytes } from "../store/bytes.js";
import type { StoreRead, StoreWrite, StoreWrites, TableStore } from "../store/contract.js";
import { TableError } from "../store/errors.js";
import { rangeOfPrefix, rangePast } from "../store/ranges.js";
import { BatchCommitter } from "../transaction/batch-committer.js";
import { type CommitTarget, commitWithRetries } from "../transaction/commit.js";

/** Goes before each of its keys. Alone, it holds the random name of the load that has the area. */
export const STAGING_PREFIX: readonly number[] = [0xff, 0xff, 0, 0];

/** A store has one. So what a killed load has left is cleared by the next, and of two at once the later goes on. */
export class StagingArea {
  readonly store: TableStore;
  private readonly target: CommitTarget;
  private readonly ownerKey = Uint8Array.from(STAGING_PREFIX);
  private readonly name = textAsBytes(Math.random().toString(36).slice(2));
  private ownership: StoreRead | undefined = undefined;

  constructor(target: CommitTarget) {
    const { store } = target;
    const outer = (key: Uint8Array): Uint8Array => joinBytes(STAGING_PREFIX, key);
    const outerReads = (reads: readonly StoreRead[]): StoreRead[] => [
      ...reads.map((read) => ({ ...read, key: outer(read.key), ...(read.gapEnd && { gapEnd: outer(read.gapEnd) }) })),
      this.ownership!,
    ];
    const outerWrites = (writes: StoreWrites): StoreWrite[] =>
      Array.from(writes, ({ key, value }) => ({ key: outer(key), value }));
    const inner = async (answer: StoreRead[] | Promise<StoreRead[]>): Promise<StoreRead[]> => {
      const reads = await answer;
      await this.requireOwnership();
      return reads.map((read) => ({ ...read, key: read.key.subarray(STAGING_PREFIX.length) }));
    };
    this.target = target;
    this.store = {
      ...(store.batchSize !== undefined && { batchSize: store.batchSize }),
      checksGaps: store.checksGaps ?? false,
      get: (keys) => inner(store.get(keys.map(outer))),
      scan: (range) => inner(store.scan({ ...range, gte: outer(range.gte), lt: outer(range.lt) })),
      limitPassed: (reads, writes) => store.limitPassed?.(outerReads(reads), outerWrites(writes)),
      commit: (reads, writes) => store.commit(outerReads(reads), outerWrites(writes)),
    };
  }

  /** Takes it over, and empties it. */
  async take(): Promise<void> {
    await commitWithRetries(this.target, async (tx) => tx.set(this.ownerKey, this.name));
    await this.clear(false);
    await this.requireOwnership();
  }

  /** Empties it, unless another load has taken it over. */
  release(): Promise<void> {
    return this.clear(true);
  }

  private clear(givesUp: boolean): Promise<void> {
    const { ownerKey } = this;
    const [all, sizer] = [rangePast(rangeOfPrefix(ownerKey), ownerKey, false), new ReadSizer("rows")];
    return new BatchCommitter(this.target).repeat(
      async (tx, count) => {
        if (!sameBytes((await tx.get([ownerKey]))[0]!.value, this.name)) return false;
        const found = await new RangeReader(tx.store, [all], sizer).next(count);
        for (const { key } of found) tx.set(key, undefined);
        if (found.length === 0 && givesUp) tx.set(ownerKey, undefined);
        return found.length > 0;
      },
      (hadKeys) => hadKeys,
    );
  }

  private async requireOwnership(): Promise<void> {
    [this.ownership] = await this.target.store.get([this.ownerKey]);
    if (sameBytes(this.ownership!.value, this.name)) return;
    const problem = "another load of an earlier version has begun on this store. Load one at a time";
    throw new TableError("conflict", problem, { store: "load" });
  }
}
