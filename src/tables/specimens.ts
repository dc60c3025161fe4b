// V8 forgets the layout of a class once a full collection finds no instance of it, and throws away the code that it had
// optimised for that layout. The objects of a write or a query are short-lived, so after each quiet spell the next few
// thousand rows would take three times as long. One blank instance of each class prevents that.
import type { OpenTable, TableState } from "./catalog/table.js";
import { kindOfIndex } from "./indexes/kinds.js";
import { RowsBehindEntries, RowsInEntries } from "./queries/finder.js";
import { checkQuery } from "./queries/options.js";
import { RowReader } from "./queries/row-reader.js";
import { NO_COUNTERS } from "./rows/compiled/counter.js";
import { NO_ENTRIES } from "./rows/entries.js";
import { NO_BYTES } from "./store/bytes.js";
import { ByteTransaction } from "./transaction/transaction.js";
import { BulkLoad } from "./writes/bulk.js";
import { RowPut } from "./writes/changes.js";
import { FormerEntries } from "./writes/former.js";
import { QueuedChange } from "./writes/on-store.js";
import { putManyJob } from "./writes/put-many.js";
import { RowWriter } from "./writes/writer.js";

/** These only have to be kept. None is ever used. */
export function specimensOf(table: OpenTable, state: TableState): unknown[] {
  const { info, connection } = table;
  const tx = new ByteTransaction(connection.store, table.rowSizer);
  const row = {
    key: NO_BYTES,
    value: NO_BYTES,
    entries: NO_ENTRIES,
    guessed: NO_COUNTERS,
    untimed: undefined,
    row: {},
  };
  const target = { reader: connection.store, table, index: info.indexes[0] ?? null };
  return [
    tx.writes.changes(),
    new RowWriter(tx),
    new FormerEntries(state),
    new BulkLoad(connection, Promise.resolve(), putManyJob(table, false)),
    new QueuedChange(table, new RowPut(table, row, true, () => {})),
    new RowReader(target, new RowsInEntries(target), checkQuery(info.key.info, []), Infinity),
    new RowsBehindEntries(target),
    info.indexes.map((index) => kindOfIndex(index).maintainer(tx, info, index)),
  ];
}
