// Takes up the references that a schema has added, and gives up those that it has dropped.
import { type CatalogReference, catalogKey, progressKey, recordBytes, recordOfTable } from "../catalog/record.js";
import { foreignLinks, isReservedLink, storedLink, withLink } from "../catalog/references.js";
import { readState, refuseIfOutdated } from "../catalog/state.js";
import type { OpenTable, Reference, TableState } from "../catalog/table.js";
import type { OwnedEntry } from "../indexes/kinds.js";
import { missingReference, referredKey } from "../indexes/reference.js";
import type { StoreRead } from "../store/contract.js";
import { TableError } from "../store/errors.js";
import { commitWithRetries } from "../transaction/commit.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import { entriesOwedTo } from "./owed.js";
import { nextRowsOfPass, TableJob } from "./pass.js";

export function uncheckedReferences(table: OpenTable, state: TableState): Reference[] {
  return table.references.filter((reference) => storedLink(state.record, reference)?.stage !== "checked");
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

/** Of these rows' entries, those that refer to a row which is not there. */
export async function brokenEntries(
  tx: ByteTransaction,
  reference: Reference,
  rows: StoreRead[],
): Promise<OwnedEntry[]> {
  const { child, index } = reference;
  const entries = index
    ? entriesOwedTo(await readState(tx, child), rows)(index)
    : rows.map(({ key }) => ({ key, rowKey: key }));
  const referred = entries.map(({ key }) => referredKey(reference, key));
  await tx.load(referred.filter((key): key is Uint8Array => key !== null && key.length > 0));
  return entries.filter((_, at) => referred[at] && (referred[at].length === 0 || !tx.valueAt(referred[at])));
}

/** It runs after the table's indexes have been filled, since a deletion finds the referring rows by them. */
export class ReferenceChecker extends TableJob {
  /** Marks the references, so that writes keep to them, and checks every row. With `publishes`, that is then recorded. */
  run(publishes: boolean): Promise<void> {
    const { table } = this;
    const progress = progressKey(table.info.key.number, "referring");
    return this.repeat(async (tx, state, count) => {
      const unchecked = uncheckedReferences(table, state);
      if (unchecked.length === 0) return { isLast: true };
      refuseIfOutdated(state);
      const unmarked = unchecked.filter((reference) => !storedLink(state.record, reference));
      if (unmarked.length > 0) {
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
      const unchecked = uncheckedReferences(table, await readState(tx, table));
      // The parent's record may have it although the child's has not, if its index was being built again.
      for (const { link } of unchecked) await storeLink(tx, link, undefined);
      tx.set(progressKey(table.info.key.number, "referring"), undefined);
    });
  }

  private async mark(tx: ByteTransaction, state: TableState, { index, link }: Reference): Promise<void> {
    const { info } = this.table;
    const stage = index ? state.indexes[info.indexes.indexOf(index)]?.stage : "built";
    // Marking it again could go back and forth for ever.
    if (this.hasBegun || (stage !== "built" && stage !== "filling")) {
      const problem =
        "this reference was given up while it was being checked, by a program with another schema or by a migrate() that failed";
      throw new TableError("schema-outdated", problem, { table: info, index: index ?? undefined });
    }
    await storeLink(tx, link, "checking");
  }
}

/**
 * Gives up the references that this program has dropped. It is known to have, if it reserves one of their numbers or is
 * the newest schema of compiled rows. With `rollsBack`, it gives up all that it lacks.
 */
export async function giveUpReferences(table: OpenTable, rollsBack: boolean): Promise<void> {
  const dropped = ({ record, layout, isNewest }: TableState): CatalogReference[] => [
    ...foreignLinks(table, record, "references").filter(
      (link) => rollsBack || (layout !== null && isNewest) || isReservedLink(table, link),
    ),
    ...(rollsBack ? foreignLinks(table, record, "referrers") : []),
  ];
  const { connection } = table;
  if (dropped(await readState(connection.store, table)).length === 0) return;
  await commitWithRetries(connection, async (tx) => {
    for (const link of dropped(await readState(tx, table))) await storeLink(tx, link, undefined);
  });
}
