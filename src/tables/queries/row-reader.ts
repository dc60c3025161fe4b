// Goes through a query's entries, and gives their rows, or their keys, a batch at a time.
import { invalidQuery } from "../../runtime/query/leading.js";
import { kindOfIndex } from "../indexes/kinds.js";
import { BATCH_ROWS, type BatchSource, withoutValues } from "../store/batches.js";
import type { StoreRead, StoreReader } from "../store/contract.js";
import { TimeSlicer } from "../store/timers.js";
import { entriesHoldRows, type ItemFinder, sizerFor } from "./finder.js";
import type { QueryTarget } from "./guard.js";
import { firstMatchTest } from "./once.js";
import type { CheckedQuery } from "./options.js";
import { QueryScout } from "./scout.js";
import { entrySource } from "./selection.js";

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
 * Reads up to `limit` rows. A caller that may leave early gives the `most` that it wants in a batch, and they then start small.
 * A transaction depends on all that it reads, so there no entry is read before it is sure to be needed.
 */
export class RowReader<Row> {
  isDone = false;
  /** The entry of the row before the latest. A page reads one row more than it gives, and goes on from this one. */
  entryBeforeLast: StoreRead | undefined;
  private lastEntry: StoreRead | undefined;
  private readonly target: QueryTarget;
  private readonly finder: ItemFinder<Row>;
  private readonly query: CheckedQuery;
  private source: BatchSource;
  private readonly scout: QueryScout | undefined;
  private readonly isKept: ReturnType<typeof rowTest>;
  private readonly slicer: TimeSlicer;
  private readonly most: number;
  private left: number;
  private unskipped: number;
  private nextSize: number;
  /** Those before `start` have been dealt with. Null before the first batch. */
  private entries: StoreRead[] | null = null;
  private start = 0;
  /** The key of the last entry that has been dealt with. */
  private after: Uint8Array | null;
  /** The version of the transaction's writes when that entry led to a row. */
  private version: number | undefined;

  constructor(target: QueryTarget, finder: ItemFinder<Row>, query: CheckedQuery, limit: number, most?: number) {
    this.target = target;
    this.finder = finder;
    this.query = query;
    this.after = query.after;
    this.source = this.newSource();
    this.scout = target.transaction && new QueryScout(target, query, finder.needs === "row");
    this.isKept = rowTest(target, query);
    this.slicer = new TimeSlicer(target.reader);
    this.most = most ?? BATCH_ROWS;
    this.left = limit;
    this.unskipped = query.offset;
    this.nextSize = limit === Infinity && most ? 32 : limit;
  }

  /** Adds the next batch to `rows`, which may be none even before the end. A failure ends the query. */
  async readInto(rows: Row[]): Promise<void> {
    this.isDone = true;
    this.followWrites();
    const { source, finder } = this;
    if (this.entries === null) {
      await finder.guard.beginFromCachedRecord();
      if (!this.isKept && this.unskipped > 0) await this.skipEntries();
    } else await this.slicer.yieldIfDue();
    if (this.entries === null || this.start === this.entries.length) {
      this.entries = await source.next(this.scout ? await this.scoutedCount(this.scout) : this.likelyCount());
      this.start = 0;
    }
    // This runs even without entries, since finding rows is what checks that the index was complete.
    const found = await finder.itemsFrom(this.entries, this.start);
    if (finder.guard.hasGuessedWrong) return this.startAgain();
    this.keep(found, rows);
    if (this.start > 0) {
      this.after = this.entries[this.start - 1]!.key;
      this.version = this.target.transaction?.version();
    }
    // A transaction may yet add rows after the last, so there it takes a read that finds none to end the query.
    const isExhausted =
      this.start === this.entries.length && source.isDone && (this.version === undefined || found.length === 0);
    this.isDone = this.left === 0 || isExhausted;
  }

  private newSource(): BatchSource {
    const { target, query, after } = this;
    const selection = after === query.after ? query : { ...query, after };
    return entrySource(this.entryReader(), selection, sizerFor(target), entriesHoldRows(target));
  }

  private entryReader(): StoreReader {
    const { reader, index } = this.target;
    const { needs, guard } = this.finder;
    if (needs === "value") return this.query.mergeFrom === 0 ? guard.readerWithRecord() : reader;
    const scan = (needs === "nothing" || kindOfIndex(index!).hasEmptyValues) && withoutValues(reader.scan);
    return scan ? { get: reader.get, scan } : reader;
  }

  private async skipEntries(): Promise<void> {
    while (this.unskipped > 0 && !this.source.isDone) {
      const skipped = await this.source.next(Math.min(this.unskipped, BATCH_ROWS));
      this.unskipped -= skipped.length;
      this.after = skipped[skipped.length - 1]?.key ?? this.after;
    }
  }

  /** A merge reads ahead in each of its ranges. So after a write of the transaction's, it seeks to where it was again. */
  private followWrites(): void {
    const { version, query, target } = this;
    if (version === undefined || query.mergeFrom === 0 || version === target.transaction!.version()) return;
    this.source = this.newSource();
    this.start = this.entries!.length;
  }

  private startAgain(): void {
    this.after = this.query.after;
    this.source = this.newSource();
    this.unskipped = this.query.offset;
    this.entries = null;
    this.isDone = false;
  }

  /** How many entries are worth asking for next. */
  private likelyCount(): number {
    const size = this.nextSize;
    this.nextSize *= 4;
    return Math.min(this.isKept ? size : Math.min(size, this.unskipped + this.left), BATCH_ROWS);
  }

  /** How many entries a transaction is sure to need next. If it is likely to need more, those are read ahead. */
  private async scoutedCount(scout: QueryScout): Promise<number> {
    const needed = Math.min(this.unskipped + Math.min(this.left, this.most), BATCH_ROWS);
    const likely = scout.covered < needed ? this.likelyCount() : 0;
    if (likely > needed) await scout.readOn(this.after, likely);
    scout.covered -= needed;
    return needed;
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
