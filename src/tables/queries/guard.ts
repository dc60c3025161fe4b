import { builtSince, type OpenTable, stateFrom, stateFromBorrowed, type TableState } from "../catalog/state.js";
import type { AnyIndex } from "../rows/table.js";
import type { StoreRead, StoreReader } from "../store/contract.js";
import { TableError } from "../store/errors.js";

/** The key that a query goes by, and where it reads: from the store, or from a transaction. */
export interface QueryTarget<Row = unknown> {
  readonly reader: StoreReader;
  readonly table: OpenTable<Row>;
  /** Null stands for the primary key. */
  readonly index: AnyIndex | null;
  /** Only in a transaction: checks a call's arguments now, and does its work after the calls that came before it. */
  readonly inTurn?: <Result>(prepare: () => () => Promise<Result>) => Promise<Result>;
}

/**
 * Another program may retire an index at any time. So a query looks at the table's record before it reads entries, and
 * again before it answers. Each look throws unless the index has been complete since the first.
 */
export class QueryGuard {
  /** What the latest look found. */
  hasGuessedWrong = false;
  private readonly target: QueryTarget;
  private began: number | undefined;
  private isGuess = false;

  constructor(target: QueryTarget) {
    this.target = target;
  }

  /** The first look. The primary key is always complete, so it needs none. */
  begin(): Promise<unknown> | undefined {
    return this.target.index ? this.look() : undefined;
  }

  /**
   * In place of `begin`, takes the record that the program saw last for the first look. That saves a round trip. The next
   * look may find the index built anew since then, and the query has to start again if `hasGuessedWrong`.
   */
  beginByMemory(): Promise<unknown> | undefined {
    const { table, index } = this.target;
    const stored = index && table.lastState?.indexes[table.info.indexes.indexOf(index)];
    if (stored?.stage !== "built") return this.begin();
    this.began = stored.since;
    this.isGuess = true;
    return undefined;
  }

  look(): Promise<unknown> | undefined {
    const { reader, table } = this.target;
    const { borrow } = reader.get;
    if (!borrow) return this.readAndLook([]);
    this.judge(stateFromBorrowed(table, borrow(table.catalogKey)));
    return undefined;
  }

  /** Reads these keys, and the record in the same call. */
  async readAndLook(keys: readonly Uint8Array[]): Promise<StoreRead[]> {
    const { reader, table } = this.target;
    const answer = reader.get([...keys, table.catalogKey]);
    const found = await (keys.length > 0 ? table.rowSizer.measure(answer) : answer);
    this.judge(stateFrom(table, found.pop()!.value));
    return found;
  }

  private judge(state: TableState): void {
    const { table, index } = this.target;
    if (!index) return;
    const since = builtSince(table, state, index);
    this.hasGuessedWrong = this.isGuess && since !== this.began;
    if (this.isGuess || this.began === undefined) this.began = since;
    this.isGuess = false;
    if (since === this.began) return;
    throw new TableError("index-not-built", "this index was built anew during the query", { table: table.info, index });
  }
}
