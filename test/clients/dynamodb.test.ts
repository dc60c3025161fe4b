import { CreateTableCommand, DynamoDBClient } from "@aws-sdk/client-dynamodb";
import { DynamoDBDocumentClient, PutCommand, QueryCommand } from "@aws-sdk/lib-dynamodb";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { dynamodbKeys } from "../../generated/stores/dynamodb.js";
import { codecs } from "../stores/suite.js";
import { anyIndex, rowsFor, SEED, schemaText } from "../support/arbitrary.js";
import { hex, load, thrown } from "../support/load.js";
import { rangeCases } from "../support/range-cases.js";
import { keyBytes } from "../support/reference.js";
import { startDynalite } from "./dynamodb.js";

const emulator = await startDynalite();
const client = new DynamoDBClient(emulator.settings);
const documents = DynamoDBDocumentClient.from(client);
afterAll(() => {
  client.destroy();
  return emulator.stop();
});

const TableName = "items";
const keySchema = (hash, range) => [
  { AttributeName: hash, KeyType: "HASH" },
  { AttributeName: range, KeyType: "RANGE" },
];
await client.send(
  new CreateTableCommand({
    TableName,
    BillingMode: "PAY_PER_REQUEST",
    AttributeDefinitions: ["pk", "sk", "by name", "order"].map((AttributeName) => ({
      AttributeName,
      AttributeType: "B",
    })),
    KeySchema: keySchema("pk", "sk"),
    GlobalSecondaryIndexes: [
      { IndexName: "names", KeySchema: keySchema("by name", "order"), Projection: { ProjectionType: "ALL" } },
    ],
  }),
);

const put = (Item) => documents.send(new PutCommand({ TableName, Item }));
const found = async (query, more = {}) =>
  query ? (await documents.send(new QueryCommand({ TableName, ...query, ...more }))).Items : [];

const { Events, Names, Files, Bare } = load(`
  index Events = 9 { user: text desc, day: int?, id: int }
  index Names = 300 { kind: bool, name: text, id: int }
  index Files = 10 { folder: int, path: bytes raw }
  index Bare { a: int, b: int }`);

test.each(rangeCases.map((one, at) => ({ ...one, at })))(
  "case $at: $columns",
  async ({ at, rows, where = {}, page, expected }) => {
    const keys = dynamodbKeys(codecs[`Case${at}`], { partition: 0 });
    for (const [place, row] of rows.entries()) await put({ ...keys.encode(row), place });
    expect((await found(keys.query(where, page))).map(({ place }) => place)).toEqual(expected);
  },
);

test("a key is split after the partition's columns, whatever their types and directions", () => {
  for (const index of fc.sample(anyIndex, { seed: SEED, numRuns: 40 }).filter(({ columns }) => columns.length > 1)) {
    const { K } = load(schemaText(index));
    for (const [at, row] of fc.sample(rowsFor(index, 20), { seed: SEED, numRuns: 1 })[0].entries()) {
      const partition = 1 + (at % (index.columns.length - 1));
      const [whole, head] = [undefined, partition].map((end) =>
        hex(keyBytes({ ...index, columns: index.columns.slice(0, end) }, row)),
      );
      const { pk, sk } = dynamodbKeys(K, { partition }).encode(row);
      expect([hex(pk), hex(sk)]).toEqual([head, whole.slice(head.length)]);
    }
  }
});

test("pages go in both directions, and stay in their partition", async () => {
  const keys = dynamodbKeys(Events, { partition: 1 });
  const rows = [null, -1, 0, 7].flatMap((day) => [1, 2, 3].map((id) => ({ user: "zoë", day, id })));
  for (const row of [...rows, { ...rows[0], user: "zo" }, { ...rows[0], user: "zoëy" }]) await put(keys.encode(row));
  for (const forward of [true, false]) {
    const seen = [];
    for (let last = null; last !== undefined; ) {
      const query = keys.query({ user: "zoë" }, { [forward ? "after" : "before"]: last });
      const page = (await found(query, { ScanIndexForward: forward, Limit: 5 })).map(keys.decode);
      seen.push(...page);
      last = page.at(-1);
    }
    expect(seen).toEqual(forward ? rows : rows.toReversed());
  }
  expect(await found(keys.query({ user: "zoë" }, { after: { user: "zz" }, before: { user: "a" } }))).toHaveLength(12);
  expect(keys.query({ user: "zoë" }, { after: { user: "zoë" } })).toBeNull();
  expect(keys.query({ user: "zoë" }, { before: { user: "zoë" } })).toBeNull();
  expect(keys.query({ user: "zoë", day: { gt: 1, lt: 1 } })).toBeNull();
});

test("a query never returns lt, and misses nothing just below it, up to the longest sort key", async () => {
  const keys = dynamodbKeys(Files, { partition: 1 });
  const padded = (first, length) => Uint8Array.from({ length }, (_, at) => (at === 0 ? first : 0xff));
  const paths = [[], [0], [0, 0], [1], padded(1, 1023), [2], [2, 0], padded(255, 1023)].map((path) =>
    Uint8Array.from(path),
  );
  for (const path of paths) await put(keys.encode({ folder: 1, path }));
  const bounds = [...paths, padded(1, 1024), padded(1, 3000), padded(255, 1024)];
  for (const gte of bounds) {
    for (const lt of bounds) {
      const items = await found(keys.query({ folder: 1, path: { gte, lt } }));
      const expected = paths.filter((path) => Buffer.compare(path, gte) >= 0 && Buffer.compare(path, lt) < 0);
      expect(items.map((item) => keys.decode(item).path)).toEqual(expected);
    }
  }
  expect(thrown(() => keys.encode({ folder: 1, path: padded(1, 1024) }))).toMatchObject({ code: "key-too-long" });
});

test("a secondary index takes other attribute names", async () => {
  const primary = dynamodbKeys(Bare, { partition: 1 });
  const names = dynamodbKeys(Names, { partition: 1, pk: "by name", sk: "order" });
  for (const [id, name] of ["bob", "ada", "adam"].entries()) {
    await put({ ...primary.encode({ a: 1, b: id }), ...names.encode({ kind: true, name, id }) });
  }
  const items = await found(names.query({ kind: true, name: { startsWith: "ad" } }), { IndexName: "names" });
  expect(items.map((item) => [names.decode(item).name, primary.decode(item).b])).toEqual([
    ["ada", 1],
    ["adam", 2],
  ]);
});

test.each([
  [() => dynamodbKeys(Events, { partition: 1 }).query({}), "invalid-query", "a value for the first column"],
  [
    () => dynamodbKeys(Events, { partition: 1 }).query({ user: { gte: "a", lte: "a" } }),
    "invalid-query",
    "one partition",
  ],
  [() => dynamodbKeys(Events, { partition: 2 }).query({ user: "a" }), "invalid-query", "the first 2 columns"],
  [() => dynamodbKeys(Bare, { partition: 2 }).encode({ a: 1, b: 1 }), "invalid-argument", "leaves no column for sk"],
  [() => dynamodbKeys(Bare, { partition: 0 }), "invalid-argument", "from 1 for partition"],
  [() => dynamodbKeys(Bare), "invalid-argument", "for partition"],
  [() => dynamodbKeys(Bare, { partition: 1, pk: "sk" }), "invalid-argument", "two names"],
  [() => dynamodbKeys(Bare, { partition: 1, hash: "a" }), "invalid-argument", "no option hash"],
  [() => dynamodbKeys(Bare, { partition: 1 }).decode({ pk: Uint8Array.of(0x15) }), "malformed-key", "for sk"],
  [
    () => dynamodbKeys(Events, { partition: 1 }).encode({ user: "x".repeat(2046), day: 1, id: 1 }),
    "key-too-long",
    "takes 2048",
  ],
])("wrong call %# is refused", (call, code, cause) => {
  expect(thrown(call)).toMatchObject({ name: "KeyError", code, message: expect.stringContaining(cause) });
});
