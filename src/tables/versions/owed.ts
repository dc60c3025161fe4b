// What a version has to do to a store before the next one may open it. All else can be left to the program's own version:
// only its indexes, references and limits count in the end.
import { describe } from "../../runtime/errors.js";
import { layoutOf } from "../catalog/layouts.js";
import { type CatalogRecord, recordsOfTables, standingOf } from "../catalog/record.js";
import type { AnyTable } from "../rows/table.js";
import type { KeyReader } from "../store/contract.js";
import { TableError } from "../store/errors.js";
import { isBeingErased, withReservedMarked } from "../upkeep/erase.js";
import { dueSteps } from "../upkeep/steps/given.js";
import type { SchemaVersion } from "./history.js";

export interface OwedWork {
  readonly version: SchemaVersion;
  readonly table: AnyTable;
  /** The name of a step. Without one, what the version reserves has to be erased. */
  readonly step?: string;
}

/** `version` has to have opened the store. What `next` does not use again can wait for that. */
export async function workOwedBy(
  store: KeyReader,
  version: SchemaVersion,
  next: SchemaVersion,
): Promise<OwedWork | undefined> {
  const freed = version.reserved.filter((number) => !next.reserved.includes(number));
  const { erasesFirst = [] } = version;
  if (version.steps.length + freed.length + erasesFirst.length === 0) return undefined;

  const records = await recordsOfTables(store, version.tables);
  const recordOf = (table: AnyTable): CatalogRecord | undefined => {
    const record = records[version.tables.indexOf(table)];
    return record?.dropping ? undefined : record;
  };
  const [due] = await dueSteps(
    store,
    version.steps.filter(({ table }) => recordOf(table)),
  );
  if (due) return { version, table: due.table, step: due.name };
  const table = version.tables.find((one) => {
    const record = recordOf(one);
    return (
      record?.indexes.some(({ number }) => freed.includes(number)) ||
      (record && erasesFirst.includes(one) && hasReservedFields(one, record))
    );
  });
  return table && { version, table };
}

export function hasReservedFields(info: AnyTable, record: CatalogRecord): boolean {
  if (!standingOf(info, record).isNewest) return false;
  const state = { info, record, layout: layoutOf(info, record.row!), isNewest: true };
  return isBeingErased(record) || withReservedMarked(state) !== null;
}

export function needsMigrationError(
  { version, table, step }: OwedWork,
  remedy = "Run migrate with the steps",
): TableError {
  const work = step === undefined ? "erase what a later one uses again" : `run its step ${describe(step)}`;
  const happened = `the store has only come to version ${version.number} of the schema, and has yet to ${work}`;
  return new TableError("needs-migration", `${happened}. ${remedy}`, { table });
}
