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

/** By lmdb's environment. Each tells whether the transaction that is open is one that a store began. */
const environments = /* @__PURE__ */ new WeakMap<object, { isOurs: boolean }>();

export function refuseReadOnly(caller: string): never {
  throw new Error(`${caller}: nothing can be written, since the root was opened with readOnly`);
}

function ignore(): void {}

export class WriteLock {
  private readonly db: WritableDatabase;
  private readonly holder: { isOurs: boolean };

  constructor(db: WritableDatabase, batchesEachTurn: boolean) {
    this.db = db;
    if (!environments.has(db.env)) {
      environments.set(db.env, { isOurs: false });
      // lmdb makes a promise for each turn's batch just after this event, and drops it. If the commit failed, that would
      // end the process as an unhandled rejection. Each write still has a promise of its own.
      if (batchesEachTurn) db.on("beforecommit", () => Promise.resolve().then(() => db.committed.then(ignore, ignore)));
    }
    this.holder = environments.get(db.env)!;
  }

  /** Resolves once what `work` wrote has been committed. */
  run<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    const { db, holder } = this;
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
        holder.isOurs = true;
        return result.finally(() => {
          holder.isOurs = false;
        });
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
      const open = this.holder.isOurs ? null : this.db.env.writeTxn;
      if (open && open === seen) giveUp();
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
