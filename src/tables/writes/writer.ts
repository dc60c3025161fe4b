// The one path by which rows change: a single write, a transaction and a batch all come through `RowWriter.write`.
import { withDescribedEntries } from "../catalog/described.js";
import { amendRecord, describeOthers, refuseIfOutdated, stateIn } from "../catalog/state.js";
import type { OpenTable, TableState } from "../catalog/table.js";
import type { IndexMaintainer } from "../indexes/kind.js";
import { kindOfIndex } from "../indexes/kinds.js";
import type { EncodedRow } from "../rows/format.js";
import type { AnyIndex } from "../rows/table.js";
import { sameBytes } from "../store/bytes.js";
import type { StoreRead } from "../store/contract.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import {
  addedKeys,
  type ChangedRows,
  changeEntries,
  loadChangedEntries,
  type RowWrite,
  requireAllDeletable,
} from "./changed-rows.js";
import { FormerEntries } from "./former.js";
import { RowNumbers } from "./numbers.js";
import { ReferenceKeeper } from "./references.js";
import { withUpdateTimes } from "./update-times.js";

export interface RowWriterOptions {
  /** Hears of the primary key of each row that changes, by a cascade too. */
  readonly onWrite?: (key: Uint8Array) => void;
  /** Hears of the primary key of each row that a new entry refers to. */
  readonly onReferred?: (key: Uint8Array) => void;
  /** Set by a caller that checks by itself what the new rows refer to, by the schema's references. */
  readonly skipsOwnReferences?: boolean;
  /** Set for `load` and for steps, which leave a field with `on update` as it is given. */
  readonly keepsTimes?: boolean;
}

/** Changes rows and their entries in a transaction. What one writer does succeeds or fails together, at `finish`. */
export class RowWriter {
  readonly tx: ByteTransaction;
  readonly numbers: RowNumbers;
  private readonly options: RowWriterOptions | undefined;
  /** By the number of their index. */
  private readonly maintainers = new Map<number, { table: OpenTable; maintainer: IndexMaintainer }>();
  private keeper: ReferenceKeeper | undefined = undefined;

  constructor(tx: ByteTransaction, options?: RowWriterOptions) {
    this.tx = tx;
    this.numbers = new RowNumbers(tx);
    this.options = options;
  }

  /** Gives new rows their numbers, which may change their keys. It needs the table's record to be loaded. */
  numbered<Row>(table: OpenTable<Row>, rows: EncodedRow<Row>[]): EncodedRow<Row>[] | Promise<EncodedRow<Row>[]> {
    // Another program may have given a field `auto`, which only the record tells.
    const state = stateIn(this.tx, table);
    return state.format.counters.length === 0 ? rows : this.numbers.settle(state, rows);
  }

  /** Whether rows of this table have to be `timed`. */
  setsTimes({ info }: OpenTable): boolean {
    return info.rows.updateTimes !== undefined && !this.options?.keepsTimes;
  }

  /** Sets the fields with `on update`, in a row that has its final key. That has to be loaded if the writer `setsTimes`. */
  timed<Row>(table: OpenTable<Row>, row: EncodedRow<Row>): EncodedRow<Row> {
    const stored = this.setsTimes(table) && this.tx.valueAt(row.key);
    return stored ? withUpdateTimes(stateIn(this.tx, table), row, stored) : row;
  }

  /** No key may come twice. All reading comes before the first write, so a failure leaves the transaction as it was. */
  async write(table: OpenTable, writes: readonly RowWrite[]): Promise<void> {
    if (writes.length === 0) return;
    const { tx } = this;
    if (!tx.errorContext.table) tx.errorContext = { table: table.info, key: writes[0]!.key };
    const own = await this.prepare(table, writes);
    const changes = [own];
    const deleted = own.state.record.referrers ? own.writes.flatMap(({ key, value }) => (value ? [] : [key])) : [];
    if (deleted.length > 0) {
      for (const [child, { deleted: keys, nulled }] of await this.references.rowsAffected(table, deleted)) {
        const rows = nulled.map((row) => this.timed(child, row));
        changes.push(await this.prepare(child, [...deletionsOf(keys), ...rows]));
      }
    }
    for (const rows of changes) this.apply(rows);
  }

  /** Replaces the bytes of rows that have been loaded, in a way that changes no key. The rows need not fit the schema. */
  async rewrite(table: OpenTable, rows: readonly { key: Uint8Array; value: Uint8Array }[]): Promise<void> {
    const { tx } = this;
    const state = writableState(tx, table);
    await describeOthers(state);
    const stored = rows.map(({ key }) => tx.valueAt(key));
    const covering = state.maintained.filter((position) => state.allIndexes[position]!.covering);
    const former = new FormerEntries({ ...state, maintained: covering });
    for (const [at, { key }] of rows.entries()) former.add(key, stored[at]);
    await former.search(tx.store);
    const writes = rows.map((row, at) => ({ ...row, entries: former.ofRows[at]! }));
    const changed: ChangedRows = { table, state, writes, stored, before: former.ofRows };
    await loadChangedEntries(tx, changed);
    this.apply(changed);
  }

  /** For a writer whose transaction is committed as it is, and not as part of another. */
  async finish(): Promise<void> {
    await this.check();
    // The numbers follow the count that this transaction has read, so the claim holds.
    await this.numbers.claim(this.tx);
  }

  /** Checks the rules that only have to hold at the end, such as uniqueness. */
  async check(): Promise<void> {
    try {
      for (const [number, { table, maintainer }] of this.maintainers) this.checkIndex(table, number, maintainer);
      if (this.keeper) await this.keeper.check();
    } catch (error) {
      // A number from a stale count may be what broke the rule.
      this.numbers.dependOnCounts();
      throw error;
    }
  }

  /** Until the check, a `unique` has one entry for the rows that share a value. This adds one for each of the others. */
  withHiddenEntries(index: AnyIndex | null, entries: readonly StoreRead[]): readonly StoreRead[] {
    const maintainer = index && this.maintainers.get(index.number)?.maintainer;
    if (!maintainer?.hiddenValues) return entries;
    return entries.flatMap((entry) => [
      entry,
      ...maintainer.hiddenValues!(entry.key).map((value) => ({ key: entry.key, value })),
    ]);
  }

  private checkIndex(table: OpenTable, number: number, maintainer: IndexMaintainer): void {
    try {
      maintainer.check?.();
    } catch (error) {
      const state = stateIn(this.tx, table);
      const retiring = state.retiredByDuplicate.filter((index) => index.number === number);
      if (retiring.length === 0) throw error;
      amendRecord(this.tx, table, state, retiring);
      this.maintainers.delete(number);
    }
  }

  private get references(): ReferenceKeeper {
    this.keeper ??= new ReferenceKeeper(this);
    return this.keeper;
  }

  /** Reads all that the writes need. That includes the table's record, so the commit fails if a migration changes it. */
  private async prepare(table: OpenTable, writes: readonly RowWrite[]): Promise<ChangedRows> {
    const { tx } = this;
    await tx.load([...writes.map(({ key }) => key), table.catalogKey]);
    const state = writableState(tx, table);
    const describing = describeOthers(state);
    if (describing) await describing;
    const former = new FormerEntries(state);
    const changed: RowWrite[] = [];
    const stored: (Uint8Array | undefined)[] = [];
    for (const write of writes) {
      const before = tx.valueAt(write.key);
      const value = write.value && state.format.replacing(write.key, write.value, before);
      if (sameBytes(before, value)) continue;
      const entries = value && withDescribedEntries(state, write.key, value, write.entries!);
      changed.push(
        value === write.value && entries === write.entries ? write : ({ ...write, value, entries } as RowWrite),
      );
      stored.push(before);
      former.add(write.key, before);
    }
    await former.search(tx.store);
    const rows: ChangedRows = { table, state, writes: changed, stored, before: former.ofRows };
    requireAllDeletable(tx, rows);
    await loadChangedEntries(tx, rows);
    for (const reference of state.record.references ? await this.references.inForce(table, "references") : []) {
      if (this.options?.skipsOwnReferences && "link" in reference) continue;
      for (const key of addedKeys(rows, reference.index)) {
        const referred = this.references.noteAdded(reference, key);
        if (referred) this.options?.onReferred?.(referred);
      }
    }
    return rows;
  }

  private apply(rows: ChangedRows): void {
    const { tx } = this;
    const { table, state, writes, stored } = rows;
    for (let row = 0; row < writes.length; row++) {
      tx.set(writes[row]!.key, writes[row]!.value, stored[row] ?? null);
      this.options?.onWrite?.(writes[row]!.key);
    }
    const maintainers: IndexMaintainer[] = [];
    for (const position of state.maintained)
      maintainers[position] = this.maintainerOf(table, state.allIndexes[position]!);
    changeEntries(rows, maintainers);
  }

  private maintainerOf(table: OpenTable, index: AnyIndex): IndexMaintainer {
    const known = this.maintainers.get(index.number);
    if (known) return known.maintainer;
    const maintainer = kindOfIndex(index).maintainer(this.tx, table.info, index);
    this.maintainers.set(index.number, { table, maintainer });
    return maintainer;
  }
}

export function deletionsOf(keys: readonly Uint8Array[]): RowWrite[] {
  return keys.map((key) => ({ key }));
}

/** It throws if this program may not write to the table. */
export function writableState(tx: ByteTransaction, table: OpenTable): TableState {
  const state = stateIn(tx, table);
  refuseIfOutdated(state);
  amendRecord(tx, table, state, state.retiredByWrite);
  return state;
}
