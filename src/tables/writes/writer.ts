// The one path by which rows change: a single write, a transaction and a batch all come through `RowWriter.write`.
import { type Reference, refuseForeignLinks, storedLink } from "../catalog/references.js";
import { amendRecord, type OpenTable, refuseIfOutdated, stateFrom } from "../catalog/state.js";
import type { IndexMaintainer } from "../indexes/kind.js";
import { kindOfIndex } from "../indexes/kinds.js";
import type { EncodedRow } from "../rows/format.js";
import { sameBytes } from "../store/bytes.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import {
  addedEntries,
  type ChangedRows,
  entriesToRead,
  forEachChangedEntry,
  type RowWrite,
  requireAllDeletable,
} from "./changed-rows.js";
import { FormerEntries } from "./former.js";
import { RowNumbers } from "./numbers.js";
import { ReferenceKeeper } from "./references.js";

/** The indexes of a table that writes have to keep up. */
export interface MaintainedIndexes {
  readonly positions: number[];
  /** By position. An index that is not kept up has none. */
  readonly maintainers: (IndexMaintainer | undefined)[];
  /** The references from the table that hold. */
  readonly references: Reference[];
  /** Whether the store has any reference to the table. */
  readonly isReferredTo: boolean;
}

/**
 * When the rules between rows have to hold. With "after each row", each is like a write of its own. With "references
 * later", the caller checks what the new rows refer to, and all else has to hold at the end.
 */
export type RuleTiming = "at the end" | "after each row" | "references later";

/** Changes rows and their entries in a transaction. What one writer does succeeds or fails together, at `finish`. */
export class RowWriter {
  readonly tx: ByteTransaction;
  readonly numbers: RowNumbers;
  private readonly timing: RuleTiming;
  private keeper: ReferenceKeeper | undefined;
  /** Set if a deletion stopped after some of its rows had gone. The writes then cannot be committed. */
  private halfDone: { error: unknown } | undefined;
  private readonly tables = new Map<OpenTable, MaintainedIndexes>();

  constructor(tx: ByteTransaction, timing: RuleTiming = "at the end") {
    this.timing = timing;
    this.tx = tx;
    this.numbers = new RowNumbers(tx);
  }

  /** Gives new rows their numbers, which may change their keys. It needs the table's record to be loaded. */
  numbered<Row>(table: OpenTable<Row>, rows: EncodedRow<Row>[]): EncodedRow<Row>[] | Promise<EncodedRow<Row>[]> {
    stateFrom(table, this.tx.valueAt(table.catalogKey));
    return table.format.counters.length === 0 ? rows : this.numbers.settle(table, rows);
  }

  /** No key may come twice. All reading comes before the first write, so a failure leaves the transaction as it was. */
  async write(table: OpenTable, writes: readonly RowWrite[]): Promise<void> {
    if (writes.length === 0) return;
    const { tx } = this;
    if (!tx.errorContext.table) tx.errorContext = { table: table.info, key: writes[0]!.key };
    const keys = writes.map(({ key }) => key);
    keys.push(table.catalogKey);
    await tx.load(keys);
    const deleted = this.maintained(table).isReferredTo
      ? writes.filter(({ key, value }) => !value && tx.valueAt(key))
      : [];
    if (deleted.length === 0) return this.change(table, writes);

    const going = await this.references.rowsGoingWith(
      table,
      deleted.map(({ key }) => key),
    );
    for (const child of going.keys()) this.maintained(child);
    await this.change(table, writes);
    try {
      for (const [child, keys] of going)
        await this.change(
          child,
          keys.map((key) => ({ key })),
        );
    } catch (error) {
      this.halfDone = { error };
      throw error;
    }
  }

  private get references(): ReferenceKeeper {
    this.keeper ??= new ReferenceKeeper(this.tx);
    return this.keeper;
  }

  /** The rows, and the table's record, have been loaded. */
  private async change(table: OpenTable, writes: readonly RowWrite[]): Promise<void> {
    const { tx } = this;
    const { positions, maintainers, references } = this.maintained(table);
    const former = new FormerEntries(table);
    const changed: RowWrite[] = [];
    const added: Uint8Array[] = [];
    for (let row = 0; row < writes.length; row++) {
      const write = writes[row]!;
      const stored = tx.valueAt(write.key);
      const value = write.value && table.format.replacing(write.key, write.value, stored);
      if (sameBytes(stored, value)) continue;
      changed.push(value === write.value ? write : ({ ...write, value } as RowWrite));
      former.add(write.key, stored, positions);
      if (stored === undefined) added.push(write.key);
    }
    await former.search(tx.store);
    const rows: ChangedRows = { writes: changed, before: former.ofRows };
    requireAllDeletable(tx, table, rows);
    await tx.load(entriesToRead(table, rows, maintainers));
    for (const reference of references) {
      const { index } = reference;
      const keys = index ? addedEntries(rows, table.info.indexes.indexOf(index)) : added;
      for (const key of keys) this.references.noteAdded(reference, key);
    }

    for (let row = 0; row < changed.length; row++) tx.change(changed[row]!.key, changed[row]!.value);
    forEachChangedEntry(rows, (rowKey, entry, isAdded) => maintainers[entry.position]?.update(rowKey, entry, isAdded));
  }

  /** For a writer whose transaction is committed as it is, and not as part of another. */
  async finish(): Promise<void> {
    await this.check();
    // The numbers follow the count that this transaction has read, so the claim holds.
    await this.numbers.claim(this.tx);
  }

  /** Checks the rules that only have to hold at the end, such as uniqueness. */
  async check(): Promise<void> {
    if (this.halfDone) throw this.halfDone.error;
    try {
      for (const { maintainers } of this.tables.values())
        for (const maintainer of maintainers)
          if (maintainer?.check) await maintainer.check(this.timing === "after each row");
      if (this.keeper) await this.keeper.check();
    } catch (error) {
      // A number from a stale count may be what broke the rule.
      this.numbers.dependOnCounts();
      throw error;
    }
  }

  /** This reads the table's record, so the commit fails if a migration has changed that meanwhile. */
  private maintained(table: OpenTable): MaintainedIndexes {
    const known = this.tables.get(table);
    if (known) return known;
    const { tx } = this;
    const state = stateFrom(table, tx.valueAt(table.catalogKey));
    refuseIfOutdated(table, state);
    if (state.record.references) refuseForeignLinks(table, state.record, "references");
    amendRecord(tx, table, state, state.obsolete);
    const isReferredTo = state.record.referrers !== undefined;
    const kept: MaintainedIndexes = { positions: [], maintainers: [], references: [], isReferredTo };
    for (const [position, index] of table.info.indexes.entries()) {
      const stage = state.indexes[position]?.stage;
      const isKeptUp = stage === "filling" || stage === "built";
      if (isKeptUp) kept.positions.push(position);
      kept.maintainers.push(isKeptUp ? kindOfIndex(index).maintainer(tx, table.info, index) : undefined);
    }
    for (const reference of this.timing === "references later" ? [] : table.references) {
      const isKeptUp = reference.index === null || kept.maintainers[table.info.indexes.indexOf(reference.index)];
      if (isKeptUp && storedLink(state, reference)) kept.references.push(reference);
    }
    this.tables.set(table, kept);
    return kept;
  }
}
