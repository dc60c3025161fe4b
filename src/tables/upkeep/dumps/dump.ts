import { KeyError } from "../../../runtime/errors.js";
import { readState } from "../../catalog/state.js";
import type { OpenTable } from "../../catalog/table.js";
import { hasLaterVersion } from "../../catalog/versions.js";
import { scanOf } from "../../queries/scan.js";
import { asOneLine, LONGEST_LINE } from "../../rows/as-json/text.js";
import { rowAsJson } from "../../rows/as-json/write.js";
import { hasUnknownFields } from "../../rows/compiled/carry.js";
import { parentInStoredRow, readFields } from "../../rows/fields.js";
import { unfitRow } from "../../rows/format.js";
import { keyBytes } from "../../rows/keys.js";
import type { StoreReader } from "../../store/contract.js";
import { requireGapChecks, schemaOutdated } from "../../store/errors.js";
import { rangeOfEverything } from "../../store/ranges.js";
import { commitWithRetries } from "../../transaction/commit.js";
import type { StoreConnection } from "../../transaction/connection.js";
import { highestNumbers, stepsToDump } from "./history.js";
import { DUMP_VERSION, type FirstLine, type LastLine } from "./lines.js";
import type { DumpedQuery } from "./selection.js";

/** Whatever goes wrong comes before the last line, so a dump that has that line is whole. */
export async function* dumpLines(reader: StoreReader, queries: readonly DumpedQuery[]): AsyncGenerator<string, void> {
  const tables = queries.map(({ target }) => target.table);
  const first = await firstLineOf(reader, tables);
  yield first;
  let rows = 0;
  for (const { target, query } of queries) {
    for await (const row of scanOf({ ...target, reader }, query)) {
      yield rowLine(target.table, row);
      rows++;
    }
  }
  if (first !== (await firstLineOf(reader, tables)))
    throw schemaOutdated("a step of migrate() ran meanwhile", "Dump again", { store: "dump" });
  // The numbers are read last, so that they are above those of all rows.
  const numbers = await byTableName(tables, (table) => highestNumbers(reader, table));
  const auto = Object.entries(numbers).filter(([, byField]) => Object.keys(byField).length > 0);
  const last: LastLine = { centimal: "end", rows, auto: Object.fromEntries(auto) };
  yield asOneLine(JSON.stringify(last));
}

/** Reads in one transaction. This program's writes wait meanwhile, and another's make it start again. */
export async function* consistentLines(
  connection: StoreConnection,
  queries: readonly DumpedQuery[],
): AsyncGenerator<string, void> {
  requireGapChecks(connection.store, "a consistent dump");
  yield* await connection.writeRanges([rangeOfEverything()], async (turn) => {
    await turn;
    return commitWithRetries(connection, async (tx) => {
      tx.errorContext = { store: "dump" };
      const lines: string[] = [];
      for await (const line of dumpLines(tx, queries)) lines.push(line);
      return lines;
    });
  });
}

export async function firstLineOf(reader: StoreReader, tables: readonly OpenTable[]): Promise<string> {
  for (const table of tables) await requireAllFields(reader, table);
  const steps = await byTableName(tables, (table) => stepsToDump(reader, table));
  const line: FirstLine = { centimal: "dump", version: DUMP_VERSION, schema: tables[0]!.version?.number, steps };
  return asOneLine(JSON.stringify(line));
}

export async function byTableName<Value>(
  tables: readonly OpenTable[],
  valueOfTable: (table: OpenTable) => Promise<Value>,
): Promise<Record<string, Value>> {
  const entries: [string, Value][] = [];
  for (const table of tables) entries.push([table.info.name, await valueOfTable(table)]);
  return Object.fromEntries(entries);
}

/** The newest schema lacks only fields that it has dropped. An earlier one would leave out values that are in use. */
export async function requireAllFields(reader: StoreReader, table: OpenTable): Promise<void> {
  const { layout, isNewest, record } = await readState(reader, table);
  // Its steps may have moved the rows into tables that this version lacks.
  if (table.version && hasLaterVersion(record, table.version)) {
    const happened = `the store is at version ${record.version!.number} of the schema, of which a dump might leave rows out`;
    throw schemaOutdated(happened, "Dump with that release, once it has migrated, or roll back first", {
      table: table.info,
    });
  }
  if (isNewest || !layout || !hasUnknownFields(layout)) return;
  const happened = "the store has fields from a later schema, which a dump would leave out";
  throw schemaOutdated(happened, "Dump with that schema", { table: table.info });
}

export function rowLine({ info }: OpenTable, row: unknown): string {
  try {
    const line = `{"table":${asOneLine(JSON.stringify(info.name))},"row":${rowAsJson(row, info.rows.info)}}`;
    if (line.length <= LONGEST_LINE) return line;
    throw new KeyError("invalid-value", `its line would have more than ${LONGEST_LINE} characters`, info.name);
  } catch (error) {
    throw unfitRow(info, keyBytes(info.key, info.keyOf(readFields(info, row, parentInStoredRow))), error);
  }
}
