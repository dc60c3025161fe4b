// Compares a table's record with this program's schema, to tell what the program may do.

import { someLayout } from "../rows/compiled/carry.js";
import { isNarrowerThanStored } from "../rows/compiled/fit.js";
import type { AnyIndex } from "../rows/table.js";
import { sameBytes } from "../store/bytes.js";
import type { KeyReader } from "../store/contract.js";
import { whenNeeded } from "../store/when-needed.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import { withAmendments } from "./amendments.js";
import { describedIndex } from "./described.js";
import { type ColumnDescription, descriptionOf } from "./descriptions.js";
import { fieldLabels, layoutOf } from "./layouts.js";
import {
  type CatalogIndex,
  type CatalogRecord,
  findInRecord,
  isKeptUp,
  parseRecord,
  recordBytes,
  standingOf,
  wasReplaced,
  withStage,
} from "./record.js";
import { cannotKeepUp, droppedTable, indexNotBuilt, lostRecord, otherForm, requireSamePrimaryKey } from "./refusals.js";
import type { OpenTable, TableState } from "./table.js";

/** `bytes` are what the store has under the table's catalog key. */
export function stateFrom<Row>(table: OpenTable<Row>, bytes: Uint8Array | undefined): TableState<Row> {
  if (bytes === undefined) throw lostRecord(table.info);
  const { lastRead } = table;
  if (lastRead?.bytes === bytes) return lastRead.state;
  const state =
    lastRead && sameBytes(lastRead.bytes, bytes) ? lastRead.state : stateUnder(table, parseRecord(bytes, table.info));
  table.lastRead = { bytes, state };
  return state;
}

export function stateUnder<Row>(table: OpenTable<Row>, stored: CatalogRecord): TableState<Row> {
  const { info, definitions, openingLayout, reserved } = table;
  table.onRecord?.(table, stored);
  if (stored.dropping) throw droppedTable(info, stored);
  if ((openingLayout !== null) !== (stored.row !== undefined)) throw otherForm(info, openingLayout !== null);
  const asStored = JSON.stringify(stored);
  const layout = openingLayout && layoutOf(info, stored.row!, openingLayout);
  requireSamePrimaryKey(info, stored, definitions);
  const { isNewest, isSuperseded } = standingOf(info, stored);
  const record = withAmendments(table, stored, layout);
  const indexes = info.indexes.map(({ number }) => findInRecord(record, number, definitions.get(number)!));
  const others = record.indexes.filter((index) => index.stage !== "retired" && !indexes.includes(index));

  // A record of rows with `values` has no order of schemas, so there the definitions that an index has had must tell.
  const isObsolete = (index: CatalogIndex): boolean => {
    const successor = definitions.get(index.number);
    if (!successor) return reserved.includes(index.number);
    return layout ? !isSuperseded : !wasReplaced(index, successor);
  };
  const ownFields = [...fieldLabels(layout).values()];
  const holdsLackingValues = (index: CatalogIndex): boolean => {
    const description = record.row && descriptionOf(index, record.row);
    const isLacking = ({ label, nullByte }: ColumnDescription): boolean => !ownFields.includes(label) || !!nullByte;
    return !!description && description.isUnique && description.columns.some(isLacking);
  };
  const isWritable = (index: CatalogIndex): boolean =>
    !!record.row && !!descriptionOf(record.key, record.row) && !!descriptionOf(index, record.row);
  const keptUp = others.filter((index) => isKeptUp(index) && isWritable(index));
  const allIndexes = [...info.indexes];
  allIndexes.length += keptUp.length;
  const [obsolete, foreign] = [others.filter(isObsolete), others.filter((index) => !isObsolete(index))];
  return {
    info,
    format: table.format.formatFor(layout),
    record,
    needsAmending: JSON.stringify(record) !== asStored,
    layout,
    isNewest,
    isSuperseded,
    mayHaveUnfitRows: layout?.fields.some((field) => someLayout(field, isNarrowerThanStored)) ?? false,
    indexes,
    othersKeptUp: keptUp,
    allIndexes,
    maintained: [...indexes, ...keptUp].flatMap((stored, at) => (isKeptUp(stored) ? at : [])),
    obsolete,
    foreign,
    retiredByDuplicate: obsolete.filter(holdsLackingValues),
    retiredByWrite: obsolete.filter((index) => !isWritable(index)),
    unwritable: foreign.find((index) => !isWritable(index)),
  };
}

/** For a transaction that has loaded the table's record. Its commit now depends on that. */
export function stateIn<Row>(tx: ByteTransaction, table: OpenTable<Row>): TableState<Row> {
  return stateFrom(table, tx.valueAt(table.catalogKey));
}

/** In a transaction, this makes the commit depend on the record. */
export async function readState<Row>(reader: KeyReader, table: OpenTable<Row>): Promise<TableState<Row>> {
  const state = stateFrom(table, (await reader.get([table.catalogKey]))[0]!.value);
  const describing = describeOthers(state);
  if (describing) await describing;
  return state;
}

/** Completes `allIndexes`, unless that has been done. */
export function describeOthers({ info, record, othersKeptUp, allIndexes }: TableState): Promise<void> | undefined {
  const first = info.indexes.length;
  if (othersKeptUp.length === 0 || allIndexes[first]) return undefined;
  return whenNeeded("indexes", describedIndex).then((indexFrom) => {
    for (const [at, stored] of othersKeptUp.entries()) allIndexes[first + at] ??= indexFrom(record, stored)!;
  });
}

export function storeRecord(tx: ByteTransaction, table: OpenTable, record: CatalogRecord): void {
  tx.set(table.catalogKey, recordBytes(record));
}

/** Stores this program's amendments, and retires these indexes. It tells whether there was anything to store. */
export function amendRecord(
  tx: ByteTransaction,
  table: OpenTable,
  state: TableState,
  retiring: readonly CatalogIndex[],
): boolean {
  if (!state.needsAmending && retiring.length === 0) return false;
  storeRecord(tx, table, withStage(state.record, retiring, "retired"));
  return true;
}

export function refuseIfOutdated(state: TableState): void {
  if (state.unwritable) throw cannotKeepUp(state, state.unwritable);
}

/** What the record says of an index, if it has it. One of this program's has to have the same definition there. */
export function storedIndex({ info, record, indexes }: TableState, index: AnyIndex): CatalogIndex | undefined {
  if (index.fieldsIn) return record.indexes.find(({ number }) => number === index.number);
  return indexes[info.indexes.indexOf(index)];
}

/** The revision since which an index has been built. While that stays the same, the index has been complete throughout. */
export function builtSince(state: TableState, index: AnyIndex): number {
  const stored = storedIndex(state, index);
  if (stored?.stage === "built") return stored.since;
  throw indexNotBuilt(state, index, stored);
}

/** Its place in `allIndexes`. Where an index has been redefined, that is the store's, which comes after this program's. */
export function positionOfIndex({ allIndexes }: TableState, index: AnyIndex): number {
  return allIndexes.map(({ number }) => number).lastIndexOf(index.number);
}

/** Whether a schema has added a table beside this one, which this program has neither declared nor dropped. */
export function lacksLaterTable({ declared, reserved }: OpenTable, { laterTable }: CatalogRecord): boolean {
  return laterTable !== undefined && !declared.has(laterTable) && !reserved.includes(laterTable);
}
