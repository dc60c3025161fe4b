import { builtSince, stateFrom } from "../catalog/state.js";
import type { OpenTable, TableState } from "../catalog/table.js";
import type { AnyIndex } from "../rows/table.js";
import type { StoreRead, StoreReader, StoreScan } from "../store/contract.js";
import { TableError } from "../store/errors.js";

/** What a query needs of the transaction that it is part of. */
export interface QueryTransaction {
  /** Checks a call's arguments now, and does its work after the calls that came before it. */
  inTurn<Result>(prepare: () => () => Promise<Result>): Promise<Result>;
  /** Rises with each write. What a query has read ahead is then out of date. */
  version(): number;
  /** Makes later writes to a row wait, where that was read from an entry and not by its own key. */
  holdRow(key: Uint8Array): void;
  /** Runs reads that only bring rows near, for the transaction to find at hand. It may leave them out. */
  readAhead(read: (reader: StoreReader) => Promise<void>): Promise<void> | undefined;
}

/** The key that a query goes by, and where it reads: from the store, or from a transaction. */
export interface QueryTarget<Row = unknown> {
  readonly reader: StoreReader;
  readonly table: OpenTable<Row>;
  /** Null stands for the primary key. */
  readonly index: AnyIndex | null;
  readonly transaction?: QueryTransaction;
}

/**
 * Another program may retire an index at any time. So a query checks the table's record before it reads entries, and
 * again before it answers. Each check throws unless the index has been complete since the first.
 */
export class QueryGuard<Row = unknown> {
  /** What the latest check found. */
  hasGuessedWrong = false;
  private readonly target: QueryTarget<Row>;
  private began: number | undefined;
  private isGuess = false;
  /** The record that came with the last entries. A check that has no key of its own to read uses it, once. */
  private recordAtHand: StoreRead | undefined = undefined;

  constructor(target: QueryTarget<Row>) {
    this.target = target;
  }

  /** The first check. The primary key is always complete, so it needs none. */
  begin(): Promise<unknown> | undefined {
    return this.target.index ? this.checkRecord() : undefined;
  }

  /**
   * In place of `begin`, takes the record that the program saw last for the first check. That saves a round trip. The next
   * check may find the index built anew since then, and the query has to start again if `hasGuessedWrong`.
   */
  beginFromCachedRecord(): Promise<unknown> | undefined {
    const { table, index } = this.target;
    const stored = index && table.lastRead?.state.indexes[table.info.indexes.indexOf(index)];
    if (stored?.stage !== "built") return this.begin();
    this.began = stored.since;
    this.isGuess = true;
    return undefined;
  }

  /** For a query that needs nothing but its scans, one after the other: where it can, each brings the record along. */
  readerWithRecord(): StoreReader {
    const { reader, table } = this.target;
    const { get, scanAndGet } = reader;
    if (!scanAndGet) return reader;
    const scan = async (range: StoreScan): Promise<StoreRead[]> => {
      const [entries, record] = await scanAndGet(range, table.catalogKey);
      this.recordAtHand = record;
      return entries;
    };
    return { get, scan };
  }

  /** One entry of a unique index, as it is while that is complete. */
  async readEntry(key: Uint8Array): Promise<StoreRead> {
    for (;;) {
      const [entry, record] = (await this.checkRecord([key])).reads;
      if (this.hasGuessedWrong) continue;
      this.recordAtHand = record;
      return entry!;
    }
  }

  /** Reads these keys in the same call as the record, which so tells how to decode them. */
  async checkRecord(keys: readonly Uint8Array[] = []): Promise<{ reads: StoreRead[]; state: TableState<Row> }> {
    const { reader, table } = this.target;
    const answer =
      this.recordAtHand && keys.length === 0 ? [this.recordAtHand] : reader.get([...keys, table.catalogKey]);
    this.recordAtHand = undefined;
    const reads = await (keys.length > 0 ? table.rowSizer.measure(answer) : answer);
    const state = stateFrom(table, reads[keys.length]!.value);
    this.requireBuilt(state);
    return { reads, state };
  }

  private requireBuilt(state: TableState): void {
    const { index } = this.target;
    if (!index) return;
    const since = builtSince(state, index);
    this.hasGuessedWrong = this.isGuess && since !== this.began;
    if (this.isGuess || this.began === undefined) this.began = since;
    this.isGuess = false;
    if (since === this.began) return;
    throw new TableError("index-not-built", "this index was built anew during the query", { table: state.info, index });
  }
}
