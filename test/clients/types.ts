// Compiled against the real clients with `declaration`, and never run. Each @ts-expect-error is a test.
import { type DynamoDBDocumentClient, PutCommand, QueryCommand } from "@aws-sdk/lib-dynamodb";
import type { DurableObjectStorage, KVNamespace } from "@cloudflare/workers-types";
import { openKv } from "@deno/kv";
import { PGlite } from "@electric-sql/pglite";
import Database from "better-sqlite3";
import pg from "pg";
import { Orders, type TableStore } from "./generated/market.js";
import { OrdersByCustomer, Point } from "./generated/shop.js";
import { denokvKeys, denokvRange, denokvStore } from "./generated/stores/denokv.js";
import { dynamodbKeys } from "./generated/stores/dynamodb.js";
import { postgresStore } from "./generated/stores/postgres.js";
import { durableObjectStore, sqliteStore } from "./generated/stores/sqlite.js";
import { textKeys, textRange } from "./generated/stores/text.js";

declare const documents: DynamoDBDocumentClient;
declare const storage: DurableObjectStorage;
declare const namespace: KVNamespace;
const point = { x: 1, y: 2 };

const kv = await openKv();
export const inDeno = denokvKeys(Point);
export const selector = denokvRange(Point.range());
export const store = denokvStore(kv) satisfies TableStore;
await kv.set(inDeno.encode(point), 1);
for await (const { key } of kv.list(selector)) inDeno.decode(key).x satisfies number;

export const onSql: TableStore[] = [
  sqliteStore(new Database(":memory:")),
  durableObjectStore(storage, { table: "keys" }),
  postgresStore(new pg.Pool()),
  postgresStore(new PGlite()),
];
// @ts-expect-error a single client
postgresStore(new pg.Client());

export const asText = textKeys(Point);
export const bounds = textRange(Point.range());
for (const key of (await storage.list({ ...bounds, reverse: true })).keys()) asText.decode(key).y satisfies number;
await namespace.list({ prefix: asText.prefix({ x: 1 }) });
// @ts-expect-error a skipped column
asText.prefix({ y: 1 });

export const items = dynamodbKeys(OrdersByCustomer, { partition: 1 });
export const renamed = dynamodbKeys(Orders.by.sku, { partition: 1, pk: "hash", sk: "order" });
export const query = items.query({ customer: 1, placedAt: { gte: new Date() } }, { after: null });
const { Items = [] } = await documents.send(new QueryCommand({ TableName: "a", ...query }));
for (const item of Items) items.query({ customer: 1 }, { after: items.decode(item) });
export const attributes = renamed.encode({ sku: "a", id: 1 });
await documents.send(new PutCommand({ TableName: "a", Item: { ...attributes, more: attributes.hash } }));
// @ts-expect-error it has another name
attributes.pk;
// @ts-expect-error a value of another type
items.query({ customer: "1" });
// @ts-expect-error a missing column
items.encode({ customer: 1 });
