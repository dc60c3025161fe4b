// `db.transaction`: the caller's function, and the calls that it makes on `tx`.
import { invalidArgument, KeyError } from "../../runtime/errors.js";
import type { RowLookup } from "../api.js";
import type { OpenTable } from "../catalog/state.js";
import { rowByKey } from "../queries/calls.js";
import type { QueryTarget } from "../queries/guard.js";
import { keyBytes } from "../rows/keys.js";
import type { AnyIndex } from "../rows/table.js";
import type { StoreReader } from "../store/contract.js";
import { requireGapChecks } from "../store/errors.js";
import { rangeOfNumber } from "../store/ranges.js";
import type { StoreConnection, TransactionAttempt } from "../transaction/connection.js";
import type { RowOperation } from "./operations.js";
import { noteFailure, type WatchedCall, WatchedPromise } from "./watched.js";
import { RowWriter } from "./writer.js";

export interface PendingCall<Result = unknown> {
  readonly operation: RowOperation<Result>;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/** One run of a transaction's function. Its calls take effect in their order, whether or not they are awaited. */
export class TransactionScope {
  /** Reads with the transaction's own writes, and holds each key that it reads. */
  readonly reader: StoreReader;
  private readonly attempt: TransactionAttempt;
  private readonly isReadOnly: boolean;
  private readonly writer: RowWriter;
  /** The calls that are still taking rows from an asynchronous source. */
  private readonly preparing = new Set<Promise<void>>();
  private readonly failedCalls: WatchedCall[] = [];
  private pending: PendingCall[] = [];
  private draining: Promise<void> | null = null;
  private isFunctionRunning = true;
  private hasEnded = false;

  constructor(attempt: TransactionAttempt, isReadOnly = false) {
    const { tx, hold } = attempt;
    this.attempt = attempt;
    this.isReadOnly = isReadOnly;
    this.writer = new RowWriter(tx);
    this.reader = {
      get(keys) {
        // Every query reads its table's record, which no write of a row has to wait for.
        for (const key of keys) if (key[0] !== 0xff) hold.addKey(key);
        return tx.get(keys);
      },
      scan: (range) => tx.scan(range),
    };
  }

  readonly run = <Result>(prepare: () => RowOperation<Result> | Promise<RowOperation<Result>>): Promise<Result> => {
    if (this.hasEnded) {
      const problem = "it has ended: await each call on tx inside it";
      return Promise.reject(new KeyError("invalid-argument", problem, "transaction"));
    }
    const call: WatchedCall = { isAwaited: false, failure: null, promises: [] };
    let pending!: Pick<PendingCall<Result>, "resolve" | "reject">;
    const promise = new WatchedPromise<Result>((resolve, reject) => {
      pending = { resolve, reject };
    }).watchFor(call);
    const reject = (error: unknown): void => {
      noteFailure(call, error);
      this.failedCalls.push(call);
      pending.reject(error);
    };
    const enqueue = (operation: RowOperation<Result>): void =>
      this.enqueue({ operation, resolve: pending.resolve, reject });
    try {
      const operation = prepare();
      if (operation instanceof Promise) {
        const prepared: Promise<void> = operation
          .then(enqueue)
          .catch(reject)
          .finally(() => this.preparing.delete(prepared));
        this.preparing.add(prepared);
      } else enqueue(operation);
    } catch (error) {
      reject(error);
    }
    return promise;
  };

  /** Runs a call that reads a range of the table, and with `writes` also changes the rows in it. */
  runOnRange<Result>(table: OpenTable, writes: boolean, prepare: () => RowOperation<Result>["run"]): Promise<Result> {
    const { tx, hold, isRetry } = this.attempt;
    return this.run(() => {
      requireGapChecks(tx.store, "a query in a transaction", table.info);
      const run = prepare();
      // Nothing tells which rows a write will bring into the range. So once it has lost a race, it holds all of them.
      if (isRetry) hold.addRange(rangeOfNumber(table.info.key.number));
      return { targets: writes ? [] : null, keys: [], run };
    });
  }

  targetOn<Row>(table: OpenTable<Row>, index: AnyIndex | null): QueryTarget<Row> {
    return { reader: this.reader, table, index, inTurn: (prepare) => this.runOnRange(table, false, prepare) };
  }

  /** Runs the caller's function, waits for the calls that it left running, and makes the checks that belong to the end. */
  async complete<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    const { hold } = this.attempt;
    let result: Result;
    try {
      hold.setIdle(true);
      result = await work();
    } finally {
      this.isFunctionRunning = false;
      hold.setIdle(false);
      while (this.draining || this.preparing.size > 0) await Promise.all([this.draining, ...this.preparing]);
      this.hasEnded = true;
    }
    const unnoticed = this.failedCalls.find(({ isAwaited }) => !isAwaited);
    if (unnoticed) throw unnoticed.failure!.error;
    await this.writer.check();
    this.attempt.lastSteps.push((commit) => this.writer.numbers.claim(commit));
    return result;
  }

  private enqueue(call: PendingCall): void {
    const { targets, keys } = call.operation;
    if (targets && this.isReadOnly) throw new KeyError("invalid-argument", "its function may only read", "watch");
    for (const key of targets ?? keys.slice(0, 1)) this.attempt.hold.addKey(key);
    for (const key of targets ?? []) this.attempt.targets.push(key);
    this.pending.push(call);
    this.draining ??= this.drain();
  }

  private async drain(): Promise<void> {
    const { tx, hold } = this.attempt;
    hold.setIdle(false);
    do {
      // The function may be about to make more calls, whose keys can then be loaded with those of the first.
      await undefined;
      const calls = this.pending;
      this.pending = [];
      const loaded = tx.load(calls.flatMap(({ operation }) => operation.keys));
      for (const { operation, resolve, reject } of calls) {
        try {
          await loaded;
          resolve(await operation.run(this.writer));
        } catch (error) {
          reject(error);
        }
      }
      // What is chained to the last call may make another.
      await undefined;
    } while (this.pending.length > 0);
    this.draining = null;
    hold.setIdle(this.isFunctionRunning);
  }
}

export async function runTransaction<Calls, Result>(
  connection: StoreConnection,
  callsOf: (scope: TransactionScope) => Calls,
  work: (tx: Calls) => Result | Promise<Result>,
): Promise<Result> {
  if (typeof work !== "function") throw invalidArgument("transaction", "a function", work);
  return connection.transact((attempt) => {
    const scope = new TransactionScope(attempt);
    return scope.complete(() => work(callsOf(scope)));
  });
}

/** `get` in a transaction: by the primary key, or by a unique index. */
export function lookupInTransaction<Row, Key>(
  { run }: TransactionScope,
  target: QueryTarget<Row>,
): RowLookup<Row, Key> {
  const { table, index } = target;
  return {
    get: (given) =>
      run(() => {
        const key = keyBytes(index ?? table.info.key, given);
        const keys = index ? [key, table.catalogKey] : [key];
        return { targets: null, keys, run: async () => rowByKey(target, key) };
      }),
  };
}
