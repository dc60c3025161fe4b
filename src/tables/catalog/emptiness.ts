// Whether a store has any keys under a number.
import { compareBytes } from "../../runtime/buffers.js";
import type { AnyTable } from "../rows/table.js";
import type { StoreReader } from "../store/contract.js";
import { rangeOfNumber, scanRange } from "../store/ranges.js";

/** `unused` are numbers that were found without keys while the table had no record, and so no writer. */
export async function hasRows(reader: StoreReader, { key }: AnyTable, unused?: ReadonlySet<number>): Promise<boolean> {
  return !unused?.has(key.number) && (await scanRange(reader, rangeOfNumber(key.number), 1)).length > 0;
}

/** Those numbers of these tables and their indexes that have no keys. One request passes over all up to the next key. */
export async function unusedNumbers(reader: StoreReader, tables: readonly AnyTable[]): Promise<Set<number>> {
  const numbers = tables
    .flatMap(({ key, indexes }) => [key, ...indexes].map(({ number }) => number))
    .sort((a, b) => a - b);
  const unused = new Set<number>();
  let nextKey: Uint8Array | undefined;
  for (const number of numbers) {
    const { gte, lt } = rangeOfNumber(number);
    if (!nextKey || compareBytes(nextKey, gte) < 0) {
      const end = rangeOfNumber(numbers[numbers.length - 1]!).lt;
      nextKey = (await scanRange(reader, { gte, lt: end }, 1))[0]?.key ?? end;
    }
    if (compareBytes(nextKey, lt) >= 0) unused.add(number);
  }
  return unused;
}
