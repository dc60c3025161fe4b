// Goes through a query's entries, and gives their rows a batch at a time.
import { invalidQuery } from "../../runtime/query/leading.js";
import { kindOfIndex } from "../indexes/kinds.js";
import { BATCH_ROWS, type BatchSource, ReadSizer, withoutValues } from "../store/batches.js";
import type { StoreRead } from "../store/contract.js";
import { TimeSlicer } from "../store/timers.js";
import { RowFinder } from "./finder.js";
import type { QueryTarget } from "./guard.js";
import { firstMatchTest } from "./once.js";
import type { CheckedQuery } from "./options.js";
import { entrySource } from "./selection.js";

export function sizerFor({ table, index }: QueryTarget): ReadSizer {
  return index ? new ReadSizer("entries") : table.rowSizer;
}

export function sourceOf(target: QueryTarget, query: CheckedQuery): BatchSource {
  const { reader, index } = target;
  const scan = index && kindOfIndex(index).hasEmptyValues && withoutValues(reader.scan);
  return entrySource(scan ? { get: reader.get, scan } : reader, query, sizerFor(target), index === null);
}

/** Whether the query keeps a row that an entry has led to. It is null if all are kept. */
export function rowTest(
  { table, index }: QueryTarget,
  query: CheckedQuery,
): ((row: unknown, entry: StoreRead) => boolean) | null {
  const { filter, once } = query;
  const isFirst = once && index?.sources.includes(null) ? firstMatchTest(table.info, index, query) : null;
  if (!filter && !isFirst) return null;
  return (row, entry) => {
    if (isFirst && !isFirst(row, entry.key)) return false;
    const verdict = filter ? filter(row) : true;
    // A promise would pass for true, and keep every row.
    if (verdict instanceof Promise) throw invalidQuery(query.index, "filter has to answer at once, and gave a promise");
    return !!verdict;
  };
}

/**
 * Reads up to `limit` rows, in batches of at most `most`. Without a limit they start small, as most scans are left early.
 * A transaction depends on all that it reads, so there no entry is read before it is sure to be needed.
 */
export class RowReader<Row> {
  isDone = false;
  /** The entry of the row before the latest. A page reads one row more than it gives, and goes on from this one. */
  entryBeforeLast: StoreRead | undefined;
  private lastEntry: StoreRead | undefined;
  private readonly target: QueryTarget<Row>;
  private readonly finder: RowFinder<Row>;
  private readonly query: CheckedQuery;
  private source: BatchSource;
  private readonly isKept: ReturnType<typeof rowTest>;
  private readonly slicer = new TimeSlicer();
  private readonly most: number;
  private left: number;
  private unskipped: number;
  private nextSize: number;
  /** Those before `start` have been dealt with. Null before the first batch. */
  private entries: StoreRead[] | null = null;
  private start = 0;
  /** The last entry that has been dealt with, and the version of the transaction's writes by then. */
  private position: { entry: StoreRead; version: number } | undefined;

  constructor(target: QueryTarget<Row>, query: CheckedQuery, limit: number, most: number = BATCH_ROWS) {
    this.target = target;
    this.finder = new RowFinder(target);
    this.query = query;
    this.source = sourceOf(target, query);
    this.isKept = rowTest(target, query);
    this.most = most;
    this.left = limit;
    this.unskipped = query.offset;
    this.nextSize = limit === Infinity ? 32 : limit;
  }

  /** Adds the next batch to `rows`, which may be none even before the end. A failure ends the query. */
  async readInto(rows: Row[]): Promise<void> {
    this.isDone = true;
    this.followWrites();
    const { source, finder } = this;
    if (this.entries === null) {
      await finder.guard.beginFromCachedRecord();
      while (!this.isKept && this.unskipped > 0 && !source.isDone)
        this.unskipped -= (await source.next(Math.min(this.unskipped, BATCH_ROWS))).length;
    } else await this.slicer.yieldIfDue();
    if (this.entries === null || this.start === this.entries.length) {
      this.entries = await source.next(this.entriesWanted());
      this.start = 0;
    }
    // This runs even without entries, since finding rows is what checks that the index was complete.
    const found = await finder.rowsFrom(this.entries, this.start);
    if (finder.guard.hasGuessedWrong) return this.startAgain();
    this.keep(found, rows);
    const [entry, version] = [this.entries[this.start - 1], this.target.transaction?.version()];
    if (entry && version !== undefined) this.position = { entry, version };
    // A transaction may yet add rows after the last, so there it takes a read that finds none to end the query.
    const isExhausted = this.start === this.entries.length && source.isDone && (!this.position || found.length === 0);
    this.isDone = this.left === 0 || isExhausted;
  }

  /** A merge reads ahead in each of its ranges. So after a write of the transaction's, it seeks to where it was again. */
  private followWrites(): void {
    const { position, query, target } = this;
    if (!position || query.mergeFrom === 0 || position.version === target.transaction!.version()) return;
    this.source = sourceOf(target, { ...query, after: position.entry.key });
    this.start = this.entries!.length;
  }

  private startAgain(): void {
    this.source = sourceOf(this.target, this.query);
    this.unskipped = this.query.offset;
    this.entries = null;
    this.isDone = false;
  }

  private entriesWanted(): number {
    const needed = this.unskipped + Math.min(this.left, this.most);
    const size = this.nextSize;
    this.nextSize *= 4;
    return Math.min(this.target.transaction ? needed : this.isKept ? size : Math.min(size, needed), BATCH_ROWS);
  }

  private keep(found: (Row | undefined)[], rows: Row[]): void {
    const { isKept, entries } = this;
    for (let at = 0; at < found.length && this.left > 0; at++) {
      const row = found[at];
      const entry = entries![this.start++]!;
      if (row === undefined || (isKept && !isKept(row, entry))) continue;
      if (this.unskipped > 0) this.unskipped--;
      else {
        rows.push(row);
        this.entryBeforeLast = this.lastEntry;
        this.lastEntry = entry;
        this.left--;
      }
    }
  }
}
