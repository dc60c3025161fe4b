// Compiled, never run. Each @ts-expect-error is a test.
import { ClassicLevel } from "classic-level";
import { Etcd3 } from "etcd3";
import { open } from "lmdb";
import { pack, unpack } from "msgpackr";
import { etcdStore } from "./stores/etcd.js";
import { indexeddbStore } from "./stores/indexeddb.js";
import { levelStore } from "./stores/level.js";
import { lmdbStore } from "./stores/lmdb.js";
import { decodeAny, Issues, openTables, TableError, type Tables } from "./tracker.js";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const exactly =
  <Wanted>() =>
  <Found>(_: Found & (Same<Found, Wanted> extends true ? unknown : never)): void => {};

declare const row: Issues;
const labels: readonly string[] = [];
const { assignee: _, ...unassigned } = row;

export const { remove, add } = Issues.changes(undefined, { ...unassigned, labels, title: "no field" });
export const index: "recent" | "slug" | "assignee" | "label" | "author" | undefined = add[0]?.index;
export const found = decodeAny(Issues.key.encode(row));
export const { by } = Issues;
export const assigned: string = by.assignee.decode(Issues.key.encode(row)).assignee;
by.label.ranges({ label: { in: ["bug"] } });

// @ts-expect-error a nested field of another type
Issues.changes(row, { ...row, author: { id: "7" } });
// @ts-expect-error a missing field
Issues.changes({ project: 1, id: 1 }, undefined);
// @ts-expect-error no such index
by.title;
// @ts-expect-error a skipped column
by.recent.range({ status: "open" });

const options = { values: { encode: pack, decode: unpack } };
export const stores = [lmdbStore(open({ path: "" })), levelStore(new ClassicLevel("").sublevel("a"))] as const;
declare const inBrowser: IDBDatabase;
export const others = [etcdStore(new Etcd3()), etcdStore(new Etcd3().namespace("a/")), indexeddbStore(inBrowser, "a")];
for (const store of others) await openTables(store, options);
export const db = await openTables(stores[0], options);
export const { recent, slug, label } = db.Issues.by;
export const key = { project: 1, id: 1 };

exactly<Issues | undefined>()(await db.Issues.get(key));
exactly<Issues | undefined>()(await slug.get({ project: 1, slug: "a" }));
exactly<boolean>()(await db.transaction((tx) => tx.Issues.delete(key)));
export const page = await recent.page({ project: 1, status: { in: ["open"] } }, { orderBy: "updatedAt" });
exactly<Issues[]>()(page.rows);
exactly<string | null>()(page.cursor);
for await (const one of label.distinct()) exactly<string>()(one);
for await (const one of recent.distinct({ project: 1 })) exactly<"open" | "blocked" | "closed">()(one);
await db.Issues.put({ ...unassigned, labels, title: "no field" });
await db.migrate({ signal: AbortSignal.timeout(1), onProgress: ({ rows }) => exactly<number>()(rows) });
export const isTaken = (error: unknown) => error instanceof TableError && error.code === "row-exists";

export interface Issue extends Issues {
  title: string;
}
export const titled: Tables<{ Issues: Issue }> = await openTables(stores[1], options);
exactly<Issue | undefined>()(await titled.Issues.update(key, (old) => ({ ...old, title: old.title.trim() })));
for await (const one of titled.Issues.by.author.scan({ author: 7 })) exactly<Issue>()(one);

// @ts-expect-error a named row needs its own properties
await titled.Issues.put(row);
// @ts-expect-error a named row has to have the fields
await openTables<{ Issues: { title: string } }>(stores[0], options);
// @ts-expect-error only a unique index has get
recent.get;
// @ts-expect-error part of a key
await db.Issues.get({ project: 1 });
// @ts-expect-error a column before it has no value
await recent.all({ project: 1 }, { orderBy: "updatedAt" });
await db.transaction((tx) => tx.Issues.by.recent.first({ project: 1 }, { filter: ({ slug }) => slug > "a" }));
// @ts-expect-error all rows need {}
await db.Issues.deleteMany();
// @ts-expect-error no such code
exactly<boolean>()(new TableError("conflict", "", {}).code === "taken");
