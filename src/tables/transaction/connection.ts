import { ReadSizer } from "../store/batches.js";
import type { StoreReader, TableStore } from "../store/contract.js";
import { TableError } from "../store/errors.js";
import type { ByteRange } from "../store/ranges.js";
import { sharingReads } from "../store/shared-reads.js";
import { type StoreSnapshot, shortcutsOf } from "../store/shortcuts.js";
import { backOff, type CommitTarget, MAX_ATTEMPTS, settle, unwrap } from "./commit.js";
import { type CountedRange, dependOnCounted } from "./counts.js";
import { type HeldKeys, HOLD_PATIENCE, KeyHold, KeyHolds } from "./holds.js";
import { CommitQueue, type QueuedWrite } from "./queue.js";
import { ByteTransaction } from "./transaction.js";
import { Watchers } from "./watchers.js";

/** A transaction is given up once its hold has lapsed in so many attempts in a row, each with twice the patience. */
export const MAX_LAPSES = 4;

/** One attempt of a transaction that runs the caller's code. */
export interface TransactionAttempt {
  readonly tx: ByteTransaction;
  /** What it reads from, on a store that has snapshots. */
  readonly snapshot: StoreSnapshot | undefined;
  readonly counted: CountedRange[];
  /** Takes each key that the attempt reads or writes. */
  readonly hold: KeyHold;
  /** Whether an earlier attempt has failed. */
  readonly isRetry: boolean;
  /** The keys that it writes. Its commit waits for older holds on them. */
  readonly targets: HeldKeys[];
  /** Work that is done in the commit itself, on what the store holds by then. If it gives false, the attempt has failed. */
  lastStep: ((commit: ByteTransaction) => Promise<boolean>) | undefined;
}

/** This program's way to write to a store. Writes to one key take effect in the order of their calls. */
export class StoreConnection implements CommitTarget {
  readonly store: TableStore;
  /** For the queries outside a transaction. */
  readonly reader: StoreReader;
  readonly watchers: Watchers;
  readonly sent = { count: 0 };
  /** Kept for as long as any table is in use: see specimens.ts. */
  specimens: unknown;
  private readonly queue: CommitQueue;
  private readonly holds = new KeyHolds();
  private readonly sizer = new ReadSizer("rows");

  constructor(store: TableStore) {
    this.store = store;
    this.reader = sharingReads(store);
    this.watchers = new Watchers(store);
    this.queue = new CommitQueue(this);
  }

  /** A write to one key, or to some key in a range. */
  write<Result>(keys: HeldKeys, write: QueuedWrite<Result>): Promise<Result> {
    if (this.holds.isEmpty) return this.queue.submit(write);
    if (!("gte" in keys)) return this.holds.afterOlder(this.holds.nextTicket(), [keys], () => this.queue.submit(write));
    // It may wait for the hold on another key than its own, and a later write to that must not pass it meanwhile.
    const hold = new KeyHold(this.holds);
    hold.add(keys);
    return this.holds.afterOlder(hold.ticket, [keys], () => {
      // Not at once, or a long line of these would wake each other within one stack.
      void Promise.resolve().then(() => hold.release());
      return this.queue.submit(write);
    });
  }

  /** A job that makes its own commits within these ranges. It awaits `turn` before the first, to follow earlier writes. */
  async writeRanges<Result>(
    ranges: readonly ByteRange[],
    job: (turn: Promise<void>, hold: KeyHold) => Promise<Result>,
  ): Promise<Result> {
    const hold = new KeyHold(this.holds);
    for (const range of ranges) hold.add(range);
    const turn = this.holds.afterOlder(hold.ticket, ranges, () => this.queue.flushed());
    try {
      return await job(turn, hold);
    } finally {
      hold.release();
    }
  }

  /** Runs `work` outside the queue, which must not wait for the caller's code, until what it did can be committed. */
  async transact<Result>(work: (attempt: TransactionAttempt) => Promise<Result>): Promise<Result> {
    const hold = new KeyHold(this.holds);
    try {
      for (let attempts = 1, lapses = 0; ; attempts++) {
        const attempt = this.begin(attempts > 1, hold);
        const settled = await settle(attempt.tx, () => work(attempt));
        if (this.needsNoCommit(attempt) || (await this.commit(attempt))) return unwrap(settled);

        lapses = hold.isHeld ? 0 : lapses + 1;
        if (lapses === MAX_LAPSES || attempts === MAX_ATTEMPTS)
          throw new TableError("conflict", repeatedConflict(attempts), attempt.tx.errorContext);
        hold.renew(Math.max(HOLD_PATIENCE, 2 * hold.idleTime));
        await backOff(attempts);
      }
    } finally {
      hold.release();
    }
  }

  /** The caller has to release the attempt's hold. */
  begin(isRetry: boolean, hold: KeyHold = new KeyHold(this.holds)): TransactionAttempt {
    const snapshot = shortcutsOf(this.store)?.takeSnapshot?.();
    const tx = new ByteTransaction(this.store, this.sizer, snapshot?.reader);
    return { tx, snapshot, counted: [], hold, isRetry, targets: [], lastStep: undefined };
  }

  /** Resolves once the writes that wait in the queue have ended. */
  flushed(): Promise<void> {
    return this.queue.flushed();
  }

  /** The attempt joins the queue as one write. It gives false if something that it read has changed. */
  async commit({ tx, counted, hold, targets, lastStep }: TransactionAttempt): Promise<boolean> {
    if (counted.length > 0 && !(await dependOnCounted(tx.reads, this.store, counted))) return false;
    const write: QueuedWrite<boolean> = {
      keys: [],
      errorContext: tx.errorContext,
      async run(group, isRetry) {
        const holds = (await group.absorb(tx, !isRetry)) && (!lastStep || (await lastStep(group)));
        if (!holds) group.rollBack();
        return holds;
      },
    };
    return this.holds.afterOlder(hold.ticket, targets, () => this.queue.submit(write));
  }

  /** It has only read, nothing has been written since, and no write that was called before it is still on its way. */
  private needsNoCommit({ snapshot, targets }: TransactionAttempt): boolean {
    return targets.length === 0 && this.queue.isIdle && snapshot?.verdict() === "current";
  }
}

export function repeatedConflict(attempts: number): string {
  return (
    `what it read kept changing, through ${attempts} attempts. If the transaction itself writes to a row that it has ` +
    "read, it must do so through tx: a write on db is no part of it, and is applied again with each attempt"
  );
}

/** Tables that are opened on one store object share their connection, and so the order of their writes. */
export const connections: WeakMap<TableStore, StoreConnection> = /* @__PURE__ */ new WeakMap();

export function connectionTo(store: TableStore): StoreConnection {
  if (!connections.has(store)) connections.set(store, new StoreConnection(store));
  return connections.get(store)!;
}
