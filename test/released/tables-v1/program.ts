// A program against the API of tables as commit eaae79b released it.
import { ClassicLevel } from "classic-level";
import { open } from "lmdb";
import { pack, unpack } from "msgpackr";
import * as first from "./generated/first.js";
import {
  type AcceptedRow,
  Accounts,
  type CommitOutcome,
  type DistinctOptions,
  type EntryChanges,
  type IndexEntry,
  type IndexQueries,
  KeyError,
  type MigrateOptions,
  type MigrationProgress,
  type OpenTablesOptions,
  openTables,
  type RowFilter,
  type RowLookup,
  type RowPage,
  type RowQuery,
  type RowQueryOptions,
  type RowValues,
  type StoredTable,
  type StoreRead,
  type StoreScan,
  type StoreWrite,
  type StoreWrites,
  type TableCodecs,
  TableError,
  type TableErrorCode,
  type TableRows,
  type TableStore,
  type Tables,
  type TableUpkeep,
  type Transaction,
  type TransactionTable,
  type UniqueQueries,
  type VerifyReport,
} from "./generated/second.js";
import type * as denokv from "./generated/stores/denokv.js";
import type * as dynamodb from "./generated/stores/dynamodb.js";
import type * as etcd from "./generated/stores/etcd.js";
import type * as indexeddb from "./generated/stores/indexeddb.js";
import * as level from "./generated/stores/level.js";
import * as lmdb from "./generated/stores/lmdb.js";
import type * as text from "./generated/stores/text.js";

interface Account extends Accounts {
  note: string;
}

type Id = { id: number };

export type Named = [
  AcceptedRow<Accounts>,
  DistinctOptions,
  IndexEntry<"plan">,
  IndexQueries<Account, Id, ["id"], never>,
  RowFilter<Id, Id, ["id"], never>,
  RowLookup<Account, Id>,
  RowQuery<Id, ["id"], never, void>,
  RowQueryOptions<"id">,
  StoredTable<Account, Account, Id, ["id"], never, object>,
  TableCodecs<Accounts, unknown, object>,
  TableRows,
  TableUpkeep<unknown>,
  TransactionTable<Account, Account, Id, object>,
  UniqueQueries<Account, Id, ["id"], never>,
];

export type OfAdapters = [
  [denokv.KeyErrorCode, denokv.Bytes, denokv.StoreRead, denokv.StoreWrite, denokv.PackedBytes, denokv.PackedWrites],
  [denokv.StoreWrites, denokv.StoreGet, denokv.StoreScan, denokv.KeyVisitor, denokv.StoreScanner],
  [denokv.CommitOutcome, denokv.TableStore, dynamodb.KeyErrorCode, dynamodb.Bytes, dynamodb.Fields, text.KeyErrorCode],
  [etcd.ByteRange, etcd.Bytes, etcd.Timers, etcd.CommitOutcome, etcd.StoreRead, etcd.StoreWrite, etcd.PackedBytes],
  [etcd.PackedWrites, etcd.StoreWrites, etcd.StoreGet, etcd.StoreScan, etcd.KeyVisitor, etcd.StoreScanner, etcd.TableStore],
  [indexeddb.CommitOutcome, indexeddb.StoreRead, indexeddb.StoreScan, indexeddb.StoreWrite, indexeddb.PackedBytes],
  [indexeddb.PackedWrites, indexeddb.StoreWrites, indexeddb.StoreGet, indexeddb.KeyVisitor, indexeddb.StoreScanner],
  [indexeddb.TableStore, level.CommitOutcome, level.StoreRead, level.PackedBytes, level.StoreGet, level.StoreScan],
  [level.KeyVisitor, level.StoreScanner, level.StoreWrite, level.PackedWrites, level.StoreWrites, level.TableStore],
  [lmdb.View, lmdb.Target, lmdb.StartViews, lmdb.CommitOutcome, lmdb.KeyVisitor, lmdb.PackedBytes, lmdb.PackedWrites],
  [lmdb.StoreRead, lmdb.StoreScan, lmdb.StoreWrite, lmdb.StoreWrites, lmdb.StoreGet, lmdb.StoreScanner, lmdb.TableStore],
];

export const CODES: TableErrorCode[] = [
  "row-exists",
  "unique-violation",
  "index-not-built",
  "schema-outdated",
  "lossy-values",
  "conflict",
  "too-large",
  "outcome-unknown",
];

const hex = (bytes: Uint8Array): string => Buffer.from(bytes).toString("hex");

/** A store of one's own, with every optional member. */
function ownStore(): TableStore {
  const items = new Map<string, Uint8Array>();
  const within = (gte: Uint8Array, lt: Uint8Array): string[] =>
    [...items.keys()].filter((key) => key >= hex(gte) && key < hex(lt)).sort();
  const scan = ({ gte, lt, reverse, limit }: StoreScan): StoreRead[] =>
    (reverse ? within(gte, lt).reverse() : within(gte, lt))
      .slice(0, limit)
      .map((key) => ({ key: new Uint8Array(Buffer.from(key, "hex")), value: items.get(key) }));
  const itemOf = (list: lmdb.PackedBytes, at: number): Uint8Array =>
    new Uint8Array(list.buffer.slice(list.offsets[at], list.offsets[at + 1]));
  const listed = (writes: StoreWrites): StoreWrite[] => {
    if (!writes.parts) return [...writes];
    const packed = writes.parts.packed.flatMap(({ keys, values, order }) =>
      Array.from(order, (at) => ({ key: itemOf(keys, at), value: values ? itemOf(values, at) : new Uint8Array(0) })),
    );
    return [...packed, ...writes.parts.loose];
  };
  const holds = ({ key, value, gapEnd }: StoreRead): boolean =>
    gapEnd ? within(key, gapEnd).length === 0 : items.get(hex(key))?.join() === value?.join();
  const packed: NonNullable<TableStore["get"]["packed"]> = (keys) =>
    Array.from({ length: keys.length }, (_, at) => items.get(hex(itemOf(keys, at))));
  const eachKey: NonNullable<TableStore["scan"]["eachKey"]> = (range, visit) => {
    for (const { key } of scan(range)) visit(new DataView(key.buffer), 0, key.length);
  };
  const store: TableStore = {
    batchSize: 40,
    checksGaps: true,
    get: Object.assign((keys: readonly Uint8Array[]) => keys.map((key) => ({ key, value: items.get(hex(key)) })), { packed }),
    scan: Object.assign((range: StoreScan) => scan(range), { eachKey }),
    count: ({ gte, lt }) => within(gte, lt).length,
    commit(reads, writes): CommitOutcome {
      if (!reads.every(holds)) return "conflict";
      for (const { key, value } of listed(writes)) {
        if (value) items.set(hex(key), value);
        else items.delete(hex(key));
      }
      return "committed";
    },
    exclusively: (work) => work(store),
  };
  return store;
}

/** A wrapper that passes on just two arguments. */
function wrapped(store: TableStore): TableStore {
  return { ...store, commit: (reads, writes) => store.commit(reads, writes) };
}

const values: RowValues = { encode: pack, decode: unpack };
const options: OpenTablesOptions = { values };

const account = (id: number): Account => ({
  id,
  email: `${id}@example.invalid`,
  name: id % 3 ? `name ${id % 5}` : null,
  plan: id % 2 ? "pro" : "free",
  joinedAt: new Date(1000 * id),
  tags: [`Tag ${id % 4}`, "all"],
  note: `note ${id}`,
});

async function all<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const found: Item[] = [];
  for await (const item of items) found.push(item);
  return found;
}

function failure(error: unknown): unknown {
  if (error instanceof KeyError) return [error.name, error.code, error.index, error.column, error.row];
  if (!(error instanceof TableError || error instanceof first.TableError)) return String(error);
  return [error.name, error.code, error.table, error.index, error.key, error.row];
}

async function run(store: TableStore): Promise<string> {
  const lines: string[] = [];
  const show = async (label: string, result: unknown): Promise<void> => {
    lines.push(`${label}: ${JSON.stringify(await Promise.resolve(result).catch(failure))}`);
  };
  const ids = (rows: Accounts[]): number[] => rows.map(({ id }) => id);

  const old = await first.openTables(store, options);
  await show("putMany", old.Accounts.putMany(Array.from({ length: 90 }, (_, id) => account(id))));
  await show("distinct", all(old.Accounts.by.tag.distinct()));

  const db: Tables<{ Accounts: Account }> = await openTables(store, options);
  const { plan, name, email } = db.Accounts.by;
  await show("before migrate", email.count());
  let last: MigrationProgress | undefined;
  const migration: MigrateOptions = { onProgress: (progress) => (last = progress), signal: new AbortController().signal };
  await show("migrate", db.migrate(migration));
  await show("progress", last);
  await show("the old release writes", old.Accounts.put(account(1)));

  await show("insert", db.Accounts.insert(account(90)));
  await show("insert again", db.Accounts.insert(account(90)));
  await show("put", db.Accounts.put({ ...account(91), address: { city: "Oslo" } }));
  await show("a duplicate", db.Accounts.put({ ...account(92), email: "1@EXAMPLE.invalid" }));
  await show("a wrong value", db.Accounts.putMany([account(93), { ...account(94), id: 0.5 }]));
  await show("update", db.Accounts.update({ id: 2 }, (row) => ({ ...row, note: row.note.toUpperCase() })));
  await show("delete", Promise.all([db.Accounts.delete({ id: 3 }), db.Accounts.delete({ id: 300 })]));
  await show("deleteMany", db.Accounts.deleteMany({ id: { gte: 20, lt: 80, gt: undefined } }));
  await show("a swap in putMany", db.Accounts.putMany([4, 5].map((id) => ({ ...account(id), email: account(9 - id).email }))));
  await show("get", db.Accounts.get({ id: 91 }));
  await show("get by a unique", email.get({ email: "4@Example.Invalid" }));

  const where = { plan: { in: ["free", "pro"] } } as const;
  const page: RowPage<Account> = await plan.page(where, { orderBy: "joinedAt", limit: 3 });
  await show("page", [ids(page.rows), page.cursor]);
  await show("next page", ids((await plan.page(where, { orderBy: "joinedAt", limit: 3, cursor: page.cursor })).rows));
  await show("scan", ids(await all(name.scan({ name: { startsWith: "name" } }, { reverse: true, limit: 5 }))));
  await show("count", db.Accounts.count({}, { after: { id: 10 } }));

  const swap = async (tx: Transaction<{ Accounts: Account }>): Promise<unknown> => {
    await tx.Accounts.update({ id: 6 }, (row) => ({ ...row, email: account(7).email }));
    await tx.Accounts.update({ id: 7 }, (row) => ({ ...row, email: account(6).email }));
    const refusal = await tx.Accounts.insert(account(8)).catch(failure);
    try {
      await tx.Accounts.insert(account(9));
    } catch {
      await tx.Accounts.delete({ id: 9 });
    }
    void tx.Files.put({ owner: 6, digest: Uint8Array.of(1, 2), size: 3n });
    return [refusal, (await tx.Accounts.by.email.get(account(6)))?.id, await tx.Accounts.get({ id: 9 })];
  };
  await show("transaction", db.transaction(swap));
  await show("a throw", db.transaction((tx) => tx.Accounts.delete({ id: 1 }).then(() => Promise.reject(new Error("no")))));
  await show("files", db.Files.by.size.count({ size: { gte: 3n } }));
  const report: VerifyReport = await db.verify({ repair: true });
  await show("verify", report);
  return lines.join("\n");
}

const changes: EntryChanges<"plan" | "name" | "city" | "email"> = Accounts.changes(account(1), account(2));
console.log([...changes.remove, ...changes.add].map(({ index, key, value }) => `${index} ${hex(key)} ${hex(value)}`.trim()).join("\n"));
console.log(JSON.stringify(failure(new TableError("conflict", "made by the program", { cause: 1 }))));

const [one, other, leveldb] = [open({ path: "one" }), open({ path: "other" }), new ClassicLevel("level")];
const printed = await run(lmdb.lmdbStore(one, { name: "mine" }));
console.log(printed);
const others = { level: level.levelStore(leveldb), own: ownStore(), wrapper: wrapped(lmdb.lmdbStore(other)) };
for (const [kind, store] of Object.entries(others)) console.log(`${kind}: the same: ${(await run(store)) === printed}`);
await Promise.all([one.close(), other.close(), leveldb.close()]);
