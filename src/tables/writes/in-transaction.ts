// `db.transaction`: the caller's function, and the calls that it makes on `tx`.
import { KeyError } from "../../runtime/errors.js";
import { skipsExisting } from "../arguments.js";
import type { OpenTable } from "../catalog/table.js";
import { rowKeyOfEntry } from "../indexes/kinds.js";
import { keysToGet, rowByKey } from "../queries/get.js";
import type { QueryTarget, QueryTransaction } from "../queries/guard.js";
import { keyBytes } from "../rows/keys.js";
import type { AnyIndex } from "../rows/table.js";
import { BATCH_ROWS } from "../store/batches.js";
import { keyAfter, sameBytes } from "../store/bytes.js";
import type { StoreRead } from "../store/contract.js";
import { requireGapChecks } from "../store/errors.js";
import { type ByteRange, rangeOfNumber, scanRange } from "../store/ranges.js";
import { spansOfReads } from "../store/spans.js";
import type { TransactionAttempt } from "../transaction/connection.js";
import type { HeldKeys } from "../transaction/holds.js";
import { AttemptReader } from "./attempt-reader.js";
import { isAsyncSource } from "./bulk.js";
import { CallSequence, type PreparedCall } from "./call-sequence.js";
import type { RowChange } from "./changes.js";
import { deleteAtOnce, rangesAtStake, rangesToDelete } from "./delete-many.js";
import { encodeAll, numberedRows, writeRows } from "./put-many.js";
import type { CallScope } from "./scope.js";
import { RowWriter } from "./writer.js";

/** One run of a transaction's function. It holds each row from when it is first read, named in a write, or written. */
export class TransactionScope implements CallScope {
  readonly calls: CallSequence;
  readonly reader: AttemptReader;
  private readonly attempt: TransactionAttempt;
  private readonly isReadOnly: boolean;
  private readonly writer: RowWriter;

  constructor(attempt: TransactionAttempt, owner: "transaction" | "watch" | "step" = "transaction") {
    const { tx, hold } = attempt;
    this.attempt = attempt;
    this.isReadOnly = owner === "watch";
    this.writer = new RowWriter(tx, {
      onWrite: (key) => this.willWrite(key),
      onReferred: (key) => hold.add(key),
      keepsTimes: owner === "step",
    });
    this.reader = new AttemptReader(attempt);
    this.calls = new CallSequence(attempt, this.reader);
  }

  targetOn<Row>(table: OpenTable<Row>, index: AnyIndex | null): QueryTarget<Row> {
    const inTurn = <Result>(prepare: () => () => Promise<Result>): Promise<Result> =>
      this.calls.add(() => {
        this.willReadRange(table);
        return { keys: [], run: prepare() };
      });
    const { reader, attempt } = this;
    const transaction: QueryTransaction = {
      inTurn,
      version: () => attempt.tx.writes.version,
      holdRow: (key) => attempt.hold.add(key),
      readAhead: (read) => reader.readAhead(read),
    };
    return { reader, table, index, transaction };
  }

  get<Row>(target: QueryTarget<Row>, given: unknown): Promise<Row | undefined> {
    return this.calls.add(() => {
      const key = keyBytes(target.index ?? target.table.info.key, given);
      return this.lookUp(target, [key], async () => rowByKey(target, key));
    });
  }

  getMany<Row>(target: QueryTarget<Row>, given: unknown): Promise<(Row | undefined)[]> {
    return this.calls.add(() => {
      const keys = keysToGet(target, given);
      return this.lookUp(target, keys, async () => {
        const rows: (Row | undefined)[] = [];
        for (const key of keys) rows.push(await rowByKey(target, key));
        return rows;
      });
    });
  }

  change<Result>(_table: OpenTable, prepare: () => RowChange<Result>): Promise<Result> {
    return this.calls.add(() => {
      const change = prepare();
      this.willWrite(change.keys[0]!);
      return { keys: change.keys, run: () => change.run(this.writer) };
    });
  }

  /** All rows are checked before the first is written, so a failure leaves the transaction as it was. */
  putMany(table: OpenTable, given: unknown, options: unknown): Promise<number> {
    const { writer } = this;
    return this.calls.add(() => {
      this.requireWritable();
      const skips = skipsExisting(table.info, options);
      // Nothing tells yet which rows it will bring.
      if (isAsyncSource(given)) this.willWrite(rangeOfNumber(table.info.key.number));
      return encodeAll(table, given, (rows) => {
        for (const { key } of rows) this.willWrite(key);
        const run = async (): Promise<number> =>
          writeRows(writer, table, await numberedRows(writer, table, rows), skips);
        return { keys: [table.catalogKey], run };
      });
    });
  }

  deleteMany(target: QueryTarget, where: unknown): Promise<number> {
    return this.calls.add(() => {
      this.requireWritable();
      this.willReadRange(target.table);
      const ranges = rangesToDelete(target, where, false);
      for (const range of rangesAtStake(target, ranges)) this.willWrite(range);
      return { keys: [], run: () => deleteAtOnce(this.writer, target, ranges) };
    });
  }

  /** Reads again what an earlier run has read, before the caller's code can let the hold lapse. */
  async readAgain(reads: readonly StoreRead[]): Promise<void> {
    await this.reader.get(reads.flatMap(({ key, gapEnd }) => (gapEnd ? [] : [key])));
    const isRange = ({ gte, lt }: ByteRange): boolean => !sameBytes(keyAfter(gte), lt);
    for (const range of (spansOfReads(reads) ?? []).filter(isRange))
      await scanRange(this.reader, range, reads.length + BATCH_ROWS);
  }

  /** For a run whose result nobody wants. It may never end, so nothing must wait for it. */
  abandon(): void {
    this.reader.isAbandoned = true;
    this.attempt.hold.release();
  }

  /** Runs the caller's function, waits for the calls that it left running, and makes the checks that belong to the end. */
  async complete<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    const result = await this.calls.during(work);
    await this.writer.check();
    this.attempt.lastStep = (commit) => this.writer.numbers.claim(commit);
    return result;
  }

  /** A call that gets rows by these keys. Those behind a unique index are loaded once its entries have been. */
  private lookUp<Result>(
    { table, index }: QueryTarget,
    keys: Uint8Array[],
    run: () => Promise<Result>,
  ): PreparedCall<Result> {
    const { tx, hold } = this.attempt;
    for (const key of keys) hold.add(key);
    if (!index) return { keys, run };
    const nextKeys = (): Uint8Array[] => {
      const entries = index.covering ? [] : keys.map((key) => tx.reads.peek(key)!).filter(({ value }) => value);
      const rowKeys = entries.map((entry) => rowKeyOfEntry(table.info, index, entry));
      for (const key of rowKeys) hold.add(key);
      return rowKeys;
    };
    return { keys: [...keys, table.catalogKey], nextKeys, run };
  }

  private willWrite(keys: HeldKeys): void {
    this.requireWritable();
    this.attempt.hold.add(keys);
    this.attempt.targets.push(keys);
  }

  private willReadRange({ info }: OpenTable): void {
    const { tx, hold, isRetry } = this.attempt;
    requireGapChecks(tx.store, "a query in a transaction", info);
    // Nothing tells which rows a write will bring into the range. So once it has lost a race, it holds all of them.
    if (isRetry) hold.add(rangeOfNumber(info.key.number));
  }

  private requireWritable(): void {
    if (this.isReadOnly) throw new KeyError("invalid-argument", "its function may only read", "watch");
  }
}
