// `db.watch`: a transaction that only reads, whose reads are kept, and that runs again when a commit changes one.
import type { WatchOptions } from "../api.js";
import type { StoreRead } from "../store/contract.js";
import { hasCode } from "../store/errors.js";
import { type ByteRange, rangeOfEverything } from "../store/ranges.js";
import { spansOfReads } from "../store/spans.js";
import { hostTimers, TimeSlicer } from "../store/timers.js";
import { backOff, settle, unwrap } from "../transaction/commit.js";
import type { StoreConnection, TransactionAttempt } from "../transaction/connection.js";
import type { Watcher } from "../transaction/watchers.js";
import { WriteBuffer } from "../transaction/write-buffer.js";
import { TransactionScope } from "../writes/in-transaction.js";

/** In milliseconds: the pause after a store's failure. It doubles with each further one, up to the longest. */
export const FIRST_RETRY_PAUSE = 100;

export const LONGEST_RETRY_PAUSE = 10_000;

export function retryPause(failures: number): number {
  return Math.min(FIRST_RETRY_PAUSE * 2 ** (failures - 1), LONGEST_RETRY_PAUSE);
}

export class LiveQuery<Result> implements Watcher {
  private readonly connection: StoreConnection;
  private readonly read: (scope: TransactionScope) => Result | Promise<Result>;
  private readonly onResult: (result: Result) => void;
  private readonly options: WatchOptions;
  /** What the last run read. It is null if that run failed, and has to be made again whatever has changed. */
  private reads: readonly StoreRead[] | null = null;
  /** The ranges that the last result came from. They are still followed after a run that failed before it got to them. */
  private resultRanges: readonly ByteRange[] = [];
  /** What has to be done next: a run, or a check of whether the reads still hold. */
  private due: "run" | "check" | null = null;
  /** How many runs in a row have lost a race, and how many have met a failure of the store. */
  private conflicts = 0;
  private failures = 0;
  /** How many in a row have thrown with nothing to follow. Any commit starts the next, even one that `onError` makes. */
  private blindRuns = 0;
  /** What the last run read, if it was so slow that writes went ahead and spoilt it. */
  private spoiltReads: readonly StoreRead[] = [];
  private isBusy = false;
  private isStopped = false;
  private timer: unknown;

  constructor(
    connection: StoreConnection,
    read: (scope: TransactionScope) => Result | Promise<Result>,
    onResult: (result: Result) => void,
    options: WatchOptions,
  ) {
    this.connection = connection;
    this.read = read;
    this.onResult = onResult;
    this.options = options;
    connection.watchers.set(this, []);
    this.onChange(true);
  }

  onChange(isCertain: boolean): void {
    if (isCertain) this.due = "run";
    else this.due ??= "check";
    if (!this.isBusy) void this.work();
  }

  stop(): void {
    this.isStopped = true;
    this.connection.watchers.remove(this);
    hostTimers().clearTimeout(this.timer);
  }

  private async work(): Promise<void> {
    this.isBusy = true;
    hostTimers().clearTimeout(this.timer);
    const slicer = new TimeSlicer();
    // The caller gets its `stop` first, and a commit gets to answer its writes.
    await undefined;
    while (this.due && !this.isStopped) {
      if (this.blindRuns > 1) await this.sleep(retryPause(this.blindRuns - 1));
      const mustRun = this.due === "run";
      this.due = null;
      try {
        if (mustRun || (await this.hasChanged())) await this.run();
        else this.failures = 0;
      } catch (error) {
        this.failures++;
        this.report(error);
      }
      if (this.due) await (backOff(this.conflicts) ?? slicer.yieldIfDue());
    }
    this.isBusy = false;
    const pause = Math.min(this.options.every ?? Infinity, this.failures > 0 ? retryPause(this.failures) : Infinity);
    if (pause < Infinity && !this.isStopped) this.timer = hostTimers().setTimeout(() => this.onChange(false), pause);
  }

  /** It never ends if the watch is stopped meanwhile. */
  private sleep(milliseconds: number): Promise<void> {
    return new Promise((wake) => {
      this.timer = hostTimers().setTimeout(wake, milliseconds);
    });
  }

  private async hasChanged(): Promise<boolean> {
    return !this.reads || (await this.connection.store.commit(this.reads, new WriteBuffer().changes())) !== "committed";
  }

  /** It throws only for a failure of the store. */
  private async run(): Promise<void> {
    if (this.isStopped) return;
    this.reads = null;
    // Each run has a hold of its own, so no write waits for more than one.
    const attempt = this.connection.begin(this.conflicts > 0);
    const { tx, hold } = attempt;
    const { dependencies } = tx.reads;
    // The writes that now go ahead may spoil the reads. If none follows, it is enough that they held until then.
    let early: { count: number; verdict: Promise<boolean> } | undefined;
    hold.onLapse = () => {
      early = { count: dependencies.length, verdict: this.readsHold(attempt).catch(() => false) };
    };
    try {
      const scope = new TransactionScope(attempt, true);
      // If it reads the same again, all of that is then from before the lapse.
      if (this.spoiltReads.length > 0) await scope.readAhead(this.spoiltReads);
      const settled = await settle(tx, () => scope.complete(() => this.read(scope)));
      if (this.isStopped) return;
      // Reads that contradict each other fail their check, and are made again.
      const ranges = spansOfReads(dependencies) ?? [];
      const isWhole = "result" in settled && !tx.reads.hasFailed;
      // Before the check, so that no change falls between that and the watch.
      this.follow(isWhole ? ranges : [...ranges, ...this.resultRanges], isWhole || tx.reads.hasFailed);
      const earlyVerdict = early?.count === dependencies.length ? early.verdict : undefined;
      if (earlyVerdict) this.due ??= "check";
      const isOfOneState = await (earlyVerdict ?? this.readsHold(attempt));
      this.conflicts = isOfOneState ? 0 : this.conflicts + 1;
      // What was read ahead does not tell how far a run that threw has got, so another has to.
      if (this.spoiltReads.length > 0 && "error" in settled) this.due = "run";
      this.spoiltReads = isOfOneState || !early ? [] : dependencies;
      if (!isOfOneState) return this.onChange(true);
      this.failures = tx.reads.hasFailed ? this.failures + 1 : 0;
      if (isWhole) [this.reads, this.resultRanges] = [dependencies, ranges];
      else if (!tx.reads.hasFailed && dependencies.length > 0) this.reads = dependencies;
      this.deliver(() => unwrap(settled));
    } finally {
      hold.release();
    }
  }

  private readsHold(attempt: TransactionAttempt): Promise<boolean> {
    return this.connection.commit(attempt).catch((error: unknown) => {
      if (hasCode(error, "conflict")) return false;
      throw error;
    });
  }

  /** If the function has only ever thrown before its first read, any commit may be the one that it cares for. */
  private follow(ranges: readonly ByteRange[], needsNoCommit: boolean): void {
    this.blindRuns = ranges.length > 0 || needsNoCommit ? 0 : this.blindRuns + 1;
    this.connection.watchers.set(this, this.blindRuns === 0 ? ranges : [rangeOfEverything()]);
  }

  private deliver(resultOfRun: () => Result): void {
    try {
      if (!this.isStopped) Promise.resolve(this.onResult(resultOfRun())).catch((error) => this.report(error));
    } catch (error) {
      this.report(error);
    }
  }

  /** Without `onError`, it is left to the runtime, as an unhandled rejection. */
  private report(error: unknown): void {
    if (!this.isStopped) void Promise.reject(error).catch((reason) => this.handle(reason));
  }

  private handle(error: unknown): void {
    if (this.isStopped) return;
    if (!this.options.onError) throw error;
    this.options.onError(error);
  }
}
