// `resetIfIncompatible`: deletes the stored tables that are in a schema's way, so that it can make them anew.
import { NumberRegister } from "../catalog/numbers.js";
import { type CatalogRecord, numbersOf, recordOfTable } from "../catalog/record.js";
import type { AnyTable } from "../rows/table.js";
import { type CommitTarget, commitWithRetries } from "../transaction/commit.js";
import { beginDrop, purgeTable } from "../upkeep/drop.js";

/**
 * It takes along the tables that refer to these, by the store or by the schema. It does nothing if one of their records
 * has changed, since another program may have made that table anew and written to it.
 */
export async function resetTables(
  target: CommitTarget,
  schema: readonly AnyTable[],
  culprits: readonly CatalogRecord[],
): Promise<void> {
  // It grows while it is gone through.
  const going = new Map(culprits.map((record) => [record.number, record]));
  const numbers = new NumberRegister(target.store);
  for (const record of going.values()) {
    if (!record.dropped) await numbers.refuseShared(record.number, numbersOf(record));
    const refersToIt = ({ key, indexes }: AnyTable): boolean =>
      [key, ...indexes].some(({ references }) => references?.table === record.number);
    const children = [
      ...(record.referrers ?? []).map(({ child }) => child),
      ...schema.filter(refersToIt).map(({ key }) => key.number),
    ];
    for (const child of children.filter((number) => !going.has(number))) {
      const found = await recordOfTable(target.store, child);
      if (found) going.set(child, found);
    }
  }
  const hasBegun = await commitWithRetries(target, async (tx) => {
    for (const { number, revision } of going.values())
      if ((await recordOfTable(tx, number))?.revision !== revision) return false;
    // A record may name a child that is gone.
    const children = [...going.values()].flatMap(({ referrers = [] }) => referrers.map(({ child }) => child));
    for (const number of going.keys()) await beginDrop(tx, number, children);
    return true;
  });
  if (hasBegun) for (const number of going.keys()) await purgeTable(target, number, { forgets: true });
}
