import type { StoreRead } from "../store/contract.js";
import { type ErrorContext, hasCode } from "../store/errors.js";
import { BatchCommitter } from "./batch-committer.js";
import { type CommitTarget, commitFailure, type Settled } from "./commit.js";
import type { ByteTransaction } from "./transaction.js";

/** A write that succeeds or fails as a whole. */
export interface QueuedWrite<Result> {
  /** Keys that it is likely to read. Those of all the writes in a commit are loaded together. */
  readonly keys: readonly Uint8Array[];
  readonly errorContext: ErrorContext;
  /** What those keys most likely hold, if it can tell that of all. */
  likelyReads?(): readonly StoreRead[] | undefined;
  /** It runs again after a conflict, with `isRetry` set. If it throws, its writes are taken back. */
  run(tx: ByteTransaction, isRetry: boolean): Promise<Result>;
}

export interface WaitingWrite<Result = unknown> {
  readonly write: QueuedWrite<Result>;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/**
 * Commits writes in the order of their arrival, one commit at a time. The writes that arrive during a commit share the
 * next. Each sees those before it, and one that fails is rolled back alone.
 */
export class CommitQueue {
  private readonly committer: BatchCommitter;
  private waiting: WaitingWrite[] = [];
  private isDraining = false;

  constructor(target: CommitTarget) {
    this.committer = new BatchCommitter(target, Infinity);
  }

  get isIdle(): boolean {
    return !this.isDraining;
  }

  submit<Result>(write: QueuedWrite<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ write, resolve, reject });
      if (!this.isDraining) void this.drain();
    });
  }

  /** Resolves once the writes that were submitted so far have ended, whether or not they succeeded. */
  async flushed(): Promise<void> {
    if (this.isDraining) await this.submit({ keys: [], errorContext: {}, run: async () => {} }).catch(() => {});
  }

  private async drain(): Promise<void> {
    this.isDraining = true;
    while (this.waiting.length > 0) {
      // The caller may be about to make more writes, which can then join the first.
      await undefined;
      const writes = this.waiting;
      this.waiting = [];
      for (let done = 0; done < writes.length; ) done += await this.commitFrom(writes, done);
    }
    this.isDraining = false;
  }

  /** Commits as many of the writes from `start` on as fit into one commit, answers them, and gives their count. */
  private async commitFrom(writes: WaitingWrite[], start: number): Promise<number> {
    let group: WaitingWrite[] | undefined;
    try {
      const outcomes = await this.committer.commit((tx, count, conflicts) => {
        group = writes.slice(start, start + count);
        return runEach(tx, group, conflicts > 0);
      }, writes.length - start);
      for (let at = 0; at < outcomes.length; at++) {
        const outcome = outcomes[at]!;
        if ("error" in outcome) group![at]!.reject(outcome.error);
        else group![at]!.resolve(outcome.result);
      }
    } catch (error) {
      // A store can fail before any write has run, as when it is closed.
      group ??= writes.slice(start);
      // Each write gets an error that names its own row.
      const unknown = hasCode(error, "outcome-unknown") && { unknown: (error as { cause?: unknown }).cause };
      for (const { write, reject } of group) reject(unknown ? commitFailure(unknown, write.errorContext) : error);
    }
    return group!.length;
  }
}

export async function runEach(
  tx: ByteTransaction,
  group: WaitingWrite[],
  isRetry: boolean,
): Promise<Settled<unknown>[]> {
  tx.reads.mayGuess = !isRetry && tx.store.checksGuesses === true;
  if (tx.reads.mayGuess) guessIfAllCan(tx, group);
  const keys: Uint8Array[] = [];
  for (const { write } of group) for (const key of write.keys) keys.push(key);
  await tx.load(keys);
  const outcomes: Settled<unknown>[] = [];
  for (const { write } of group) {
    tx.writes.setSavepoint();
    try {
      outcomes.push({ result: await write.run(tx, isRetry) });
    } catch (error) {
      // The group has read too much, which is no fault of this write's. It is tried again in halves.
      if (hasCode(error, "too-large") && tx.reads.isOverBudget) throw error;
      tx.rollBack();
      outcomes.push({ error });
    }
  }
  tx.errorContext = group[0]!.write.errorContext;
  return outcomes;
}

/** If any write has to read, the keys of the others come with that request, and no guess can be wrong. */
export function guessIfAllCan(tx: ByteTransaction, group: WaitingWrite[]): void {
  const guesses: (readonly StoreRead[])[] = [];
  for (const { write } of group) {
    const reads = write.keys.length === 0 ? [] : write.likelyReads?.();
    if (reads === undefined) return;
    guesses.push(reads);
  }
  for (const reads of guesses) for (const read of reads) tx.reads.guess(read);
}
