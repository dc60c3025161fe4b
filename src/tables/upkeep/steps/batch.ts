// The rows of one commit on their way through the caller's steps, with what those do on `tx`.
import { describe, KeyError } from "../../../runtime/errors.js";
import type { OpenTable, TableState } from "../../catalog/table.js";
import { decodeRow, type EncodedRow, encodeRow, unfitRow } from "../../rows/format.js";
import { hasCode } from "../../store/errors.js";
import type { TransactionAttempt } from "../../transaction/connection.js";
import { KeyHold, KeyHolds } from "../../transaction/holds.js";
import type { ByteTransaction } from "../../transaction/transaction.js";
import { requireSameKey } from "../../writes/changes.js";
import { TransactionScope } from "../../writes/in-transaction.js";
import type { CallScope } from "../../writes/scope.js";
import { deletionsOf } from "../../writes/writer.js";
import type { GivenStep } from "./given.js";

/** Gives a step its `tx`. */
export type TablesIn = (scope: CallScope) => unknown;

/**
 * It acts as if each result were written at once. But results wait until a step uses `tx`, or the batch ends, so that
 * all that they need is read in one request.
 */
export class StepBatch {
  private readonly attempt: TransactionAttempt;
  private readonly table: OpenTable;
  private readonly state: TableState;
  private readonly scope: TransactionScope;
  private readonly tables: unknown;
  /** The results that wait, each with the key that its row had. A row that is to be deleted has none. */
  private results: [key: Uint8Array, row: EncodedRow | null][] = [];
  /** The writes of results that have begun. */
  private writing: Promise<void>[] = [];
  private hasUsedTables = false;

  constructor(tx: ByteTransaction, table: OpenTable, state: TableState, tablesIn: TablesIn) {
    // Its hold blocks nobody: a batch that loses a race is halved, as any other of `migrate` is.
    const hold = new KeyHold(new KeyHolds());
    this.attempt = { tx, snapshot: undefined, counted: [], hold, isRetry: false, targets: [], lastStep: undefined };
    this.table = table;
    this.state = state;
    this.scope = new TransactionScope(this.attempt, "step");
    this.tables = tablesIn(this.scope);
  }

  /** The primary keys of all rows that have been written, in any table. */
  get writtenKeys(): Uint8Array[] {
    return this.attempt.targets.filter((target): target is Uint8Array => !("gte" in target));
  }

  /** `work` calls `apply` for one row after another. */
  async complete(work: () => Promise<void>): Promise<void> {
    const { attempt, scope } = this;
    this.listenForCalls();
    await scope.complete(async () => {
      await work();
      await this.settle();
    });
    // The numbers follow the count that this transaction has read, so the claim holds.
    await attempt.lastStep!(attempt.tx);
  }

  /** If it gives a promise, the next row has to wait for that. */
  apply(steps: readonly GivenStep[], key: Uint8Array): Promise<void> | undefined {
    // The steps of an earlier row may have changed this one, or deleted it.
    const stored = this.attempt.tx.valueAt(key);
    return stored && steps.length > 0 ? this.goOn(steps, 0, key, decodeRow(this.state, key, stored)) : undefined;
  }

  /** It makes no promise unless it has to, which a step of a million rows would feel. */
  private goOn(steps: readonly GivenStep[], next: number, key: Uint8Array, row: unknown): Promise<void> | undefined {
    if (row === null || next === steps.length)
      return this.addResult(key, row === null ? null : this.encoded(steps, key, row));
    const step = steps[next]!;
    const result = step.update(row, this.tables);
    if (!(result instanceof Promise)) return this.goOn(steps, next + 1, key, result);
    return result.then(
      (awaited) => this.goOn(steps, next + 1, key, awaited) ?? Promise.resolve(),
      (error) => Promise.reject(withStepAdvice(error, step)),
    );
  }

  private encoded(steps: readonly GivenStep[], key: Uint8Array, row: unknown): EncodedRow {
    try {
      return encodeRow(this.state, row);
    } catch (error) {
      if (!(error instanceof KeyError)) throw error;
      error.message += `, from the step ${steps.map(({ name }) => describe(name)).join(" or ")}`;
      throw unfitRow(this.state.info, key, error);
    }
  }

  private addResult(key: Uint8Array, row: EncodedRow | null): Promise<void> | undefined {
    // A deletion may take other rows along, by what they refer to at that moment.
    const mayCascade = row === null && this.state.record.referrers !== undefined;
    if (mayCascade) this.writeResults();
    this.results.push([key, row]);
    return mayCascade || this.hasUsedTables ? this.settle() : undefined;
  }

  /** Writes the results, after all calls that the steps have made. */
  private async settle(): Promise<void> {
    this.writeResults();
    this.hasUsedTables = false;
    for (const write of this.writing.splice(0)) await write;
  }

  private listenForCalls(): void {
    this.scope.calls.beforeCall = () => {
      this.hasUsedTables = true;
      // The error that asks for a smaller batch must not reach a step, which might catch it.
      this.attempt.tx.reads.mostBytes = Infinity;
      this.writeResults();
    };
  }

  private writeResults(): void {
    const { table, scope, results } = this;
    if (results.length === 0) return;
    this.results = [];
    const kept = results.filter((result): result is [Uint8Array, EncodedRow] => result[1] !== null);
    const deleted = results.flatMap(([key, row]) => (row ? [] : [key]));
    scope.calls.beforeCall = undefined;
    const write = scope.change(table, () => ({
      keys: [results[0]![0], table.catalogKey],
      async run(writer) {
        const rows = await writer.numbered(
          table,
          kept.map(([, row]) => row),
        );
        for (const [at, row] of rows.entries()) requireSameKey(table, kept[at]![0], row);
        await writer.write(table, [...rows, ...deletionsOf(deleted)]);
      },
    }));
    this.writing.push(write);
    this.listenForCalls();
  }
}

export function withStepAdvice(error: unknown, { name }: GivenStep): unknown {
  if (!hasCode(error, "index-not-built")) return error;
  const problem = `the step ${describe(name)} cannot query this index, since migrate builds new ones after the steps`;
  error.message = `${error.table}.${error.index}: ${problem}. Scan the table instead`;
  return error;
}
