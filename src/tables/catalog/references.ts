// Which references hold. One is in the records of both of its tables, so that a program which lacks it can neither write
// a row that refers to nothing, nor delete one that is referred to.
import { TableError } from "../store/errors.js";
import type { CatalogRecord, CatalogReference } from "./record.js";
import type { OpenTable, Reference, TableState } from "./table.js";

/** Gives each table the references from it and to it. */
export function linkTables(tables: readonly OpenTable[]): void {
  const byNumber = new Map(tables.map((table) => [table.info.key.number, table]));
  for (const child of tables) {
    for (const index of [null, ...child.info.indexes]) {
      const { number, references } = index ?? child.info.key;
      if (!references) continue;
      const parent = byNumber.get(references.table)!;
      const link = { child: child.info.key.number, index: number, parent: references.table };
      const reference = { child, index, parent, cascades: references.cascades, link };
      child.references.push(reference);
      parent.referrers.push(reference);
    }
  }
}

export function isSameLink(a: CatalogReference, b: CatalogReference): boolean {
  return a.child === b.child && a.index === b.index && a.parent === b.parent;
}

/** What the child's record says of a reference. Writes keep to it from the moment that it is there. */
export function storedLink(record: CatalogRecord, { link }: Reference): CatalogReference | undefined {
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

export function refuseUnknownLinks({ info, unknownLinks }: TableState, side: "references" | "referrers"): void {
  const link = unknownLinks[side];
  if (link === undefined) return;
  const problem =
    `${side === "references" ? "writing" : "deleting"} could break the reference from number ${link.index} to table ` +
    `${link.parent}, which this schema lacks. Deploy the schema that has it, or to give it up, call migrate({ rollBack: true })`;
  throw new TableError("schema-outdated", problem, { table: info });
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
