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
import { TransactionScope } from "../writes/in-transaction.js";
import { basisHolds, type ResultBasis } from "./basis.js";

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
  private basis: ResultBasis | null = null;
  /** The ranges that the last result came from. They are still followed after a run that failed before it got to them. */
  private resultRanges: readonly ByteRange[] = [];
  /** What has to be done next: a run, or a check of whether the reads still hold. */
  private due: "run" | "check" | null = null;
  /** For that check: the keys that may have been written, or null if any may. */
  private suspects: Uint8Array[] | null = [];
  /** How many runs in a row have lost a race, and how many have met a failure of the store. */
  private conflicts = 0;
  private failures = 0;
  /** How many in a row have thrown with nothing to follow. Any commit starts the next, even one that `onError` makes. */
  private blindRuns = 0;
  /** What the last run read, if it was so slow that writes went ahead and spoilt it. */
  private spoiltReads: readonly StoreRead[] = [];
  private running: TransactionScope | undefined = undefined;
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
    this.onChange();
  }

  onChange(suspects?: readonly Uint8Array[]): void {
    for (const key of suspects ?? []) this.suspects?.push(key);
    if (suspects) this.due ??= "check";
    else this.due = "run";
    if (!this.isBusy) void this.work();
  }

  stop(): void {
    this.isStopped = true;
    this.running?.abandon();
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
      const { basis, due, suspects } = this;
      [this.due, this.suspects] = [null, []];
      try {
        if (due === "check" && basis && (await basisHolds(this.connection.store, basis, suspects))) this.failures = 0;
        else await this.run();
      } catch (error) {
        this.suspects = null;
        this.failures++;
        this.report(error);
      }
      if (this.due) await (backOff(this.conflicts) ?? slicer.yieldIfDue());
    }
    this.isBusy = false;
    const pause = Math.min(this.options.every ?? Infinity, this.failures > 0 ? retryPause(this.failures) : Infinity);
    if (pause < Infinity && !this.isStopped) this.timer = hostTimers().setTimeout(() => this.checkAll(), pause);
  }

  private checkAll(): void {
    this.suspects = null;
    this.onChange([]);
  }

  /** It never ends if the watch is stopped meanwhile. */
  private sleep(milliseconds: number): Promise<void> {
    return new Promise((wake) => {
      this.timer = hostTimers().setTimeout(wake, milliseconds);
    });
  }

  /** It throws only for a failure of the store. */
  private async run(): Promise<void> {
    this.basis = null;
    // The result is to show the writes that were called before this run.
    await this.connection.flushed();
    if (this.isStopped) return;
    // Each run has a hold of its own, so no write waits for more than one.
    const attempt = this.connection.begin(this.conflicts > 0);
    const { tx, hold, snapshot, counted } = attempt;
    const { dependencies } = tx.reads;
    const readCount = (): number => dependencies.length + counted.length;
    // The writes that now go ahead may spoil the reads. If none follows, it is enough that they held until then.
    let early: { count: number; verdict: boolean | Promise<boolean> } | undefined;
    hold.onLapse = () => {
      const isVouchedFor = (snapshot?.verdict() ?? "unknown") !== "unknown";
      // Reading the keys behind a count takes requests, which those writes would overtake.
      const verdict = isVouchedFor || (counted.length === 0 && this.readsHold(attempt).catch(() => false));
      early = { count: readCount(), verdict };
    };
    try {
      const scope = new TransactionScope(attempt, "watch");
      this.running = scope;
      // If it reads the same again, all of that is then from before the lapse.
      if (this.spoiltReads.length > 0) await scope.readAgain(this.spoiltReads);
      const settled = await settle(tx, () => scope.complete(() => this.read(scope)));
      if (this.isStopped) return;
      // Reads that contradict each other fail their check, and are made again.
      const ranges = [...(spansOfReads(dependencies) ?? []), ...counted];
      const isWhole = "result" in settled && !tx.reads.hasFailed;
      // Before the check, so that no change falls between that and the watch.
      this.follow(isWhole ? ranges : [...ranges, ...this.resultRanges], isWhole || tx.reads.hasFailed);
      const verdict = snapshot?.verdict();
      const heldEarlier = verdict === "past" || (early?.count === readCount() ? early.verdict : undefined);
      if (verdict !== "current" && heldEarlier) this.checkAll();
      const isOfOneState = verdict === "current" || (await (heldEarlier ?? this.readsHold(attempt)));
      this.conflicts = isOfOneState ? 0 : this.conflicts + 1;
      // What was read again does not tell how far a run that threw has got, so another has to.
      if (this.spoiltReads.length > 0 && "error" in settled) this.due = "run";
      this.spoiltReads = isOfOneState || !early ? [] : dependencies;
      if (!isOfOneState) return this.onChange();
      this.failures = tx.reads.hasFailed ? this.failures + 1 : 0;
      if (isWhole) this.resultRanges = ranges;
      if (isWhole || (!tx.reads.hasFailed && readCount() > 0)) this.basis = { reads: dependencies, counted, snapshot };
      this.deliver(() => unwrap(settled));
    } finally {
      this.running = undefined;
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
