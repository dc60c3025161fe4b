// V8 forgets the layout of a class once a full collection finds no instance of it, and throws away the code that it had
// optimised for that layout. The objects of a write or a query are short-lived, so after each quiet spell the next few
// thousand rows would take three times as long. One blank instance of each class prevents that.
import type { OpenTable } from "./catalog/state.js";
import { kindOfIndex } from "./indexes/kinds.js";
import { checkQuery } from "./queries/options.js";
import { RowReader } from "./queries/row-reader.js";
import { NO_COUNTERS } from "./rows/compiled/counter.js";
import { NO_ENTRIES } from "./rows/entries.js";
import { NO_BYTES } from "./store/bytes.js";
import { FoundKey } from "./store/found-keys.js";
import { LockedReads } from "./transaction/locked-reads.js";
import { ByteTransaction } from "./transaction/transaction.js";
import { BulkLoad } from "./writes/bulk.js";
import { RowPut } from "./writes/changes.js";
import { FormerEntries } from "./writes/former.js";
import { putManyJob } from "./writes/put-many.js";
import { QueuedChange } from "./writes/queued.js";
import { RowWriter } from "./writes/writer.js";

/** These only have to be kept. None is ever used. */
export function specimensOf(table: OpenTable): unknown[] {
  const { info, connection } = table;
  const tx = new ByteTransaction(connection.store, table.rowSizer);
  const row = { key: NO_BYTES, value: NO_BYTES, entries: NO_ENTRIES, guessed: NO_COUNTERS, row: {} };
  const target = { reader: connection.store, table, index: info.indexes[0] ?? null };
  return [
    tx.writes.all(),
    new LockedReads(connection.store),
    new FoundKey(NO_BYTES, 0, 0),
    new RowWriter(tx),
    new FormerEntries(table),
    new BulkLoad(connection.store, Promise.resolve(), putManyJob(table, false)),
    new QueuedChange(table, new RowPut(table, row, true, () => {}), undefined),
    new RowReader(target, checkQuery(info.key.info, []), Infinity),
    info.indexes.map((index) => kindOfIndex(index).maintainer(tx, info, index)),
  ];
}
