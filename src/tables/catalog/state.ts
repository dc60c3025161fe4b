// Compares a table's record with this program's schema, to tell what the program may do.
import { unknownFields } from "../rows/compiled/carry.js";
import { allowLacking } from "../rows/compiled/fit.js";
import type { AnyIndex, AnyTable, KeyDefinition } from "../rows/table.js";
import { sameBytes } from "../store/bytes.js";
import type { StoreReader } from "../store/contract.js";
import { TableError } from "../store/errors.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import { type KeyDefinitions, layoutOf, namedLayout } from "./layouts.js";
import {
  type CatalogIndex,
  type CatalogRecord,
  definitionsAgree,
  findInRecord,
  parseRecord,
  recordBytes,
  wasReplaced,
  withoutProbe,
  withStage,
} from "./record.js";
import { foreignLinks, isReservedLink, storedLink } from "./references.js";
import type { OpenTable, TableState } from "./table.js";

/** `bytes` are what the store has under the table's catalog key. */
export function stateFrom<Row>(table: OpenTable<Row>, bytes: Uint8Array | undefined): TableState<Row> {
  if (bytes === undefined) {
    const problem = "the store has lost its record of this table: open the tables again";
    throw new TableError("schema-outdated", problem, { table: table.info });
  }
  const { lastRead } = table;
  if (lastRead?.bytes === bytes) return lastRead.state;
  const state =
    lastRead && sameBytes(lastRead.bytes, bytes) ? lastRead.state : stateUnder(table, parseRecord(bytes, table.info));
  table.lastRead = { bytes, state };
  return state;
}

export function stateUnder<Row>(table: OpenTable<Row>, stored: CatalogRecord): TableState<Row> {
  const { info, definitions, openingLayout } = table;
  if (stored.dropping) throw beingDropped(info);
  if ((openingLayout !== null) !== (stored.row !== undefined)) throw otherForm(info, openingLayout !== null);
  const asStored = JSON.stringify(stored);
  const layout = openingLayout && layoutOf(info, stored.row!, openingLayout);
  requireSamePrimaryKey(info, stored, definitions);
  const schemas = stored.row?.schemas;
  const isNewest = !schemas || schemas[schemas.length - 1]?.[0] === info.rows.digest;
  // The newest schema lacks only the fields that it has dropped. Not every release made room for that when it opened.
  if (layout && isNewest) unknownFields(layout).forEach(allowLacking);
  const record = withOwnCodes(definitions, withoutProbe(stored));
  const indexes = info.indexes.map(({ number }) => findInRecord(record, number, definitions.get(number)!));
  const others = record.indexes.filter((index) => index.stage !== "retired" && !indexes.includes(index));
  const maintained = info.indexes.flatMap((_, position) =>
    indexes[position]?.stage === "filling" || indexes[position]?.stage === "built" ? position : [],
  );
  const unknownLink = (side: "references" | "referrers"): TableState["unknownLinks"][typeof side] =>
    foreignLinks(table, record, side).find((link) => !isReservedLink(table, link));
  return {
    info,
    format: table.format.formatFor(layout),
    record,
    needsAmending: JSON.stringify(record) !== asStored,
    layout,
    isNewest,
    indexes,
    maintained,
    references: table.references.filter(
      (reference) =>
        storedLink(record, reference) &&
        (reference.index === null || maintained.includes(info.indexes.indexOf(reference.index))),
    ),
    unknownLinks: { references: unknownLink("references"), referrers: unknownLink("referrers") },
    obsolete: others.filter((index) => isObsolete(table, index)),
    fromNewerSchemas: others.filter((index) => !isObsolete(table, index)),
  };
}

/** For a transaction that has loaded the table's record. Its commit now depends on that. */
export function stateIn<Row>(tx: ByteTransaction, table: OpenTable<Row>): TableState<Row> {
  return stateFrom(table, tx.valueAt(table.catalogKey));
}

/** In a transaction, this makes the commit depend on the record. */
export async function readState<Row>(reader: StoreReader, table: OpenTable<Row>): Promise<TableState<Row>> {
  const [read] = await reader.get([table.catalogKey]);
  return stateFrom(table, read!.value);
}

export function beingDropped(table: AnyTable): TableError {
  return new TableError("schema-outdated", "a later schema has dropped this table, and migrate is deleting it", {
    table,
  });
}

export function otherForm(table: AnyTable, isCompiled: boolean): TableError {
  const [has, open] = isCompiled
    ? ["rows that were stored with values", "with values, as they were written"]
    : ["compiled rows", "without values"];
  const problem =
    `the store has ${has}: open them ${open}. To change their form, declare a table with a new number in another ` +
    "schema, open both, and copy the rows with putMany(old.scan())";
  return new TableError("schema-outdated", problem, { table });
}

export function requireSamePrimaryKey(table: AnyTable, record: CatalogRecord, definitions: KeyDefinitions): void {
  const [stored, wanted] = [record.key, definitions.get(table.key.number)!];
  if (definitionsAgree(stored, wanted)) return;
  const [from, to] = [stored, wanted].map(
    ({ layout, codes }) =>
      namedLayout(layout, record.row) + (stored.layout === wanted.layout ? ` with ${JSON.stringify(codes)}` : ""),
  );
  const problem = `the primary key cannot change from ${from} to ${to}: copy the rows into a table with a new number`;
  throw new TableError("schema-outdated", problem, { table });
}

/** Whether this program is newer than a stored index: it reserves the number, or has a definition that is new for it. */
export function isObsolete({ definitions, reserved }: OpenTable, stored: CatalogIndex): boolean {
  const successor = definitions.get(stored.number);
  return successor ? !wasReplaced(stored, successor) : reserved.includes(stored.number);
}

export function withOwnCodes(definitions: KeyDefinitions, record: CatalogRecord): CatalogRecord {
  const withCodes = <Stored extends KeyDefinition>(stored: Stored, own: KeyDefinition | undefined): Stored =>
    own && definitionsAgree(stored, own) ? { ...stored, codes: { ...stored.codes, ...own.codes } } : stored;
  return {
    ...record,
    key: withCodes(record.key, definitions.get(record.number)),
    indexes: record.indexes.map((stored) => withCodes(stored, definitions.get(stored.number))),
  };
}

export function storeRecord(tx: ByteTransaction, table: OpenTable, record: CatalogRecord): void {
  tx.set(table.catalogKey, recordBytes(record));
}

/** Stores this program's new codes, and retires these indexes. It tells whether there was anything to store. */
export function amendRecord(
  tx: ByteTransaction,
  table: OpenTable,
  state: TableState,
  retiring: CatalogIndex[],
): boolean {
  if (!state.needsAmending && retiring.length === 0) return false;
  storeRecord(tx, table, withStage(state.record, retiring, "retired"));
  return true;
}

export function refuseIfOutdated({ info, fromNewerSchemas }: TableState): void {
  if (fromNewerSchemas.length === 0) return;
  const { name, number } = fromNewerSchemas[0]!;
  const remedy = info.indexes.some((index) => index.number === number)
    ? "a later definition of it than this schema has. Deploy that schema, or to go back, give the index a new number and"
    : "it, and this schema lacks it. Deploy the schema that has it, or to drop the index,";
  const problem = `writing would leave index ${name} = ${number} behind: the store has ${remedy} reserve ${number}`;
  throw new TableError("schema-outdated", problem, { table: info });
}

/** The revision since which an index has been built. While that stays the same, the index has been complete throughout. */
export function builtSince({ info, indexes }: TableState, index: AnyIndex): number {
  const stored = indexes[info.indexes.indexOf(index)];
  if (stored?.stage === "built") return stored.since;
  const problem =
    stored === undefined
      ? "the store does not have this index as the schema defines it: call migrate()"
      : stored.stage === "retired"
        ? "this index was retired, by a program with another schema or by a migrate() that failed: call migrate()"
        : "this index is still being built: migrate() finishes it";
  throw new TableError("index-not-built", problem, { table: info, index });
}
