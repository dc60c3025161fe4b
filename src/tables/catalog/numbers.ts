// Keeps two tables of one store from using the same number. If they did, one would take the other's rows for its own
// entries, and clear them.
import type { AnyTable } from "../rows/table.js";
import { scanBatches } from "../store/batches.js";
import { bytesAsText, textAsBytes } from "../store/bytes.js";
import type { StoreReader } from "../store/contract.js";
import { schemaOutdated, type TableError } from "../store/errors.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import { type CatalogRecord, isCatalogKey, parseRecord } from "./record.js";

/** The table that uses a number, and how a message names that use. */
export interface NumberUser {
  readonly number: number;
  readonly table: number;
  readonly title: string;
}

export function numberTaken(
  { number, title }: NumberUser,
  table: AnyTable | undefined,
  remedy = "Choose another number",
): TableError {
  return schemaOutdated(`in this store, number ${number} belongs to ${title}`, remedy, { table });
}

/** The records of all tables in a store. `table` is named in an error. */
export async function allRecords(store: StoreReader, table?: AnyTable): Promise<CatalogRecord[]> {
  const records: CatalogRecord[] = [];
  for await (const batch of scanBatches(store, [{ gte: Uint8Array.of(0xff), lt: Uint8Array.of(0xff, 0xff) }]))
    for (const { key, value } of batch) if (isCatalogKey(key)) records.push(parseRecord(value!, table));
  return records;
}

export function claimCountKey(): Uint8Array {
  return Uint8Array.of(0xff);
}

/** Who uses which number in a store. One serves a whole call, such as `openTables`, and reads the catalog only once. */
export class NumberRegister {
  private readonly store: StoreReader;
  private users: Map<number, NumberUser[]> | undefined;
  /** The store's count of claims, up to which `users` is known to be complete. */
  private claims: number | undefined;

  constructor(store: StoreReader) {
    this.store = store;
  }

  /**
   * Has to be part of each commit that puts a number into a record. Not every store can check that the whole catalog is
   * unchanged. So each claim raises a count under the key `ff`, which makes two claims at once conflict.
   */
  async claim(tx: ByteTransaction, table: AnyTable, numbers: number[]): Promise<void> {
    const countKey = claimCountKey();
    await tx.load([countKey]);
    // The store's, so that the claims of one commit raise it once.
    const value = tx.reads.valueAt(countKey);
    const claims = (value && Number.parseInt(bytesAsText(value), 10)) || 0;
    if (claims !== this.claims) await this.read(table);
    this.claims = claims;
    await this.refuseShared(table.key.number, numbers, table);
    tx.set(countKey, textAsBytes(`${claims + 1}`));
    const earlier = tx.afterCommit;
    tx.afterCommit = () => {
      earlier?.();
      for (const number of numbers) this.note({ number, table: table.key.number, title: `table ${table.name}` });
      this.claims = claims + 1;
    };
  }

  /** Throws if the record of any table but `owner` has one of these numbers. `table` is named in the error. */
  async refuseShared(owner: number, numbers: number[], table?: AnyTable): Promise<void> {
    const [rival] = await this.rivals(owner, numbers, table);
    if (rival) throw numberTaken(rival, table);
  }

  /** The uses of these numbers by any table but `owner`. */
  async rivals(owner: number, numbers: number[], table?: AnyTable): Promise<NumberUser[]> {
    const found = (): NumberUser[] =>
      numbers.flatMap((number) => this.users!.get(number) ?? []).filter((user) => user.table !== owner);
    if (numbers.length === 0) return [];
    // A number may have been given up since the catalog was read, which raises no count.
    if (!this.users || found().length > 0) await this.read(table);
    return found();
  }

  /** For a job that deletes entries. A store may already hold two tables that share a number. */
  refuseSharedIndexes(table: AnyTable): Promise<void> {
    const numbers = table.indexes.map(({ number }) => number);
    return this.refuseShared(table.key.number, numbers, table);
  }

  private async read(table: AnyTable | undefined): Promise<void> {
    const records = await allRecords(this.store, table);
    this.users = new Map();
    for (const { number, name, indexes } of records.filter(({ dropped }) => !dropped)) {
      this.note({ number, table: number, title: `table ${name}` });
      for (const index of indexes)
        this.note({ number: index.number, table: number, title: `index ${name}.${index.name}` });
    }
  }

  private note(user: NumberUser): void {
    this.users!.set(user.number, [...(this.users!.get(user.number) ?? []), user]);
  }
}
