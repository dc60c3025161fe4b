// Builds a table's indexes beside live writes: it marks them, clears their ranges, fills them, and publishes them. Each
// step is one commit that starts from the store's record, so a run may stop anywhere, and several may run at once.
import type { MigrateOptions } from "../api.js";
import type { NumberRegister } from "../catalog/numbers.js";
import { type CatalogIndex, type IndexStage, progressKey, wasReplaced, withStage } from "../catalog/record.js";
import { withLink } from "../catalog/references.js";
import { amendRecord, readState, refuseIfOutdated, storeRecord } from "../catalog/state.js";
import type { OpenTable, TableState } from "../catalog/table.js";
import { requireDeletable } from "../indexes/deletable.js";
import { addEntries } from "../indexes/kinds.js";
import { NO_ENTRIES } from "../rows/entries.js";
import type { AnyIndex } from "../rows/table.js";
import { TableError } from "../store/errors.js";
import { commitWithRetries } from "../transaction/commit.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import { clearSomeEntries } from "./clear.js";
import { entriesOwedTo } from "./owed.js";
import { type JobCommit, nextRowsOfPass, TableJob } from "./pass.js";

export function isFullyBuilt({ indexes }: TableState): boolean {
  return indexes.every((index) => index?.stage === "built");
}

export function needsMigration(state: TableState): boolean {
  if (!isFullyBuilt(state)) return true;
  // A program that is out of date may still read, so it has nothing to do while its own indexes are built.
  return state.fromNewerSchemas.length === 0 && (state.needsAmending || state.obsolete.length > 0);
}

export class IndexBuilder extends TableJob {
  private readonly numbers: NumberRegister;

  constructor(table: OpenTable, options: MigrateOptions, numbers: NumberRegister) {
    super(table, options);
    this.numbers = numbers;
  }

  /** Gives every row its entries. With `publishes`, it then opens the indexes to queries. */
  run(publishes: boolean): Promise<void> {
    return this.repeat((tx, state, count) => this.nextStep(tx, state, count, publishes));
  }

  /** Retires the indexes that are not yet built, so that the release before this one may write again, and gives them. */
  takeMarksBack(): Promise<CatalogIndex[]> {
    const { table } = this;
    return commitWithRetries(table.connection, async (tx) => {
      const state = await readState(tx, table);
      const marks = storedAt(state, "clearing", "filling");
      // A newer program has taken the table over, and the marks are now its own.
      if (marks.length === 0 || state.fromNewerSchemas.length > 0) return [];
      storeRecord(tx, table, withStage(state.record, marks.map(withFormerDefinition), "retired"));
      tx.set(progressKey(table.info.key.number, "filling"), undefined);
      return marks;
    });
  }

  private async nextStep(
    tx: ByteTransaction,
    state: TableState,
    count: number,
    publishes: boolean,
  ): Promise<JobCommit> {
    const { table } = this;
    if (!needsMigration(state)) return { isLast: true };
    refuseIfOutdated(state);
    const unmarked = indexesAt(table, state, undefined, "retired");
    if (unmarked.length > 0) return this.mark(tx, state, unmarked);
    if (isFullyBuilt(state)) {
      if (publishes) amendRecord(tx, table, state, state.obsolete);
      return { isLast: true };
    }
    // A built index that this schema has dropped serves the release before it until the new ones are published.
    const halfBuilt = state.obsolete.filter(({ stage }) => stage !== "built");
    if (amendRecord(tx, table, state, halfBuilt)) return {};
    if (storedAt(state, "clearing").length > 0) return this.clear(tx, state, count);
    return this.fill(tx, state, count, publishes);
  }

  private async mark(tx: ByteTransaction, state: TableState, indexes: AnyIndex[]): Promise<JobCommit> {
    const { table } = this;
    // Marking it again could go back and forth for ever.
    if (this.hasBegun) {
      const problem =
        "this index was retired while it was being built, by a program with another schema or by a migrate() that failed";
      throw new TableError("schema-outdated", problem, { table: table.info, index: indexes[0] });
    }
    await this.numbers.claim(
      tx,
      table.info,
      indexes.map(({ number }) => number),
    );
    const marks = indexes.map((index) => markOf(table, state, index));
    // A reference is found through its index, so it is checked again once that has been filled.
    const stale = (state.record.references ?? []).filter((link) => marks.some(({ number }) => number === link.index));
    const record = stale.reduce((rest, link) => withLink(rest, "references", link, false), state.record);
    storeRecord(tx, table, withStage(record, marks, "clearing"));
    return { hasMarked: true };
  }

  private async clear(tx: ByteTransaction, state: TableState, count: number): Promise<JobCommit> {
    const clearing = storedAt(state, "clearing");
    for (const { number } of clearing) if (await clearSomeEntries(tx, number, count)) return {};
    // Rows that were done for other indexes have to be gone through again.
    tx.set(progressKey(this.table.info.key.number, "filling"), undefined);
    storeRecord(tx, this.table, withStage(state.record, clearing, "filling"));
    return {};
  }

  private async fill(tx: ByteTransaction, state: TableState, count: number, publishes: boolean): Promise<JobCommit> {
    const { table } = this;
    const { info } = table;
    const progress = progressKey(info.key.number, "filling");
    const { rows, isLast } = await nextRowsOfPass(tx, table, progress, count);
    const owedIn = entriesOwedTo(state, rows, (key, entries) =>
      requireDeletable(tx.store, table, key, NO_ENTRIES, entries),
    );
    const indexes = indexesAt(table, state, "filling");
    for (const index of indexes) await addEntries(tx, info, index, owedIn(index));
    if (isLast && publishes) {
      tx.set(progress, undefined);
      const record = state.obsolete.length > 0 ? withStage(state.record, state.obsolete, "retired") : state.record;
      storeRecord(tx, table, withStage(record, storedAt(state, "filling"), "built"));
    }
    return { isLast, rows: rows.length, indexes: indexes.map(({ name }) => name) };
  }
}

/** This program's indexes that are at one of these stages. Undefined stands for one that the record lacks. */
export function indexesAt({ info }: OpenTable, state: TableState, ...stages: (IndexStage | undefined)[]): AnyIndex[] {
  return info.indexes.filter((_, position) => stages.includes(state.indexes[position]?.stage));
}

/** What the record says of this program's indexes that are at one of these stages. */
export function storedAt({ record, indexes }: TableState, ...stages: IndexStage[]): CatalogIndex[] {
  return record.indexes.filter((index) => indexes.includes(index) && stages.includes(index.stage));
}

/** What the record is to say of an index that is about to be built. It remembers the definitions that it replaces. */
export function markOf({ info, definitions }: OpenTable, state: TableState, index: AnyIndex): CatalogIndex {
  const { number, name } = index;
  const definition = definitions.get(number)!;
  const stored = state.record.indexes.find((other) => other.number === number);
  const replaced = [...(stored?.replaced ?? [])];
  if (stored && !state.indexes.includes(stored)) {
    if (wasReplaced(stored, definition)) {
      const problem = `the store has had a later definition of this index: to go back, give it a new number and reserve ${number}`;
      throw new TableError("schema-outdated", problem, { table: info, index });
    }
    replaced.push({ layout: stored.layout, codes: stored.codes });
  }
  return { number, name, ...definition, stage: "clearing", since: 0, replaced };
}

/** Undoes what `markOf` did to a redefined index, so that the release before may build its own definition again. */
export function withFormerDefinition(mark: CatalogIndex): CatalogIndex {
  return { ...mark, ...mark.replaced[mark.replaced.length - 1], replaced: mark.replaced.slice(0, -1) };
}
