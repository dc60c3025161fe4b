// Which references hold. One is in the records of both of its tables, so that a program which lacks it still learns of it,
// whether it writes a row that refers or deletes one that is referred to.

import type { AnyIndex, KeyedTable } from "../rows/table.js";
import type { StoreReader } from "../store/contract.js";
import { whenNeeded } from "../store/when-needed.js";
import { describedIndex, describedTable } from "./described.js";
import { type CatalogRecord, type CatalogReference, isKeptUp, recordOfTable } from "./record.js";
import { cannotKeepTo } from "./refusals.js";
import { builtSince, readState } from "./state.js";
import type { OpenTable, Reference, ReferenceInForce, ReferenceKeys, TableState } from "./table.js";

/** Gives each table the references from it and to it. */
export function linkTables(tables: readonly OpenTable[]): void {
  const byNumber = new Map(tables.map((table) => [table.info.key.number, table]));
  for (const child of tables) {
    for (const index of [null, ...child.info.indexes]) {
      const from = index ?? child.info.key;
      if (!from.references) continue;
      const parent = byNumber.get(from.references.table)!;
      const link = { child: child.info.key.number, index: from.number, parent: from.references.table };
      const { cascades, nulls } = from.references;
      const reference = { child, index, parent, from, to: parent.info.key, cascades, nulls, link };
      child.references.push(reference);
      parent.referrers.push(reference);
    }
  }
}

export function isSameLink(a: CatalogReference, b: CatalogReference): boolean {
  return a.child === b.child && a.index === b.index && a.parent === b.parent;
}

/** What the child's record says of a reference. Writes keep to it from the moment that it is there. */
export function storedLink(record: CatalogRecord, { link }: Pick<Reference, "link">): CatalogReference | undefined {
  return record.references?.find((stored) => isSameLink(stored, link));
}

/** Whether this program has dropped a table or an index that the reference needs. */
export function isReservedLink({ reserved }: OpenTable, { child, index, parent }: CatalogReference): boolean {
  return [child, index, parent].some((number) => reserved.includes(number));
}

/** The references from a table, or to it, that its record has and this program lacks. */
export function foreignLinks(
  table: OpenTable,
  record: CatalogRecord,
  side: "references" | "referrers",
): CatalogReference[] {
  return (record[side] ?? []).filter((stored) => !table[side].some(({ link }) => isSameLink(stored, link)));
}

/**
 * The references from a table, or to it, that a write has to keep to: this program's own, and by their description all
 * others. It reads the records on both sides, so in a transaction the commit depends on them.
 */
export async function referencesInForce(
  reader: StoreReader,
  table: OpenTable,
  state: TableState,
  side: "references" | "referrers",
): Promise<ReferenceInForce[]> {
  const inForce: ReferenceInForce[] = [];
  for (const link of state.record[side] ?? []) {
    // The rows of a table that this program has dropped are out of its reach, so they must not stand in its way.
    if (isReservedLink(table, state.layout ? { ...link, index: link.child } : link)) continue;
    const own = table[side].find((reference) => isSameLink(reference.link, link));
    const childState = own && (own.child === table ? state : await readState(reader, own.child));
    const stored = own?.index && childState!.indexes[own.child.info.indexes.indexOf(own.index)];
    if (own && !storedLink(childState!.record, own)) continue;
    if (own && (!own.index || isKeptUp(stored || undefined))) inForce.push(own);
    else if (state.layout) {
      const referenceFrom = await whenNeeded("indexes", describedReference);
      for (const described of await referenceFrom(reader, state, link))
        inForce.push({ ...described, child: (own ?? described).child, declared: own });
    } else if (!own) throw cannotKeepTo(state, link);
    // With `values`, a deletion has no way to find the rows that refer to it.
    else if (side === "referrers") builtSince(childState!, own.index!);
  }
  return inForce;
}

/** It gives none for a reference that the child's record no longer has, or whose index is out of service. */
export async function describedReference(
  reader: StoreReader,
  state: TableState,
  link: CatalogReference,
): Promise<ReferenceKeys[]> {
  const isOwn = (number: number): boolean => number === state.record.number;
  const recordOf = async (number: number): Promise<CatalogRecord | undefined> =>
    isOwn(number) ? state.record : recordOfTable(reader, number, state.info);
  const [child, parent] = [await recordOf(link.child), await recordOf(link.parent)];
  const stored = child?.indexes.find(({ number }) => number === link.index);
  // A reference enters the record only once its index has been filled, so that is complete before it is published.
  if (!child || !parent || !storedLink(child, { link }) || (link.index !== link.child && !isKeptUp(stored))) return [];
  const [childTable, parentTable] = [describedTable(child), describedTable(parent)];
  const index: AnyIndex | null = stored ? describedIndex(child, stored) : null;
  if (!childTable || !parentTable || (stored && !index)) throw cannotKeepTo(state, link);
  // Errors give this program's own table as it knows it.
  const named = (table: KeyedTable): { info: KeyedTable } => ({ info: isOwn(table.key.number) ? state.info : table });
  return [
    { child: named(childTable), parent: named(parentTable), index, from: index ?? childTable.key, to: parentTable.key },
  ];
}

/** The record's next revision, with this link in place of any like it, or without it. */
export function withLink(
  record: CatalogRecord,
  side: "references" | "referrers",
  link: CatalogReference,
  isKept: boolean,
): CatalogRecord {
  const links = [...(record[side] ?? []).filter((other) => !isSameLink(other, link)), ...(isKept ? [link] : [])];
  return { ...record, revision: record.revision + 1, [side]: links.length > 0 ? links : undefined };
}
