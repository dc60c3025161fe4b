// The one path by which rows change: a single write, a transaction and a batch all come through `RowWriter.write`.
import { type Reference, refuseForeignLinks, storedLink } from "../catalog/references.js";
import { amendRecord, type OpenTable, refuseIfOutdated, stateFrom } from "../catalog/state.js";
import { countEntries, FEW_ENTRIES, hasGrown, requireDeletable } from "../indexes/deletable.js";
import type { IndexMaintainer } from "../indexes/kind.js";
import { kindOfIndex } from "../indexes/kinds.js";
import type { EncodedRow } from "../rows/format.js";
import { keysNotIn } from "../rows/keys.js";
import type { AnyIndex } from "../rows/table.js";
import { sameBytes } from "../store/bytes.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import { FormerEntries } from "./former.js";
import { RowNumbers } from "./numbers.js";
import { ReferenceKeeper } from "./references.js";

/** A row to store, or a primary key alone, whose row is to be deleted. */
export type RowWrite =
  EncodedRow | { readonly key: Uint8Array; readonly value?: undefined; readonly entries?: undefined };

/** The indexes of a table that writes have to keep up, each with its position in the table and its maintainer. */
export interface MaintainedIndexes {
  readonly indexes: AnyIndex[];
  readonly positions: number[];
  readonly maintainers: IndexMaintainer[];
  /** The references from the table that hold. */
  readonly references: Reference[];
  /** Whether the store has any reference to the table. */
  readonly isReferredTo: boolean;
}

/** Changes rows and their entries in a transaction. What one writer does succeeds or fails together, at `finish`. */
export class RowWriter {
  readonly tx: ByteTransaction;
  readonly numbers: RowNumbers;
  private keeper: ReferenceKeeper | undefined;
  /** Set if a deletion stopped after some of its rows had gone. The writes then cannot be committed. */
  private halfDone: { error: unknown } | undefined;
  private readonly tables = new Map<OpenTable, MaintainedIndexes>();

  constructor(tx: ByteTransaction) {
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
    await tx.load([...writes.map(({ key }) => key), table.catalogKey]);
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
    const { indexes, positions, maintainers, references } = this.maintained(table);

    const former = new FormerEntries(table);
    const changed: RowWrite[] = [];
    const before: (Uint8Array[][] | undefined)[] = [];
    for (const write of writes) {
      const stored = tx.valueAt(write.key);
      const value = write.value && table.format.replacing(write.key, write.value, stored);
      if (sameBytes(stored, value)) continue;
      changed.push(value === write.value ? write : ({ ...write, value } as RowWrite));
      before.push(stored && former.of(write.key, stored, indexes));
    }
    await former.search(tx.store);
    // A new row needs no such check: the commit that adds it is as large as the one that would delete it.
    for (let row = 0; row < changed.length; row++) {
      const { key, entries } = changed[row]!;
      if (!entries || !before[row] || countEntries(entries) <= FEW_ENTRIES) continue;
      const after = positions.map((position) => entries[position]!);
      if (hasGrown(before[row]!, after)) requireDeletable(tx, table, key, indexes, after);
    }

    const forEachChange = (index: number, visit: IndexMaintainer["update"]): void => {
      for (let row = 0; row < changed.length; row++) {
        const old = before[row]?.[index];
        const next = changed[row]!.entries?.[positions[index]!];
        visit(changed[row]!.key, keysNotIn(old, next), keysNotIn(next, old));
      }
    };
    const entriesToRead: Uint8Array[] = [];
    for (let index = 0; index < indexes.length; index++) {
      if (!kindOfIndex(indexes[index]!).readsEntries) continue;
      forEachChange(index, (_, removed, added) => {
        for (const entry of removed) entriesToRead.push(entry);
        for (const entry of added) entriesToRead.push(entry);
      });
    }
    await tx.load(entriesToRead);
    for (const reference of references) {
      const note = (entry: Uint8Array): void => this.references.noteAdded(reference, entry);
      const index = indexes.indexOf(reference.index!);
      if (index >= 0) forEachChange(index, (_, __, added) => added.forEach(note));
      else for (const [row, { key, value }] of changed.entries()) if (value && !before[row]) note(key);
    }

    for (const { key, value } of changed) tx.set(key, value);
    for (const [index, maintainer] of maintainers.entries())
      forEachChange(index, (rowKey, removed, added) => maintainer.update(rowKey, removed, added));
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
        for (const maintainer of maintainers) if (maintainer.check) await maintainer.check();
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
    const kept: MaintainedIndexes = { indexes: [], positions: [], maintainers: [], references: [], isReferredTo };
    for (const [position, index] of table.info.indexes.entries()) {
      const stage = state.indexes[position]?.stage;
      if (stage !== "filling" && stage !== "built") continue;
      kept.indexes.push(index);
      kept.positions.push(position);
      kept.maintainers.push(kindOfIndex(index).maintainer(tx, table.info, index));
    }
    for (const reference of table.references) {
      const isKeptUp = reference.index === null || kept.indexes.includes(reference.index);
      if (isKeptUp && storedLink(state, reference)) kept.references.push(reference);
    }
    this.tables.set(table, kept);
    return kept;
  }
}
