// What the store's record of a table allows this program to do.
import type { AnyIndex, AnyTable, KeyDefinition } from "../rows.js";
import type { Attempt, Connection } from "./attempt.js";
import { sameBytes } from "./bytes.js";
import type { StoreRead } from "./contract.js";
import { TableError } from "./errors.js";
import {
  agrees,
  type IndexRecord,
  parseRecord,
  recordBytes,
  recordOfIndex,
  type TableRecord,
  withStage,
} from "./record.js";
import type { RowValues } from "./values.js";

/** A table on a store. */
export interface OpenTable {
  readonly info: AnyTable;
  readonly connection: Connection;
  readonly values: RowValues;
  /** The numbers that the schema reserves. */
  readonly reserved: readonly number[];
  readonly recordKey: Uint8Array;
  /** The record as it was last read. A write may start from it, since its commit checks it. */
  lastSeen: TableState | null;
}

export interface TableState {
  readonly read: StoreRead;
  readonly record: TableRecord;
  /** For each of the program's indexes: what the record says of it, if it knows it. */
  readonly indexes: (IndexRecord | undefined)[];
  /** An index in use that this program cannot keep up. */
  readonly unknown: IndexRecord | undefined;
  /** The record that has to be stored with this program's next write, where that is not the present one. */
  readonly amended: TableRecord | null;
}

/** Takes in a read of the table's record. */
export function stateFrom(table: OpenTable, read: StoreRead): TableState {
  const { info, lastSeen } = table;
  if (lastSeen && sameBytes(lastSeen.read.value, read.value)) {
    table.lastSeen = { ...lastSeen, read };
    return table.lastSeen;
  }
  const refuse = (problem: string): TableError => new TableError("schema-outdated", problem, { table: info });
  if (read.value === undefined) throw refuse("the store has lost its record of this table: open the tables again");
  const record = parseRecord(read.value, info);
  if (!agrees(record.key, info.key.definition)) {
    const keys = [record.key, info.key.definition].map((key) => `${key.layout} with ${JSON.stringify(key.codes)}`);
    const [stored, wanted] =
      record.key.layout === info.key.definition.layout ? keys : [record.key.layout, info.key.definition.layout];
    throw refuse(
      `the primary key cannot change from ${stored} to ${wanted}: copy the rows into a table with a new number`,
    );
  }
  const indexes = info.indexes.map((index) => recordOfIndex(record, index));
  const foreign = record.indexes.filter((stored) => stored.stage !== "retired" && !indexes.includes(stored));
  const unknown = foreign.find((stored) => !mayRetire(table, stored));
  table.lastSeen = { read, record, indexes, unknown, amended: unknown ? null : amendedRecord(info, record, foreign) };
  return table.lastSeen;
}

/** Whether this program is newer than a stored index: it reserves the number, or has a definition that is new for it. */
export function mayRetire({ info, reserved }: OpenTable, stored: IndexRecord): boolean {
  const heir = info.indexes.find(({ number }) => number === stored.number);
  return heir ? !wasReplaced(stored, heir) : reserved.includes(stored.number);
}

export function wasReplaced(stored: IndexRecord, index: AnyIndex): boolean {
  return stored.replaced.some((former) => agrees(former, index.definition));
}

/** Retires the indexes that this program will not keep up, and notes the codes that it may write, such as a new member's. */
export function amendedRecord(info: AnyTable, record: TableRecord, retiring: IndexRecord[]): TableRecord | null {
  const withCodes = <Stored extends KeyDefinition>(stored: Stored, own: KeyDefinition | undefined): Stored =>
    own && agrees(stored, own) ? { ...stored, codes: { ...stored.codes, ...own.codes } } : stored;
  const next = {
    ...record,
    key: withCodes(record.key, info.key.definition),
    indexes: record.indexes.map((stored) =>
      withCodes(stored, info.indexes.find(({ number }) => number === stored.number)?.definition),
    ),
  };
  return retiring.length > 0 || JSON.stringify(next) !== JSON.stringify(record)
    ? withStage(next, retiring, "retired")
    : null;
}

/** Reads the record, and makes the commit depend on it. */
export async function readState(attempt: Attempt, table: OpenTable, mayRemember = false): Promise<TableState> {
  attempt.culprit.table ??= table.info;
  const remembered = mayRemember && !attempt.isRetry && table.lastSeen?.read;
  const read = remembered || (await attempt.store.get([table.recordKey]))[0]!;
  attempt.reads.push(read);
  return read === table.lastSeen?.read ? table.lastSeen : stateFrom(table, read);
}

export function refuseIfOutdated({ info }: OpenTable, { unknown }: TableState): void {
  if (!unknown) return;
  const remedy = info.indexes.some(({ number }) => number === unknown.number)
    ? "a later definition of it than this schema has. Deploy that schema, or to go back, give the index a new number and"
    : "it, and this schema lacks it. Deploy the schema that has it, or to drop the index,";
  const problem = `writing would leave index ${unknown.name} = ${unknown.number} behind: the store has ${remedy} reserve ${unknown.number}`;
  throw new TableError("schema-outdated", problem, { table: info });
}

/** For each of the table's indexes, whether a write has to keep it up. */
export async function indexesToKeep(attempt: Attempt, table: OpenTable): Promise<boolean[]> {
  const state = await readState(attempt, table, true);
  refuseIfOutdated(table, state);
  if (state.amended) {
    attempt.writes.push({ key: table.recordKey, value: recordBytes(state.amended) });
    table.lastSeen = null;
  }
  return state.indexes.map((index) => index?.stage === "filling" || index?.stage === "built");
}

/** The revision since which an index has been built. While that stays the same, the index has been complete throughout. */
export function builtSince({ info }: OpenTable, state: TableState, index: AnyIndex): number {
  const stored = state.indexes[info.indexes.indexOf(index)];
  if (stored?.stage === "built") return stored.since;
  const problem =
    stored === undefined
      ? "the store does not have this index as the schema defines it: call migrate()"
      : stored.stage === "retired"
        ? "a program with another schema has retired this index: migrate() builds it again"
        : "this index is still being built: migrate() finishes it";
  throw new TableError("index-not-built", problem, { table: info, index });
}
