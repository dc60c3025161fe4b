// Takes up the references that a schema has added, and gives up those that it has dropped.
import {
  type CatalogReference,
  catalogKey,
  type IndexStage,
  progressKey,
  recordBytes,
  recordOfTable,
} from "../catalog/record.js";
import { foreignLinks, isReservedLink, storedLink, withLink } from "../catalog/references.js";
import { givenUpMeanwhile, migratedByLater } from "../catalog/refusals.js";
import { readState, refuseIfOutdated } from "../catalog/state.js";
import type { OpenTable, Reference, TableState } from "../catalog/table.js";
import type { OwnedEntry } from "../indexes/kinds.js";
import { missingReference, referredKey } from "../indexes/reference.js";
import type { KeyReader, StoreRead } from "../store/contract.js";
import { commitWithRetries } from "../transaction/commit.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import { indexesToMark } from "./build.js";
import { entriesOnlyIn, ownedEntries } from "./owed.js";
import { type JobOptions, nextRowsOfPass, TableJob } from "./pass.js";

/** This program's references that `migrate` has to check. */
export function referencesToCheck(table: OpenTable, state: TableState, options: JobOptions): Reference[] {
  const marked = indexesToMark(state, options);
  return table.references.filter((reference) => {
    const stage = storedLink(state.record, reference)?.stage;
    if (!stage && state.isSuperseded && state.record.droppedReferences?.includes(reference.link.index)) return false;
    if (options.leavesOut?.(reference.from, "reference")) return false;
    if (reference.index && marked.includes(reference.index)) return true;
    return stage !== "checked" && (stageOfIndex(state, reference) ?? "retired") !== "retired";
  });
}

export function stageOfIndex({ info, indexes }: TableState, { index }: Reference): IndexStage | undefined {
  return index ? indexes[info.indexes.indexOf(index)]?.stage : "built";
}

/** Puts a reference into the records of both of its tables at this stage, or without one takes it out. */
export async function storeLink(
  tx: ByteTransaction,
  { child, index, parent }: CatalogReference,
  stage: CatalogReference["stage"],
): Promise<void> {
  const link = { child, index, parent };
  for (const [table, side, stored] of [
    [child, "references", { ...link, ...(stage && { stage }) }],
    [parent, "referrers", link],
  ] as const) {
    const record = await recordOfTable(tx, table);
    if (record) tx.set(catalogKey(table), recordBytes(withLink(record, side, stored, stage !== undefined)));
  }
}

/** Takes a reference out, and notes that no earlier schema may add it again. */
export async function dropLink(tx: ByteTransaction, link: CatalogReference): Promise<void> {
  await storeLink(tx, link, undefined);
  const record = (await recordOfTable(tx, link.child))!;
  const droppedReferences = [...new Set([...(record.droppedReferences ?? []), link.index])];
  if (record.row) tx.set(catalogKey(link.child), recordBytes({ ...record, droppedReferences }));
}

/** Of these rows' entries, those that refer to a row which is not there. */
export async function brokenEntries(
  tx: ByteTransaction,
  reference: Reference,
  rows: StoreRead[],
): Promise<OwnedEntry[]> {
  const { child, index } = reference;
  const state = await readState(tx, child);
  const inIndex = index && rows.map((row) => entriesOnlyIn(state, [index], row));
  const entries = inIndex ? ownedEntries(state, index, rows, inIndex) : rows.map(({ key }) => ({ key, rowKey: key }));
  const referred = entries.map(({ key }) => referredKey(reference, key));
  await tx.load(referred.filter((key): key is Uint8Array => key !== null && key.length > 0));
  return entries.filter((_, at) => referred[at] && (referred[at].length === 0 || !tx.valueAt(referred[at])));
}

/** It runs after the table's indexes have been filled, since a deletion finds the referring rows by them. */
export class ReferenceChecker extends TableJob {
  private readonly references: readonly Reference[];

  constructor(table: OpenTable, options: JobOptions, references: readonly Reference[]) {
    super(table, options);
    this.references = references;
  }

  /** Marks the references, so that writes keep to them, and checks every row. With `publishes`, that is then recorded. */
  run(publishes: boolean): Promise<void> {
    const { table } = this;
    const progress = progressKey(table.info.key.number, "referring");
    return this.repeat(async (tx, state, count) => {
      const unchecked = this.unchecked(state);
      if (unchecked.length === 0) return { isLast: true };
      refuseIfOutdated(state);
      const rivals = rivalLinks(table, state);
      if (rivals.length > 0 && (state.isSuperseded || !state.layout)) throw migratedByLater(table.info);
      const unmarked = unchecked.filter((reference) => !storedLink(state.record, reference));
      if (rivals.length + unmarked.length > 0) {
        for (const link of rivals) await storeLink(tx, link, undefined);
        for (const reference of unmarked) await this.mark(tx, state, reference);
        tx.set(progress, undefined);
        return { hasMarked: true };
      }
      const { rows, isLast } = await nextRowsOfPass(tx, table, progress, count);
      for (const reference of unchecked) {
        const [broken] = await brokenEntries(tx, reference, rows);
        if (broken) throw missingReference(reference, broken.rowKey, broken.key);
      }
      if (isLast && publishes) {
        for (const { link } of unchecked) await storeLink(tx, link, "checked");
        tx.set(progress, undefined);
      }
      return { isLast, rows: rows.length };
    });
  }

  takeMarksBack(): Promise<void> {
    const { table } = this;
    return commitWithRetries(table.connection, async (tx) => {
      const state = await readState(tx, table);
      // A newer program has taken the table over, and the marks are now its own.
      if (state.isSuperseded && rivalLinks(table, state).length > 0) return;
      // The parent's record may have it although the child's has not, if its index was being built again.
      for (const { link } of this.unchecked(state)) await storeLink(tx, link, undefined);
      tx.set(progressKey(table.info.key.number, "referring"), undefined);
    });
  }

  private unchecked({ record }: TableState): Reference[] {
    return this.references.filter((reference) => storedLink(record, reference)?.stage !== "checked");
  }

  private async mark(tx: ByteTransaction, state: TableState, reference: Reference): Promise<void> {
    const stage = stageOfIndex(state, reference);
    // Marking it again could go back and forth for ever.
    if (this.hasBegun || (stage !== "built" && stage !== "filling"))
      throw givenUpMeanwhile("reference", state.info, reference.index ?? undefined);
    await storeLink(tx, reference.link, "checking");
  }
}

/** The references of other schemas that are not yet checked. A table has one pass, so only one schema can be checking. */
export function rivalLinks(table: OpenTable, { record }: TableState): CatalogReference[] {
  return foreignLinks(table, record, "references").filter(({ stage }) => stage === "checking");
}

/**
 * Gives up the references that this program has dropped. It is known to have, if it reserves one of their numbers or is
 * the newest schema of compiled rows. With `rollsBack`, it gives up all that it lacks.
 */
export async function giveUpReferences(table: OpenTable, rollsBack: boolean, records: KeyReader): Promise<void> {
  const dropped = ({ record, layout, isNewest }: TableState): CatalogReference[] => [
    ...foreignLinks(table, record, "references").filter(
      (link) => rollsBack || (layout !== null && isNewest) || isReservedLink(table, link),
    ),
    ...(rollsBack ? foreignLinks(table, record, "referrers") : []),
  ];
  const { connection } = table;
  if (dropped(await readState(records, table)).length === 0) return;
  await commitWithRetries(connection, async (tx) => {
    for (const link of dropped(await readState(tx, table)))
      await (rollsBack ? storeLink(tx, link, undefined) : dropLink(tx, link));
  });
}
