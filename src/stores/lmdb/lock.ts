// Runs work in lmdb's write transaction, and deals with the ways in which that can fail to end well.
import type { Database } from "lmdb";
import { messageOf } from "../../tables/store/errors.js";
import { hostTimers, pause } from "../../tables/store/timers.js";
import type { LmdbInternals } from "./stale.js";

type WritableDatabase = Pick<Database, "transaction" | "committed"> & LmdbInternals;

/** A commit of lmdb's that did not go through, or may not have. */
export class FailedCommit extends Error {
  declare readonly outcome: { tooLarge: string } | { unknown: unknown };

  constructor(cause: unknown, mayHaveLanded: boolean) {
    super(`lmdb could not commit, and the disk may be full: ${messageOf(cause)}`);
    this.outcome = mayHaveLanded ? { unknown: cause } : { tooLarge: this.message };
  }
}

/** In milliseconds. A write gives up once it has found the same transaction of the user's open at two looks in a row. */
const BETWEEN_LOOKS = 2500;

const BEHIND_OWN_TRANSACTION =
  "lmdbStore: a transaction of your own has been open for seconds, and this write has to wait for its end. " +
  "Do not await a write to tables inside root.transaction: use db.transaction, or write afterwards";

/** In milliseconds: the longest that the lock is kept for a commit. A wrapper of the store might be waiting for it. */
const LONGEST_HOLD = 1000;

/** What the stores on one of lmdb's environments know of it. */
interface Activity {
  /** The transaction that is being kept open for a commit, if any is. */
  ownTransaction: unknown;
  /** Set while it waits. It runs this work there, ends it, and resolves once that has been committed. */
  endHoldWith: (<Result>(work: () => Result) => Promise<Result>) | null;
}

const environments = /* @__PURE__ */ new WeakMap<object, Activity>();

function activityOf(db: WritableDatabase, batchesEachTurn: boolean): Activity {
  // lmdb makes a promise for each turn's batch just after this event, and drops it. If the commit failed, that would end
  // the process as an unhandled rejection. Each write still has a promise of its own.
  if (batchesEachTurn)
    db.on("beforecommit", () => void Promise.resolve().then(() => db.committed.then(ignore, ignore)));
  return { ownTransaction: null, endHoldWith: null };
}

export function refuseReadOnly(caller: string): never {
  throw new Error(`${caller}: nothing can be written, since the root was opened with readOnly`);
}

function ignore(): void {}

export class WriteLock {
  private readonly db: WritableDatabase;
  private readonly activity: Activity;

  constructor(db: WritableDatabase, batchesEachTurn: boolean) {
    this.db = db;
    if (!environments.has(db.env)) environments.set(db.env, activityOf(db, batchesEachTurn));
    this.activity = environments.get(db.env)!;
  }

  /** Resolves once what `work` wrote has been committed. */
  run<Result>(work: () => Result): Promise<Result> {
    return this.activity.endHoldWith ? this.activity.endHoldWith(work) : this.inTransaction(work);
  }

  /** Takes the lock, and keeps it for the next `run`. It gives the function that lets it go sooner. */
  hold(): Promise<() => void> {
    const { activity } = this;
    return new Promise((onHeld, reject) => {
      const waitForWork = (onWork: (work: () => unknown) => void): void => {
        const endHoldWith = <Result>(work: () => Result): Promise<Result> => {
          if (activity.endHoldWith === endHoldWith) activity.endHoldWith = null;
          hostTimers().clearTimeout(timer);
          onWork(work);
          return ended as Promise<Result>;
        };
        const letGo = (): void => void endHoldWith(ignore);
        const timer = hostTimers().setTimeout(letGo, LONGEST_HOLD);
        activity.endHoldWith = endHoldWith;
        onHeld(letGo);
      };
      const ended = this.inTransaction(() => new Promise(waitForWork).then((work) => this.outsideNested(work)));
      ended.catch(reject);
    });
  }

  /** For work that has waited under the lock. The user may have begun a transaction within it, which could roll back. */
  private outsideNested<Result>(next: () => Result): Result | Promise<Result> {
    const open = this.db.env.writeTxn;
    if (open === this.activity.ownTransaction || !open?.childResults) return next();
    const again = (): Result | Promise<Result> => this.outsideNested(next);
    return Promise.resolve(open.childResults).then(again, again);
  }

  private inTransaction<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    const { db, activity } = this;
    return new Promise((resolve, reject) => {
      // lmdb would wait for ever.
      if (!db.env.address) throw new Error("lmdbStore: the database has been closed");
      let transactionId: number | undefined;
      let isGivenUp = false;
      const stopWatching = this.watchForDeadlock(() => {
        isGivenUp = true;
        const error = new Error(BEHIND_OWN_TRANSACTION);
        reject(transactionId === undefined ? error : new FailedCommit(error, true));
      });
      const underLock = (): Result | Promise<Result> | undefined => {
        if (isGivenUp) return undefined;
        transactionId = db.getWriteTxnId();
        const result = work();
        if (!(result instanceof Promise)) return result;
        activity.ownTransaction = db.env.writeTxn;
        return result.finally(() => this.outsideNested(ignore));
      };
      // Inside `transactionSync`, lmdb calls it at once and gives what it gave.
      new Promise<unknown>((begin) => begin(db.transaction(underLock))).then(
        (result) => {
          stopWatching();
          resolve(result as Result);
        },
        (error) => {
          stopWatching();
          this.explain(error, transactionId).then(reject, reject);
        },
      );
    });
  }

  /** Nothing tells whether the user's transaction is waiting for this very write, so only time can show it. */
  private watchForDeadlock(giveUp: () => void): () => void {
    let seen: unknown;
    const look = (): void => {
      const open = this.db.env.writeTxn;
      if (open && open === seen && open !== this.activity.ownTransaction) giveUp();
      else timer = hostTimers().setTimeout(look, BETWEEN_LOOKS);
      seen = open;
    };
    let timer = hostTimers().setTimeout(look, BETWEEN_LOOKS);
    return () => hostTimers().clearTimeout(timer);
  }

  private async explain(error: unknown, transactionId: number | undefined): Promise<unknown> {
    const { commitError } = Object(error) as { commitError?: Promise<never> };
    if (!commitError) return error;
    // The cause is a rejection of its own, which has to be handled, and which may never come.
    const cause = await Promise.race([commitError, pause(100).then(() => error)]).catch((reason: unknown) => reason);
    const mayHaveLanded = transactionId !== undefined && this.db.env.info().lastTxnId >= transactionId;
    // Until a later transaction has ended, `flushed` and `close` would wait for the failed one for ever.
    await this.db.transaction(ignore).catch((again) => Object(again).commitError?.catch(ignore));
    return new FailedCommit(cause, mayHaveLanded);
  }
}
