// Compares rows and entries, beside live writes. What looks wrong at first sight is looked at again in a commit.
import { rowKeyOf } from "../columns.js";
import { rangeOfNumber, scanBatches } from "../read/ranges.js";
import type { AnyIndex } from "../rows.js";
import { type Attempt, pause, readInto } from "../store/attempt.js";
import { commitAll, paceFor } from "../store/batches.js";
import { bytesAsText, NO_BYTES, sameBytes } from "../store/bytes.js";
import type { StoreRead } from "../store/contract.js";
import { builtSince, type OpenTable, readState, refuseIfOutdated, stateFrom, type TableState } from "../store/state.js";
import { decodeRow, givesEntry, storedEntries } from "../store/values.js";
import { type OwnedEntry, planEntries } from "../write/entries.js";

export interface VerifyReport {
  /** How many rows were checked. */
  rows: number;
  /** Entries that a row should have, and did not. */
  missing: number;
  /** Entries that belong to no row. */
  stray: number;
}

/** Reads keys. The first look uses the store itself, and the second an attempt. */
export type KeyLookup = (keys: Uint8Array[]) => StoreRead[] | Promise<StoreRead[]>;

/** A check that could not look at every index fails. */
export function requireComplete(table: OpenTable, state: TableState): void {
  refuseIfOutdated(table, state);
  for (const index of table.info.indexes) builtSince(table, state, index);
}

/** Strays go first, since one may stand where a unique index lacks an entry. */
export async function verifyTable(table: OpenTable, repair: boolean, report: VerifyReport): Promise<void> {
  const { connection, info } = table;
  const { store } = connection;
  const pace = paceFor(connection);
  const look: KeyLookup = (keys) => (keys.length > 0 ? store.get(keys) : []);
  const checkRecord = async (): Promise<void> =>
    requireComplete(table, stateFrom(table, (await look([table.recordKey]))[0]!));
  const confirm = <Suspect>(
    suspects: Suspect[],
    mend: (attempt: Attempt, part: Suspect[], again: KeyLookup) => Promise<number>,
  ): Promise<number> =>
    commitAll(connection, pace, suspects, async (attempt, part) => {
      requireComplete(table, await readState(attempt, table));
      return mend(attempt, part, (keys) => readInto(attempt, keys));
    });

  await checkRecord();
  for (const index of info.indexes) {
    for await (const entries of scanBatches(store, rangeOfNumber(index.number))) {
      report.stray += await confirm(await straysAmong(table, index, entries, look), async (attempt, keys, again) => {
        const strays = await straysAmong(table, index, await again(keys), again);
        if (repair) for (const key of strays) attempt.writes.push({ key, value: undefined });
        return strays.length;
      });
      // A store that answers at once would otherwise keep all else waiting.
      await pause(0);
    }
  }
  for await (const rows of scanBatches(store, rangeOfNumber(info.key.number))) {
    report.rows += rows.length;
    for (const [position, lacking] of (await missingOf(table, info.indexes, rows, look)).entries()) {
      const index = info.indexes[position]!;
      report.missing += await confirm(lacking, async (attempt, part, again) => {
        const suspected = new Set(part.map(({ key, owner }) => bytesAsText(key) + bytesAsText(owner)));
        const owners = await again([...new Set(part.map(({ owner }) => owner))]);
        const isSuspected = ({ key, owner }: OwnedEntry): boolean =>
          suspected.has(bytesAsText(key) + bytesAsText(owner));
        const missing = (await missingOf(table, [index], owners, again, isSuspected))[0]!;
        if (repair) await planEntries(attempt, table, index, [], missing);
        return missing.length;
      });
    }
    await pause(0);
  }
  await checkRecord();
}

/** The keys of the entries that their rows do not give. */
export async function straysAmong(
  table: OpenTable,
  index: AnyIndex,
  reads: StoreRead[],
  get: KeyLookup,
): Promise<Uint8Array[]> {
  const entries = reads.filter(({ value }) => value !== undefined);
  const rows = await get(entries.map(({ key, value }) => rowKeyOf(table.info, index, key, value!)));
  const isSound = ({ key, value }: StoreRead, row: StoreRead): boolean =>
    row.value !== undefined &&
    sameBytes(value, index.unique ? row.key : NO_BYTES) &&
    givesEntry(table, index, row.key, decodeRow(table, row), key);
  return entries.filter((entry, at) => !isSound(entry, rows[at]!)).map(({ key }) => key);
}

/** For each index, the entries that these rows give and the store lacks. */
export async function missingOf(
  table: OpenTable,
  indexes: readonly AnyIndex[],
  reads: StoreRead[],
  get: KeyLookup,
  isOfInterest: (entry: OwnedEntry) => boolean = () => true,
): Promise<OwnedEntry[][]> {
  const rows = reads.filter(({ value }) => value !== undefined);
  const given = rows.map((row) => storedEntries(table, row, indexes));
  const missing: OwnedEntry[][] = [];
  for (const [position, { unique }] of indexes.entries()) {
    const wanted = rows
      .flatMap(({ key: owner }, at) => given[at]![position]!.map((key) => ({ key, owner })))
      .filter(isOfInterest);
    const found = await get(wanted.map(({ key }) => key));
    missing.push(wanted.filter(({ owner }, at) => !sameBytes(found[at]!.value, unique ? owner : NO_BYTES)));
  }
  return missing;
}
