// `deleteMany`, by the primary key or by an index.
import { invalidArgument } from "../../runtime/errors.js";
import { type Fields, invalidQuery, isPlain } from "../../runtime/query/leading.js";
import { keyRanges } from "../../runtime/query/ranges.js";
import { builtSince, readState } from "../catalog/state.js";
import type { OpenTable } from "../catalog/table.js";
import { rowKeyOfEntry } from "../indexes/kinds.js";
import { sizerFor } from "../queries/finder.js";
import type { QueryTarget } from "../queries/guard.js";
import { rowKeysOfEntries } from "../queries/owners.js";
import { pathOfField } from "../rows/paths.js";
import { quotedPath } from "../rows/table.js";
import { scanBatches } from "../store/batches.js";
import type { StoreRead } from "../store/contract.js";
import { type ByteRange, isInSomeRange, rangeOfNumber } from "../store/ranges.js";
import { BatchCommitter } from "../transaction/batch-committer.js";
import { commitWithRetries } from "../transaction/commit.js";
import { KeySlots } from "../transaction/key-slots.js";
import { readLeading } from "../transaction/leading.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import { deletionsOf, RowWriter } from "./writer.js";

/**
 * A missing variable must not empty a table, so a bound that is undefined is refused. With `leavesOutUndefined` it is left
 * out, as in a query.
 */
export function rangesToDelete(
  { table, index }: QueryTarget,
  where: unknown,
  leavesOutUndefined: boolean,
): ByteRange[] {
  const { info } = index ?? table.info.key;
  if (where === undefined) throw invalidArgument(info.name, "a query, or {} for all rows", where);
  const ranges = keyRanges(info, where);
  for (const [column, condition] of leavesOutUndefined ? [] : Object.entries(where as Fields)) {
    if (!isPlain(condition)) continue;
    const lacking = Object.keys(condition).find((test) => condition[test] === undefined);
    if (lacking !== undefined) throw invalidQuery(info, `${lacking} is undefined, which would delete too much`, column);
    if (Object.keys(condition).length === 0)
      throw invalidQuery(info, "this condition has no bound: give it one, or leave the column out", column);
  }
  return ranges;
}

/** The primary keys of all rows that deleting these ranges could take or change, through references too. */
export function rangesAtStake({ table, index }: QueryTarget, ranges: ByteRange[]): ByteRange[] {
  if (ranges.length === 0) return [];
  const childrenOf = ({ referrers }: OpenTable): OpenTable[] =>
    referrers.flatMap(({ child, cascades, nulls }) => (cascades || nulls ? child : []));
  // It grows while it is gone through.
  const whole = new Set(index ? [table] : childrenOf(table));
  for (const parent of whole) for (const child of childrenOf(parent)) whole.add(child);
  return [...(index ? [] : ranges), ...Array.from(whole, ({ info }) => rangeOfNumber(info.key.number))];
}

/** It has to come before the entries are read. The commit then fails unless the index has been complete since. */
export async function requireBuilt(tx: ByteTransaction, { table, index }: QueryTarget): Promise<void> {
  if (index) builtSince(await readState(tx, table), index);
}

/** Deletes the rows that have these entries, and gives their count. */
export async function deleteRowsOfEntries(
  writer: RowWriter,
  { table, index }: QueryTarget,
  entries: readonly StoreRead[],
): Promise<number> {
  const keys = await rowKeysOfEntries(writer.tx, table, index, entries);
  await writer.write(table, deletionsOf(keys));
  return keys.length;
}

/** Whether `set null` may change the index's entries of rows that stay. One batch would then change what the next selects. */
export function movesOwnEntries({ table, index }: QueryTarget): boolean {
  if (!index) return false;
  const { info, updateTimes = [] } = table.info.rows;
  const held = [...index.shape.columns, ...(index.shape.where ?? [])].map(([path]) => path);
  const deleting = new Set([table]);
  for (const { referrers } of deleting) for (const { child, cascades } of referrers) if (cascades) deleting.add(child);
  return table.references.some(({ parent, nulls }) => {
    if (!nulls || !deleting.has(parent)) return false;
    const paths = [...nulls.map((name) => pathOfField(info, name)!), ...updateTimes.map(({ path }) => path)];
    return paths.some((path) => held.includes(quotedPath(path)));
  });
}

export function deleteInOneCommit(target: QueryTarget, ranges: ByteRange[]): Promise<number> {
  return commitWithRetries(target.table.connection, async (tx) => {
    const writer = new RowWriter(tx);
    const count = await deleteAtOnce(writer, { ...target, reader: tx }, ranges);
    await writer.finish();
    return count;
  });
}

/** The rows of these ranges that a batch has deleted. Its cascades may have taken some that a later batch would have. */
export function countDeleted(tx: ByteTransaction, { table, index }: QueryTarget, ranges: ByteRange[]): number {
  const rows = new KeySlots();
  tx.writes.forEach((key, value, before) => {
    if (value !== null || !isInSomeRange(ranges, key)) return;
    rows.add(index ? rowKeyOfEntry(table.info, index, { key, value: before ?? undefined }) : key);
  });
  return rows.keys.length;
}

/** Outside a transaction: a batch a commit. */
export async function deleteInBatches(target: QueryTarget, ranges: ByteRange[]): Promise<number> {
  const { table } = target;
  if (ranges.length === 0) return 0;
  return table.connection.writeRanges(rangesAtStake(target, ranges), async (turn) => {
    await turn;
    if (movesOwnEntries(target)) return deleteInOneCommit(target, ranges);
    // A stack, with the next range on top.
    const unread = [...ranges].reverse();
    const sizer = sizerFor(target);
    let deleted = 0;
    await new BatchCommitter(table.connection).repeat(
      async (tx, most) => {
        await requireBuilt(tx, target);
        const { rows, rest } = await readLeading(tx, unread[unread.length - 1]!, most, sizer);
        const writer = new RowWriter(tx);
        await deleteRowsOfEntries(writer, target, rows);
        await writer.finish();
        return { count: countDeleted(tx, target, ranges), rest };
      },
      ({ count, rest }) => {
        deleted += count;
        unread.pop();
        if (rest) unread.push(rest);
        return unread.length > 0;
      },
    );
    return deleted;
  });
}

/** In a transaction. All entries are read before the first row goes, so a failure leaves it as it was. */
export async function deleteAtOnce(writer: RowWriter, target: QueryTarget, ranges: ByteRange[]): Promise<number> {
  await requireBuilt(writer.tx, target);
  const entries: StoreRead[] = [];
  for await (const batch of scanBatches(target.reader, ranges, sizerFor(target))) entries.push(...batch);
  return deleteRowsOfEntries(writer, target, writer.withHiddenEntries(target.index, entries));
}
