// `upsert`: an `insert`, or an `update` of the row that is in its way.
import { builtSince, stateIn } from "../catalog/state.js";
import type { OpenTable } from "../catalog/table.js";
import { rowKeysOfEntries } from "../queries/owners.js";
import { entriesAt } from "../rows/entries.js";
import { unlessInherited } from "../rows/fields.js";
import { decodeRow, type EncodedRow, encodeAccepted } from "../rows/format.js";
import { pathOfField, setAtPath, valueAtPath } from "../rows/paths.js";
import type { AnyIndex, AnyTable } from "../rows/table.js";
import { rangeOfNumber } from "../store/ranges.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import { editRow, type RowChange, RowPut } from "./changes.js";
import { copyOfValue, editOf, type RowEdit } from "./patch.js";

/** `index` is a `unique`, or null for the primary key. */
export function rowUpsert<Row>(
  table: OpenTable<Row>,
  index: AnyIndex | null,
  given: unknown,
  change: unknown,
): RowChange<Row> {
  const { info } = table;
  const row = table.format.accept(given);
  // Most upserts may turn out to be updates, and those must not use numbers up.
  const encoded = encodeAccepted(table, row, table.format.guessNumbers(row, true));
  const edit = change === undefined ? replacingFields(info, given as object) : editOf(info, change);
  const insertionOf = (one: EncodedRow<Row>): RowChange<EncodedRow<Row>> => new RowPut(table, one, false, (put) => put);
  let insertion: RowChange<EncodedRow<Row>> | undefined;
  return {
    keys: insertionOf(encoded).keys,
    reach: index ? rangeOfNumber(info.key.number) : undefined,
    async run(writer) {
      const { tx } = writer;
      const taken = await rowsInTheWay(tx, table, index, encoded);
      if (taken.length === 1) return (await editRow(writer, table, taken[0]!, edit))!;
      // Under `each`, several rows may be in the way. The insert is then refused, and names one of them.
      insertion ??= insertionOf(withOwnGuesses(table, encoded));
      await tx.load(insertion.keys);
      const { key, value } = await insertion.run(writer);
      // With `values`, the row that was encoded is the caller's own object.
      return decodeRow(stateIn(tx, table), key, value);
    },
  };
}

export function withOwnGuesses<Row>(table: OpenTable<Row>, encoded: EncodedRow<Row>): EncodedRow<Row> {
  const { row, guessed } = encoded;
  for (const counter of guessed) counter.setNumberIn(row, counter.guess());
  return guessed.length > 0 ? encodeAccepted(table, row!, guessed) : encoded;
}

/** The keys of the rows that have the new one's value in this index. A number that `auto` has yet to give is no row's. */
export async function rowsInTheWay(
  tx: ByteTransaction,
  table: OpenTable,
  index: AnyIndex | null,
  { key, entries, guessed }: EncodedRow,
): Promise<Uint8Array[]> {
  if (!index) return guessed.some(({ isInKey }) => isInKey) || !tx.valueAt(key) ? [] : [key];
  builtSince(stateIn(tx, table), index);
  if (guessed.some(({ field }) => index.sources.includes(field))) return [];
  const stored = entriesAt(entries, table.info.indexes.indexOf(index))
    .map((entry) => ({ key: entry, value: tx.valueAt(entry) }))
    .filter(({ value }) => value);
  return rowKeysOfEntries(tx, table, index, stored);
}

/** The fields that the row gives replace the stored ones, but for those of the primary key. Its defaults replace none. */
export function replacingFields({ rows, key }: AnyTable, given: object): RowEdit {
  // A class may keep its fields behind getters.
  const fields = [...new Set([...Object.keys(given), ...rows.info.properties!])]
    .map((name) => [name, copyOfValue(unlessInherited(Reflect.get(given, name), name), new Map())] as const)
    .filter(([, value]) => value !== undefined);
  const keyPaths = key.info.columns.map(({ name }) => pathOfField(rows.info, name)!);
  return (stored) => {
    const row = { ...(stored as object), ...Object.fromEntries(fields) };
    for (const path of keyPaths) setAtPath(row, path, valueAtPath(stored, path));
    return row;
  };
}
