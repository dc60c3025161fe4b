import type { TableStore } from "../store/contract.js";
import { type ErrorContext, hasCode } from "../store/errors.js";
import { BatchCommitter, commitFailure, type Settled } from "./commit.js";
import { KeySlots } from "./key-slots.js";
import type { ByteTransaction } from "./transaction.js";

/** A write that succeeds or fails as a whole. */
export interface QueuedWrite<Result> {
  /** Keys that it is likely to read. Those of all the writes in a commit are loaded together. */
  readonly keys: readonly Uint8Array[];
  readonly errorContext: ErrorContext;
  /** It runs again after a conflict, with `isRetry` set. */
  run(tx: ByteTransaction, isRetry: boolean): Promise<Result>;
  /** Writes in a row that have the same one, and unlike first keys, are first tried in one go. */
  readonly team?: WriteTeam | undefined;
}

/** Runs many small writes faster than one by one. */
export interface WriteTeam {
  /** Gives the outcome that each would have had by itself. Where it cannot be sure of those, it throws or gives null. */
  runTogether(tx: ByteTransaction, writes: QueuedWrite<unknown>[]): Promise<Settled<unknown>[] | null>;
}

/** The most writes that are tried in one go. If one of them fails in a way that needs it, all are run again alone. */
export const TEAM_SIZE = 256;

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

  constructor(store: TableStore) {
    this.committer = new BatchCommitter(store, Infinity, true);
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
  const keys: Uint8Array[] = [];
  for (let at = 0; at < group.length && !tx.store.isLocked; at++) {
    const wanted = group[at]!.write.keys;
    for (let place = 0; place < wanted.length; place++) keys.push(wanted[place]!);
  }
  await tx.load(keys);
  const outcomes: Settled<unknown>[] = [];
  while (outcomes.length < group.length) {
    const writes = teamFrom(group, outcomes.length);
    const together = writes.length > 1 && (await tried(tx, () => writes[0]!.team!.runTogether(tx, writes)));
    if (together && "result" in together && together.result) outcomes.push(...together.result);
    else {
      if (together) tx.writes.rollBackToSavepoint();
      for (const write of writes) outcomes.push(await tried(tx, () => write.run(tx, isRetry)));
    }
  }
  tx.errorContext = group[0]!.write.errorContext;
  return outcomes;
}

/** The write at `start`, and those after it that can go with it. */
export function teamFrom(group: WaitingWrite[], start: number): QueuedWrite<unknown>[] {
  const { team } = group[start]!.write;
  if (!team || group[start + 1]?.write.team !== team) return [group[start]!.write];
  const writes: QueuedWrite<unknown>[] = [];
  const firstKeys = new KeySlots();
  for (let at = start; at < group.length && writes.length < TEAM_SIZE; at++) {
    const { write } = group[at]!;
    if (write.team !== team || firstKeys.add(write.keys[0]!) < writes.length) break;
    writes.push(write);
  }
  return writes;
}

/** Runs `work`, and takes back its writes if it fails. */
export async function tried<Result>(tx: ByteTransaction, work: () => Promise<Result>): Promise<Settled<Result>> {
  tx.writes.setSavepoint();
  try {
    return { result: await work() };
  } catch (error) {
    // The group has read too much, which is no fault of this write's. It is tried again in halves.
    if (hasCode(error, "too-large") && tx.reads.isOverBudget) throw error;
    tx.writes.rollBackToSavepoint();
    return { error };
  }
}
