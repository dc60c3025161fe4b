import { rowKeyOfEntry } from "../indexes/kinds.js";
import type { ReadSizer } from "../store/batches.js";
import { sizerFor } from "./finder.js";
import type { QueryTarget } from "./guard.js";
import type { CheckedQuery } from "./options.js";
import { entrySource } from "./selection.js";

/** Goes ahead of a query in a transaction, and reads in a few requests what that will ask for row by row. */
export class QueryScout {
  /** How many of the query's next entries it has been through. Writes of the transaction's make that a guess. */
  covered = 0;
  private readonly target: QueryTarget;
  private readonly query: CheckedQuery;
  private readonly readsRows: boolean;
  private readonly sizer: ReadSizer;

  constructor(target: QueryTarget, query: CheckedQuery, readsRows: boolean) {
    this.target = target;
    this.query = query;
    this.readsRows = readsRows;
    this.sizer = sizerFor(target);
  }

  /** Reads up to `count` entries that follow the one with the key `after`. */
  readOn(after: Uint8Array | null, count: number): Promise<void> | undefined {
    const { table, index, transaction } = this.target;
    return transaction!.readAhead(async (reader) => {
      const source = entrySource(reader, { ...this.query, after }, this.sizer, false);
      const entries = await source.next(this.readsRows ? Math.min(count, table.rowSizer.count) : count);
      if (this.readsRows) {
        const rowKeys = entries.map((entry) => rowKeyOfEntry(table.info, index!, entry));
        await table.rowSizer.measure(reader.get([...rowKeys, table.catalogKey]));
      }
      this.covered = source.isDone ? Infinity : entries.length;
    });
  }
}
