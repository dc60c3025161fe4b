// Goes through all rows of a table, a batch a commit, and remembers in the store how far it has come.
import type { MigrateOptions } from "../api.js";
import { readState } from "../catalog/state.js";
import type { OpenTable, TableState } from "../catalog/table.js";
import type { KeyPart, TableKeyInfo } from "../rows/table.js";
import type { StoreRead } from "../store/contract.js";
import { rangeOfNumber, rangePast } from "../store/ranges.js";
import { BatchCommitter } from "../transaction/batch-committer.js";
import type { CommitTarget } from "../transaction/commit.js";
import { readLeading } from "../transaction/leading.js";
import type { ByteTransaction } from "../transaction/transaction.js";

export interface JobOptions extends MigrateOptions {
  /** Beside `addOnly`: an index that has a new definition under its number is built all the same. */
  readonly redefines?: boolean;
  /** Tells which of the indexes and references that are not in the store stay out of it. */
  readonly leavesOut?: ((key: TableKeyInfo, part: KeyPart) => boolean) | undefined;
}

export interface PassBatch {
  readonly rows: StoreRead[];
  readonly isLast: boolean;
}

/** Reads the rows after the primary key that is stored under `progress`, and moves that on. */
export async function nextRowsOfPass(
  tx: ByteTransaction,
  { info, rowSizer }: OpenTable,
  progress: Uint8Array,
  count: number,
): Promise<PassBatch> {
  const lastDone = (await tx.get([progress]))[0]!.value;
  const all = rangeOfNumber(info.key.number);
  const { rows, rest } = await readLeading(tx, lastDone ? rangePast(all, lastDone, false) : all, count, rowSizer);
  tx.errorContext = { table: info, key: rows[0]?.key };
  if (rows.length > 0) tx.set(progress, rows[rows.length - 1]!.key);
  return { rows, isLast: rest === null };
}

/** What one commit of `migrate` did. */
export interface JobCommit {
  readonly isLast?: boolean;
  readonly hasMarked?: boolean;
  /** How many rows it went through. */
  readonly rows?: number;
  /** The indexes that it filled from them. */
  readonly indexes?: string[];
  /** The step that it ran on them. */
  readonly step?: string;
}

/** One job of one call of `migrate`, on one table. Each commit starts from the store's record, so it may stop anywhere. */
export class TableJob {
  readonly table: OpenTable;
  /** Whether it has put a mark into the record. From then on, writes have to keep to it. */
  hasMarked = false;
  protected hasBegun = false;
  protected readonly options: JobOptions;
  private readonly committer: BatchCommitter;
  private rowsDone = 0;

  constructor(table: OpenTable, options: JobOptions, target: CommitTarget = table.connection) {
    this.table = table;
    this.options = options;
    this.committer = new BatchCommitter(target);
  }

  /** Commits one step after another, until one is the last. */
  async repeat(step: (tx: ByteTransaction, state: TableState, count: number) => Promise<JobCommit>): Promise<void> {
    const { table } = this;
    const { signal, onProgress } = this.options;
    signal?.throwIfAborted();
    await this.committer.repeat(
      async (tx, count) => {
        tx.errorContext = { table: table.info };
        return step(tx, await readState(tx, table), count);
      },
      ({ isLast, hasMarked, rows = 0, indexes = [], step: name }) => {
        this.hasBegun = true;
        this.hasMarked ||= hasMarked === true;
        this.rowsDone += rows;
        if (rows > 0)
          onProgress?.({
            table: table.info.name,
            indexes,
            rows: this.rowsDone,
            ...(name !== undefined && { step: name }),
          });
        signal?.throwIfAborted();
        return !isLast;
      },
    );
  }
}
