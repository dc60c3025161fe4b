// Keeps two tables of one store from using the same number. If they did, one would take the other's rows for its own
// entries, and clear them.
import type { AnyTable } from "../rows/table.js";
import { scanBatches } from "../store/batches.js";
import { bytesAsText, textAsBytes } from "../store/bytes.js";
import type { StoreReader } from "../store/contract.js";
import { TableError } from "../store/errors.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import { isCatalogKey, parseRecord } from "./record.js";
import type { OpenTable } from "./state.js";

/**
 * Has to be part of each commit that puts a number into a record. Not every store can check that the whole catalog is
 * unchanged. So each claim raises a count under the key `ff`, which makes two claims at once conflict.
 */
export async function claimNumbers(tx: ByteTransaction, table: AnyTable, numbers: number[]): Promise<void> {
  const countKey = Uint8Array.of(0xff);
  const { value } = (await tx.get([countKey]))[0]!;
  await refuseSharedNumbers(tx.store, table.key.number, numbers, table);
  const claims = (value && Number.parseInt(bytesAsText(value), 10)) || 0;
  tx.set(countKey, textAsBytes(`${claims + 1}`));
}

/** Throws if the record of any table but `owner` has one of these numbers. `table` is named in the error. */
export async function refuseSharedNumbers(
  reader: StoreReader,
  owner: number,
  numbers: number[],
  table?: AnyTable,
): Promise<void> {
  for await (const batch of scanBatches(reader, [{ gte: Uint8Array.of(0xff), lt: Uint8Array.of(0xff, 0xff) }])) {
    for (const { key, value } of batch) {
      if (!isCatalogKey(key)) continue;
      const other = parseRecord(value!, table);
      const taken = [other, ...other.indexes].find(({ number }) => numbers.includes(number));
      if (!taken || other.number === owner) continue;
      const user = taken === other ? `table ${other.name}` : `index ${other.name}.${taken.name}`;
      const problem = `in this store, number ${taken.number} belongs to ${user}: choose another`;
      throw new TableError("schema-outdated", problem, { table });
    }
  }
}

/** For a job that deletes entries. A store may already hold two tables that share a number. */
export function refuseSharedIndexes({ info, connection }: OpenTable): Promise<void> {
  const numbers = info.indexes.map(({ number }) => number);
  return refuseSharedNumbers(connection.store, info.key.number, numbers, info);
}
