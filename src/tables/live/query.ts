// `db.watch`: a transaction that only reads, whose reads are kept, and that runs again when a commit changes one.
import type { WatchOptions } from "../api.js";
import type { StoreRead } from "../store/contract.js";
import { hasCode } from "../store/errors.js";
import { hostTimers, TimeSlicer } from "../store/timers.js";
import type { StoreConnection } from "../transaction/connection.js";
import { WriteBuffer } from "../transaction/write-buffer.js";
import { TransactionScope } from "../writes/transaction.js";
import { type Watcher, type Watchers, watchersOf } from "./watchers.js";

export class LiveQuery<Result> implements Watcher {
  private readonly connection: StoreConnection;
  private readonly watchers: Watchers;
  private readonly read: (scope: TransactionScope) => Result | Promise<Result>;
  private readonly onResult: (result: Result) => void;
  private readonly options: WatchOptions;
  /** What the last run read. It is null if that run failed, which may have been the store's fault. */
  private reads: readonly StoreRead[] | null = null;
  /** What has to be done next: a run, or a look at whether the reads still hold. */
  private due: "run" | "look" | null = null;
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
    this.watchers = watchersOf(connection.store);
    this.read = read;
    this.onResult = onResult;
    this.options = options;
    this.watchers.set(this, []);
    this.onChange(true);
  }

  onChange(isCertain: boolean): void {
    if (isCertain) this.due = "run";
    else this.due ??= "look";
    if (!this.isBusy) void this.work();
  }

  stop(): void {
    this.isStopped = true;
    this.watchers.remove(this);
    hostTimers().clearTimeout(this.timer);
  }

  private async work(): Promise<void> {
    this.isBusy = true;
    hostTimers().clearTimeout(this.timer);
    const slicer = new TimeSlicer();
    // The caller gets its `stop` first, and a commit gets to answer its writes.
    await undefined;
    while (this.due && !this.isStopped) {
      const mustRun = this.due === "run";
      this.due = null;
      try {
        if (mustRun || (await this.hasChanged())) await this.run();
      } catch (error) {
        this.report(error);
      }
      if (this.due) await slicer.yieldIfDue();
    }
    this.isBusy = false;
    const { every } = this.options;
    if (every !== undefined && !this.isStopped) this.timer = hostTimers().setTimeout(() => this.onChange(false), every);
  }

  private async hasChanged(): Promise<boolean> {
    return !this.reads || (await this.connection.store.commit(this.reads, new WriteBuffer().all())) !== "committed";
  }

  private async run(): Promise<void> {
    let reads: readonly StoreRead[] = [];
    let thrown: { error: unknown } | undefined;
    this.reads = null;
    try {
      const result = await this.connection.transact(async (attempt) => {
        if (this.isStopped) return undefined;
        this.due = null;
        const scope = new TransactionScope(attempt, true);
        try {
          return await scope.complete(() => this.read(scope));
        } catch (error) {
          thrown = { error };
          throw error;
        } finally {
          // Before the commit checks them, so that no change falls between that check and the watch.
          reads = attempt.tx.reads.dependencies;
          if (!this.isStopped) this.watchers.set(this, reads);
        }
      });
      this.reads = reads;
      if (!this.isStopped) this.onResult(result as Result);
    } catch (error) {
      const isOwn = thrown !== undefined && error === thrown.error;
      // If the function threw before it had read anything, a look could never find a change.
      if (isOwn && reads.length > 0) this.reads = reads;
      if (isOwn || this.reads || !hasCode(error, "conflict")) throw error;
      this.due = "run";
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
