import { KeyError } from "../../runtime/errors.js";
import type { TransactionAttempt } from "../transaction/connection.js";
import type { AttemptReader } from "./attempt-reader.js";
import { AwaitTrackingPromise, noteFailure, type TrackedCall } from "./await-tracking.js";

/** A call on `tx` whose arguments have been checked. */
export interface PreparedCall<Result> {
  /** What has to be loaded before it runs. */
  readonly keys: readonly Uint8Array[];
  /** What has to be loaded after that, by what those keys hold. */
  nextKeys?(): readonly Uint8Array[];
  run(): Promise<Result>;
}

export interface PendingCall<Result = unknown> {
  readonly prepared: PreparedCall<Result>;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

export function transactionEnded(): KeyError {
  return new KeyError("invalid-argument", "it has ended: await each call on tx inside it", "transaction");
}

/**
 * Runs the calls of a transaction's function in their order, whether or not they are awaited. Whenever none is running,
 * the transaction is waiting for the caller's code, and tells its hold so.
 */
export class CallSequence {
  /** Called before each call is added. What it adds itself comes first. */
  beforeCall: (() => void) | undefined = undefined;
  private readonly attempt: TransactionAttempt;
  private readonly reader: AttemptReader;
  /** The calls that are still taking rows from an asynchronous source. */
  private readonly preparing = new Set<Promise<void>>();
  private readonly failed: TrackedCall[] = [];
  private pending: PendingCall[] = [];
  private draining: Promise<void> | null = null;
  private hasEnded = false;
  /** How many calls have been taken from `pending`, and have no answer yet. */
  private unanswered = 0;
  /** Whether a call has been made while another was under way. */
  private hasOverlapped = false;

  constructor(attempt: TransactionAttempt, reader: AttemptReader) {
    this.attempt = attempt;
    this.reader = reader;
  }

  add<Result>(prepare: () => PreparedCall<Result> | Promise<PreparedCall<Result>>): Promise<Result> {
    if (this.hasEnded) return Promise.reject(transactionEnded());
    this.beforeCall?.();
    const call: TrackedCall = { isAwaited: false, failure: null, promises: [] };
    let settlers!: Pick<PendingCall<Result>, "resolve" | "reject">;
    const promise = new AwaitTrackingPromise<Result>((resolve, reject) => {
      settlers = { resolve, reject };
    }).track(call);
    const reject = (error: unknown): void => {
      // The caller may have two functions of its own running, and the one that it does not yet await would end the process.
      if (this.reader.isAbandoned && this.hasOverlapped) return;
      noteFailure(call, error);
      this.failed.push(call);
      settlers.reject(error);
    };
    const enqueue = (prepared: PreparedCall<Result>): void => {
      if (this.hasEnded) throw transactionEnded();
      this.hasOverlapped ||= this.pending.length > 0 || this.unanswered > 0;
      this.pending.push({ prepared, resolve: settlers.resolve, reject });
      this.draining ??= this.drain();
    };
    try {
      const prepared = prepare();
      if (prepared instanceof Promise) {
        const ready: Promise<void> = prepared
          .then(enqueue)
          .catch(reject)
          .finally(() => this.preparing.delete(ready));
        this.preparing.add(ready);
      } else enqueue(prepared);
    } catch (error) {
      reject(error);
    }
    return promise;
  }

  /** Runs the caller's function, and waits for the calls that it left running. It throws for one that failed unnoticed. */
  async during<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    const { hold } = this.attempt;
    let result: Result;
    try {
      hold.setIdle(true);
      result = await work();
      while (this.draining || this.preparing.size > 0) await Promise.all([this.draining, ...this.preparing]);
    } finally {
      // After a throw nothing is written, so a source that has stalled is not waited for.
      while (this.draining) await this.draining;
      this.hasEnded = true;
      hold.setIdle(false);
    }
    const unnoticed = this.failed.find(({ isAwaited }) => !isAwaited);
    if (unnoticed) throw unnoticed.failure!.error;
    return result;
  }

  private async load(calls: readonly PendingCall[]): Promise<void> {
    await this.reader.begin().tx.load(calls.flatMap(({ prepared }) => prepared.keys));
    const nextKeys = calls.flatMap(({ prepared }) => prepared.nextKeys?.() ?? []);
    if (nextKeys.length > 0) await this.reader.begin().tx.load(nextKeys);
  }

  private async drain(): Promise<void> {
    const { hold } = this.attempt;
    hold.setIdle(false);
    do {
      // The function may be about to make more calls, whose keys can then be loaded with those of the first.
      await undefined;
      const calls = this.pending;
      this.pending = [];
      this.unanswered = calls.length;
      const loaded = this.load(calls);
      for (const { prepared, resolve, reject } of calls) {
        try {
          await loaded;
          resolve(await prepared.run());
        } catch (error) {
          reject(error);
        }
        this.unanswered--;
      }
      // What is chained to the last call may make another.
      await undefined;
    } while (this.pending.length > 0);
    this.draining = null;
    hold.setIdle(true);
  }
}
