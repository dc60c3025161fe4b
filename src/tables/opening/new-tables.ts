// A table that is made now has no rows, and no writer before its record is committed. So that commit can also say that its
// indexes are built and its references checked. What it leaves out is done afterwards, as for any table without rows.
import { keyDefinitions, layoutOf } from "../catalog/layouts.js";
import type { NumberRegister } from "../catalog/numbers.js";
import { catalogKey, newCatalogIndex, recordBytes, recordOfTable, withStage } from "../catalog/record.js";
import type { AnyTable } from "../rows/table.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import type { JobOptions } from "../upkeep/pass.js";
import { storeLink } from "../upkeep/references.js";

/** The transaction has just written the table's first record. `unused` are the numbers that were found without keys. */
export async function completeNewTable(
  tx: ByteTransaction,
  table: AnyTable,
  { leavesOut }: Pick<JobOptions, "leavesOut">,
  numbers: NumberRegister,
  unused: ReadonlySet<number>,
): Promise<void> {
  const { number } = table.key;
  const indexes = table.indexes.filter((index) => !leavesOut?.(index, "index"));
  const wanted = indexes.map((index) => index.number);
  if (![number, ...wanted].every((one) => unused.has(one)) || (await numbers.rivals(number, wanted, table)).length > 0)
    return;

  await numbers.claim(tx, table, wanted);
  const record = (await recordOfTable(tx, number, table))!;
  const definitions = keyDefinitions(table, record.row ? layoutOf(table, record.row) : null);
  const built = indexes.map((index) => newCatalogIndex(record, index, definitions.get(index.number)!));
  if (built.length > 0) tx.set(catalogKey(number), recordBytes(withStage(record, built, "built")));
  for (const key of [table.key, ...indexes]) {
    if (!key.references || leavesOut?.(key, "reference")) continue;
    const parent = await recordOfTable(tx, key.references.table, table);
    if (parent && !parent.dropping)
      await storeLink(tx, { child: number, index: key.number, parent: parent.number }, "checked");
  }
}
