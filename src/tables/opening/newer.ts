// `onNewerSchema`: how a program learns that a later schema has opened its store.
import { type CatalogRecord, catalogKey, recordBytes, recordsOfTables, standingOf } from "../catalog/record.js";
import { lacksLaterTable } from "../catalog/state.js";
import type { OpenTable } from "../catalog/table.js";
import { hasLaterVersion } from "../catalog/versions.js";
import type { AnyTable } from "../rows/table.js";
import { rangeOfPrefix, rangeThrough } from "../store/ranges.js";
import { BatchCommitter } from "../transaction/batch-committer.js";
import type { CommitTarget } from "../transaction/commit.js";
import type { StoreConnection } from "../transaction/connection.js";
import type { Watcher } from "../transaction/watchers.js";

/** A new table changes no record that an earlier release reads. So it is noted in those of the tables that stay the same. */
export async function announceTable(
  target: CommitTarget,
  unchanged: readonly AnyTable[],
  laterTable: number,
): Promise<void> {
  await new BatchCommitter(target).commitAll(
    unchanged.length,
    async (tx, start, end) => {
      for (const record of await recordsOfTables(tx, unchanged.slice(start, end)))
        if (record)
          tx.set(catalogKey(record.number), recordBytes({ ...record, revision: record.revision + 1, laterTable }));
    },
    () => {},
  );
}

export class NewerSchemaAlarm implements Watcher {
  private readonly connection: StoreConnection;
  private onNewerSchema: (() => void) | undefined;
  private tables: readonly OpenTable[] = [];

  constructor(connection: StoreConnection, onNewerSchema: () => void) {
    this.connection = connection;
    this.onNewerSchema = onNewerSchema;
  }

  /** From now on it sounds. A store that tells of other programs' commits lets it do so before the next call. */
  async arm(tables: readonly OpenTable[]): Promise<void> {
    const { store, watchers } = this.connection;
    this.tables = tables;
    if (store.subscribe)
      watchers.set(
        this,
        tables.map((table) => rangeThrough(rangeOfPrefix(table.catalogKey), table.catalogKey, false)),
      );
    await this.look();
  }

  see(table: OpenTable, record: CatalogRecord): void {
    const { onNewerSchema } = this;
    if (!onNewerSchema || this.tables.length === 0) return;
    // After a roll-back, an earlier version may be the last to have arrived.
    const isEarlier = record.version !== undefined && record.version.number < (table.version?.number ?? 0);
    const isChanged = record.dropping || (standingOf(table.info, record).isSuperseded && !isEarlier);
    if (!isChanged && !lacksLaterTable(table, record) && !hasLaterVersion(record, table.version)) return;
    this.onNewerSchema = undefined;
    this.connection.watchers.remove(this);
    // Not within a write, which must neither wait for the caller's code nor fail by it.
    void Promise.resolve().then(() => onNewerSchema());
  }

  onChange(): void {
    // The program's next call reads the records again, and reports what is wrong.
    this.look().catch(() => {});
  }

  private async look(): Promise<void> {
    const records = await recordsOfTables(
      this.connection.store,
      this.tables.map(({ info }) => info),
    );
    for (const [at, record] of records.entries()) if (record) this.see(this.tables[at]!, record);
  }
}
