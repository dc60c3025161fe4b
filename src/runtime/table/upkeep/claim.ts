// Gives a table its record, and keeps two tables of one store from using the same number.

import { scanBatches } from "../read/ranges.js";
import type { AnyTable } from "../rows.js";
import { type Attempt, atomically, readInto } from "../store/attempt.js";
import { TableError } from "../store/errors.js";
import { parseRecord, recordBytes } from "../store/record.js";
import { type OpenTable, stateFrom, type TableState } from "../store/state.js";

/** Reads a table's record, after writing a first one if there is none. That one knows of no index. */
export async function claimTable(table: OpenTable): Promise<TableState> {
  const { info, connection, recordKey: key } = table;
  const known = (await connection.store.get([key]))[0]!;
  if (known.value) return stateFrom(table, known);
  await atomically(connection, async (attempt) => {
    attempt.culprit = { table: info };
    if ((await readInto(attempt, [key]))[0]!.value) return;
    const { number, definition } = info.key;
    await refuseTakenNumbers(attempt, info, [number]);
    attempt.writes.push({
      key,
      value: recordBytes({ revision: 1, number, name: info.name, key: definition, indexes: [] }),
    });
  });
  return stateFrom(table, (await connection.store.get([key]))[0]!);
}

/** Building an index clears its range, which must not be another table's rows or entries. */
export async function refuseTakenNumbers({ store }: Attempt, table: AnyTable, numbers: number[]): Promise<void> {
  for await (const batch of scanBatches(store, { gte: Uint8Array.of(0xff), lt: Uint8Array.of(0xff, 0xff) })) {
    for (const { key, value } of batch) {
      if (!isRecordKey(key)) continue;
      const other = parseRecord(value!, table);
      const taken = [other, ...other.indexes].find(({ number }) => numbers.includes(number));
      if (!taken || other.number === table.key.number) continue;
      const owner = taken === other ? `table ${other.name}` : `index ${other.name}.${taken.name}`;
      throw new TableError(
        "schema-outdated",
        `in this store, number ${taken.number} belongs to ${owner}: choose another`,
        { table },
      );
    }
  }
}

/** Whether `ff` is followed by one number and nothing else. The first byte of a varint tells its length. */
export function isRecordKey(key: Uint8Array): boolean {
  const first = key[1]!;
  return key.length === 1 + (first <= 240 ? 1 : first <= 248 ? 2 : first - 246);
}
