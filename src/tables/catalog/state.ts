// Compares a table's record with this program's schema, to tell what the program may do.
import { CompiledFormat } from "../rows/compiled/format.js";
import type { FieldLayout } from "../rows/compiled/layout.js";
import type { FormattedTable } from "../rows/format.js";
import type { AnyIndex, AnyTable, KeyDefinition } from "../rows/table.js";
import type { ReadSizer } from "../store/batches.js";
import { sameBytes } from "../store/bytes.js";
import type { StoreReader } from "../store/contract.js";
import { TableError } from "../store/errors.js";
import type { StoreConnection } from "../transaction/connection.js";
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
  withoutWatch,
  withStage,
} from "./record.js";
import type { Reference } from "./references.js";

/** A table on a store. */
export interface OpenTable<Row = unknown> extends FormattedTable<Row> {
  readonly connection: StoreConnection;
  /** The numbers that the schema reserves. */
  readonly reserved: readonly number[];
  readonly definitions: KeyDefinitions;
  /** The schema's references from this table, and those to it. */
  readonly references: Reference[];
  readonly referrers: Reference[];
  readonly catalogKey: Uint8Array;
  /** Remembers how large this table's rows are. */
  readonly rowSizer: ReadSizer;
  /** Kept so that a record is only parsed when its bytes have changed. */
  lastState: TableState | null;
}

export interface TableState {
  bytes: Uint8Array;
  /** The stored record, with the codes that only this program knows, such as that of a new enum member. */
  readonly record: CatalogRecord;
  /** Whether a write has to store the record first: such codes go before any entry that uses them, and a watch ends. */
  readonly needsAmending: boolean;
  /** Null for rows that are stored with `values`. */
  readonly layout: FieldLayout | null;
  /** Whether no schema that is later than this program's has brought its fields to the record. */
  readonly isNewest: boolean;
  /** For each of the program's indexes: what the record says of it, if it has it. */
  readonly indexes: readonly (CatalogIndex | undefined)[];
  /** Indexes in use that this program has dropped or redefined. Its first write retires them. */
  readonly obsolete: CatalogIndex[];
  /** Indexes in use that come from a newer schema. This program cannot keep them up, and so must not write. */
  readonly fromNewerSchemas: CatalogIndex[];
}

/** `bytes` are what the store has under the table's catalog key. */
export function stateFrom(table: OpenTable, bytes: Uint8Array | undefined): TableState {
  const { info, format, definitions, lastState } = table;
  if (lastState && sameBytes(lastState.bytes, bytes)) {
    // The next comparison is then quick, if it is given the same array.
    lastState.bytes = bytes!;
    return lastState;
  }
  if (bytes === undefined) {
    const problem = "the store has lost its record of this table: open the tables again";
    throw new TableError("schema-outdated", problem, { table: info });
  }
  const stored = parseRecord(bytes, info);
  if (stored.dropping) throw beingDropped(info);
  const isCompiled = format instanceof CompiledFormat;
  if (isCompiled !== (stored.row !== undefined)) throw otherForm(info, isCompiled);
  const layout = isCompiled ? layoutOf(info, stored.row!, format.layout) : null;
  requireSamePrimaryKey(info, stored, definitions);
  if (isCompiled) format.follow(layout!);
  const record = withOwnCodes(definitions, withoutWatch(stored));
  const schemas = record.row?.schemas;
  const indexes = info.indexes.map(({ number }) => findInRecord(record, number, definitions.get(number)!));
  const others = record.indexes.filter((index) => index.stage !== "retired" && !indexes.includes(index));
  table.lastState = {
    bytes,
    record,
    needsAmending: JSON.stringify(record) !== JSON.stringify(stored),
    layout,
    isNewest: !schemas || schemas[schemas.length - 1]?.[0] === info.rows.digest,
    indexes,
    obsolete: others.filter((index) => isObsolete(table, index)),
    fromNewerSchemas: others.filter((index) => !isObsolete(table, index)),
  };
  return table.lastState;
}

/** The same, for bytes that are only borrowed. */
export function stateFromBorrowed(table: OpenTable, bytes: Uint8Array | undefined): TableState {
  const { lastState } = table;
  return lastState && sameBytes(lastState.bytes, bytes) ? lastState : stateFrom(table, bytes && new Uint8Array(bytes));
}

/** In a transaction, this makes the commit depend on the record. */
export async function readState(reader: StoreReader, table: OpenTable): Promise<TableState> {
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

export function refuseIfOutdated({ info }: OpenTable, { fromNewerSchemas }: TableState): void {
  if (fromNewerSchemas.length === 0) return;
  const { name, number } = fromNewerSchemas[0]!;
  const remedy = info.indexes.some((index) => index.number === number)
    ? "a later definition of it than this schema has. Deploy that schema, or to go back, give the index a new number and"
    : "it, and this schema lacks it. Deploy the schema that has it, or to drop the index,";
  const problem = `writing would leave index ${name} = ${number} behind: the store has ${remedy} reserve ${number}`;
  throw new TableError("schema-outdated", problem, { table: info });
}

/** The revision since which an index has been built. While that stays the same, the index has been complete throughout. */
export function builtSince({ info }: OpenTable, state: TableState, index: AnyIndex): number {
  const stored = state.indexes[info.indexes.indexOf(index)];
  if (stored?.stage === "built") return stored.since;
  const problem =
    stored === undefined
      ? "the store does not have this index as the schema defines it: call migrate()"
      : stored.stage === "retired"
        ? "this index was retired, by a program with another schema or by a migrate() that failed: call migrate()"
        : "this index is still being built: migrate() finishes it";
  throw new TableError("index-not-built", problem, { table: info, index });
}
