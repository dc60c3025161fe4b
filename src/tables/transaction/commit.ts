// Every write is optimistic: it reads, works out its writes, and commits them if what it read still holds.
import { ReadSizer } from "../store/batches.js";
import type { CommitOutcome, TableStore } from "../store/contract.js";
import { type ErrorContext, messageOf, TableError } from "../store/errors.js";
import { pause } from "../store/timers.js";
import { ByteTransaction } from "./transaction.js";
import type { Watchers } from "./watchers.js";

export const MAX_ATTEMPTS = 100;

/** In milliseconds: the longest pause between attempts. */
export const MAX_BACKOFF = 100;

/** Where commits go, and who has to hear of them. */
export interface CommitTarget {
  readonly store: TableStore;
  readonly watchers: Watchers;
  /** How many commits have been sent there, so that what was read before one can be told from what was read since. */
  readonly sent: { count: number };
  /** Set for work that waits for the caller's code, which must not hold up other programs. */
  readonly avoidsLock?: true;
}

/** How a piece of work ended, kept until it is known to count. */
export type Settled<Result> = { result: Result } | { error: unknown };

export function unwrap<Result>(settled: Settled<Result>): Result {
  if ("error" in settled) throw settled.error;
  return settled.result;
}

/** Waits before the next attempt, for a random time that grows with the conflicts so far. The first retry is at once. */
export function backOff(conflicts: number): Promise<void> | undefined {
  return conflicts > 1 ? pause(Math.random() * Math.min(2 ** conflicts / 4, MAX_BACKOFF)) : undefined;
}

/** Runs `work` on a transaction. If it throws, the writes are dropped and the reads are kept. */
export async function settle<Result>(tx: ByteTransaction, work: () => Promise<Result>): Promise<Settled<Result>> {
  try {
    return { result: await work() };
  } catch (error) {
    // It may have thrown because it read stale data. So its reads are validated too, and it runs again if they changed.
    tx.discardWrites();
    return { error };
  }
}

/** The one place where writes reach a store. It gives false for a conflict, and throws for any other failure. */
export async function sendCommit({ store, watchers, sent }: CommitTarget, tx: ByteTransaction): Promise<boolean> {
  const [reads, writes] = [tx.reads.dependencies, tx.writes.changes()];
  if (reads.length + writes.length === 0) return true;
  const tooLarge = writes.length > 0 && store.limitPassed?.(reads, writes);
  let outcome: CommitOutcome | undefined;
  try {
    outcome = tooLarge ? { tooLarge } : await store.commit(reads, writes);
  } finally {
    sent.count++;
    // A commit that threw may have been made all the same.
    if (outcome !== "conflict" && !("tooLarge" in Object(outcome))) watchers.tell(writes, outcome === "committed");
  }
  // A refusal says nothing of the reads. With the right ones in place of a guess, the commit might fit.
  if (outcome === "conflict" || (tx.reads.hasGuessed && "tooLarge" in Object(outcome))) return false;
  if (outcome !== "committed") throw commitFailure(outcome, tx.errorContext);
  tx.afterCommit?.();
  return true;
}

/** Runs `work` and commits, again and again until nothing that it read has changed meanwhile. */
export async function commitWithRetries<Result>(
  target: CommitTarget,
  work: (tx: ByteTransaction, conflicts: number) => Promise<Result>,
  sizer: ReadSizer = new ReadSizer("rows"),
): Promise<Result> {
  const { store } = target;
  for (let conflicts = 0; ; ) {
    const unlock = conflicts > 0 && !target.avoidsLock ? await store.lockUntilCommit?.() : undefined;
    const tx = new ByteTransaction(store, sizer);
    try {
      const settled = await settle(tx, () => work(tx, conflicts));
      if (await sendCommit(target, tx)) return unwrap(settled);
    } finally {
      unlock?.();
    }
    if (++conflicts === MAX_ATTEMPTS)
      throw new TableError("conflict", `what it read kept changing, through ${MAX_ATTEMPTS} attempts`, tx.errorContext);
    await backOff(conflicts);
  }
}

export function commitFailure(outcome: Exclude<CommitOutcome, string>, context: ErrorContext): TableError {
  if (typeof outcome === "object" && outcome !== null && "tooLarge" in outcome) {
    return new TableError("too-large", `nothing was written: ${outcome.tooLarge}`, context);
  }
  const cause = outcome?.unknown ?? `the store's commit gave ${messageOf(outcome)}`;
  const problem = `the store may or may not have committed: ${typeof cause === "string" ? cause : messageOf(cause)}`;
  return new TableError("outcome-unknown", problem, { ...context, cause });
}
