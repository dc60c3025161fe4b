// `db.transaction`: the caller's function, and the calls that it makes on `tx`.
import { invalidArgument, KeyError } from "../../runtime/errors.js";
import type { RowLookup } from "../api.js";
import type { OpenTable } from "../catalog/state.js";
import { rowByKey } from "../queries/calls.js";
import { keyBytes } from "../rows/keys.js";
import type { AnyIndex } from "../rows/table.js";
import type { StoreReader } from "../store/contract.js";
import type { StoreConnection, TransactionAttempt } from "../transaction/connection.js";
import type { OperationRunner, RowOperation } from "./operations.js";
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
  private readonly writer: RowWriter;
  private readonly failedCalls: WatchedCall[] = [];
  private pending: PendingCall[] = [];
  private draining: Promise<void> | null = null;
  private isFunctionRunning = true;
  private hasEnded = false;

  constructor(attempt: TransactionAttempt) {
    const { tx, hold } = attempt;
    this.attempt = attempt;
    this.writer = new RowWriter(tx);
    this.reader = {
      get(keys) {
        for (const key of keys) hold.addKey(key);
        return tx.get(keys);
      },
      scan: (range) => tx.scan(range),
    };
  }

  readonly run: OperationRunner = <Result>(prepare: () => RowOperation<Result>): Promise<Result> => {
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
    try {
      this.enqueue({ operation: prepare(), resolve: pending.resolve, reject });
    } catch (error) {
      reject(error);
    }
    return promise;
  };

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
      while (this.draining) await this.draining;
      this.hasEnded = true;
    }
    const unnoticed = this.failedCalls.find(({ isAwaited }) => !isAwaited);
    if (unnoticed) throw unnoticed.failure!.error;
    await this.writer.check();
    this.attempt.lastSteps.push((commit) => this.writer.numbers.claim(commit));
    return result;
  }

  private enqueue(call: PendingCall): void {
    const { target, keys } = call.operation;
    this.attempt.hold.addKey(keys[0]!);
    if (target) this.attempt.targets.push(target);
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
  { run, reader }: TransactionScope,
  table: OpenTable<Row>,
  index: AnyIndex | null,
): RowLookup<Row, Key> {
  return {
    get: (given) =>
      run(() => {
        const key = keyBytes(index ?? table.info.key, given);
        const keys = index ? [key, table.catalogKey] : [key];
        return { target: null, keys, run: async () => rowByKey({ reader, table, index }, key) };
      }),
  };
}
