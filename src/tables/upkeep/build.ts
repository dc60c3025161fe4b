// Builds a table's indexes beside live writes: it marks them, clears their ranges, fills them, and publishes them. Each
// step is one commit that starts from the store's record, so a run may stop anywhere, and several may run at once.
import type { NumberRegister } from "../catalog/numbers.js";
import {
  type CatalogIndex,
  type IndexStage,
  newCatalogIndex,
  progressKey,
  wasReplaced,
  withStage,
} from "../catalog/record.js";
import { withLink } from "../catalog/references.js";
import { givenUpMeanwhile, isTakenAway, migratedByLater } from "../catalog/refusals.js";
import { amendRecord, readState, refuseIfOutdated, storeRecord } from "../catalog/state.js";
import type { OpenTable, TableState } from "../catalog/table.js";
import { requireDeletable } from "../indexes/deletable.js";
import { addEntries } from "../indexes/kinds.js";
import { NO_ENTRIES, type RowEntries } from "../rows/entries.js";
import type { AnyIndex } from "../rows/table.js";
import type { StoreRead } from "../store/contract.js";
import { schemaOutdated } from "../store/errors.js";
import { commitWithRetries } from "../transaction/commit.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import { clearSomeEntries } from "./clear.js";
import { allEntriesOf, entriesOnlyIn, ownedEntries } from "./owed.js";
import { type JobCommit, type JobOptions, nextRowsOfPass, TableJob } from "./pass.js";

/** This program's indexes that are out of service, and that it may begin to build. */
export function indexesToMark(state: TableState, { addOnly, redefines, leavesOut }: JobOptions): AnyIndex[] {
  return state.info.indexes.filter((index, position) => {
    if ((state.indexes[position]?.stage ?? "retired") !== "retired" || isTakenAway(state, index)) return false;
    if (leavesOut?.(index, "index")) return false;
    // A new definition takes the old one away.
    return (
      !addOnly || redefines || !state.obsolete.some(({ number, stage }) => number === index.number && stage === "built")
    );
  });
}

export function hasIndexesToBuild(state: TableState, options: JobOptions): boolean {
  return indexesToMark(state, options).length + storedAt(state, "clearing", "filling").length > 0;
}

export function needsMigration(state: TableState, options: JobOptions): boolean {
  // A program that cannot write may still read, so it has nothing to do while its own indexes are built.
  const hasTidying = !state.unwritable && (state.needsAmending || indexesToRetire(state, options).length > 0);
  return hasTidying || hasIndexesToBuild(state, options);
}

export function indexesToRetire({ obsolete }: TableState, { addOnly }: JobOptions): readonly CatalogIndex[] {
  return addOnly ? [] : obsolete;
}

/** The indexes of other schemas that are not yet built. A table has one pass, so only one schema can be filling. */
export function rivalMarks({ obsolete, foreign }: TableState): CatalogIndex[] {
  return [...obsolete, ...foreign].filter(({ stage }) => stage !== "built");
}

/** Whether a later schema is building indexes. All marks are then its own. */
export function isTakenOver({ isSuperseded, foreign }: TableState): boolean {
  return isSuperseded && foreign.some(({ stage }) => stage !== "built");
}

export class IndexBuilder extends TableJob {
  private readonly numbers: NumberRegister;

  constructor(table: OpenTable, options: JobOptions, numbers: NumberRegister) {
    super(table, options);
    this.numbers = numbers;
  }

  /** Gives every row its entries. With `publishes`, it then opens the indexes to queries. */
  run(publishes: boolean): Promise<void> {
    return this.repeat((tx, state, count) => this.nextStep(tx, state, count, publishes));
  }

  /** Retires the indexes that are not yet built, so that no write has to keep to them, and gives them. */
  takeMarksBack(): Promise<CatalogIndex[]> {
    const { table } = this;
    return commitWithRetries(table.connection, async (tx) => {
      const state = await readState(tx, table);
      const marks = storedAt(state, "clearing", "filling");
      if (marks.length === 0 || state.unwritable || isTakenOver(state)) return [];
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
    const { table, options } = this;
    if (!needsMigration(state, options)) return { isLast: true };
    refuseIfOutdated(state);
    if (!hasIndexesToBuild(state, options)) {
      if (publishes) amendRecord(tx, table, state, indexesToRetire(state, options));
      return { isLast: true };
    }
    if (isTakenOver(state)) throw migratedByLater(table.info);
    const unmarked = indexesToMark(state, options);
    if (unmarked.length > 0) return this.mark(tx, state, unmarked);
    if (amendRecord(tx, table, state, rivalMarks(state))) return {};
    if (storedAt(state, "clearing").length > 0) return this.clear(tx, state, count);
    return this.fill(tx, state, count, publishes);
  }

  private async mark(tx: ByteTransaction, state: TableState, indexes: AnyIndex[]): Promise<JobCommit> {
    const { table } = this;
    // Marking it again could go back and forth for ever.
    if (this.hasBegun) throw givenUpMeanwhile("index", table.info, indexes[0]);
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
    const indexes = info.indexes.filter((_, position) => state.indexes[position]?.stage === "filling");
    const entries = rows.map((row) => this.entriesOf(state, indexes, row));
    for (const [at, { key }] of rows.entries()) requireDeletable(tx.store, state, key, NO_ENTRIES, entries[at]!);
    for (const index of indexes) await addEntries(tx, info, index, ownedEntries(state, index, rows, entries));
    if (isLast && publishes) {
      tx.set(progress, undefined);
      // An index that this schema has dropped serves the release before it until the new ones are published.
      const retiring = indexesToRetire(state, this.options);
      const record = retiring.length > 0 ? withStage(state.record, retiring, "retired") : state.record;
      storeRecord(tx, table, withStage(record, storedAt(state, "filling"), "built"));
    }
    return { isLast, rows: rows.length, indexes: indexes.map(({ name }) => name) };
  }

  private entriesOf(state: TableState, filled: readonly AnyIndex[], row: StoreRead): RowEntries {
    try {
      return allEntriesOf(state, row);
    } catch (error) {
      // No step has run yet, and no field has been narrowed.
      if (this.options.addOnly) return entriesOnlyIn(state, filled, row);
      throw error;
    }
  }
}

/** What the record says of this program's indexes that are at one of these stages. */
export function storedAt({ record, indexes }: TableState, ...stages: IndexStage[]): CatalogIndex[] {
  return record.indexes.filter((index) => indexes.includes(index) && stages.includes(index.stage));
}

/** What the record is to say of an index that is about to be built. It remembers the definitions that it replaces. */
export function markOf({ info, definitions }: OpenTable, state: TableState, index: AnyIndex): CatalogIndex {
  const { number } = index;
  const definition = definitions.get(number)!;
  const stored = state.record.indexes.find((other) => other.number === number);
  const replaced = [...(stored?.replaced ?? [])];
  if (stored && !state.indexes.includes(stored)) {
    if (!state.layout && wasReplaced(stored, definition)) {
      const remedy = `To go back, give it a new number and reserve ${number}`;
      throw schemaOutdated("the store has had a later definition of this index", remedy, { table: info, index });
    }
    replaced.push({ layout: stored.layout, codes: stored.codes });
  }
  return { ...newCatalogIndex(state.record, index, definition), replaced };
}

/** Undoes what `markOf` did to a redefined index, so that the release before may build its own definition again. */
export function withFormerDefinition(mark: CatalogIndex): CatalogIndex {
  const former = mark.replaced[mark.replaced.length - 1];
  return former ? { ...mark, ...former, replaced: mark.replaced.slice(0, -1) } : mark;
}
