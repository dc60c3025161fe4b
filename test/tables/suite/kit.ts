// What the scenarios share. They run in Node, in Deno and in a browser, so nothing here belongs to one of them.
import { assert } from "chai";
import fc from "fast-check";
import { pack, unpack } from "msgpackr";
import { keyBytes } from "../../support/reference.js";

export const SEED = 20_120_223;

export const STATUSES = ["open", "blocked", "closed"];

export const values = { encode: pack, decode: unpack };

export const hex = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");

export const unhex = (text) => Uint8Array.from(text.match(/\w\w/g) ?? [], (pair) => Number.parseInt(pair, 16));

export const upTo = (count) => Array.from({ length: count }, (_, at) => at);

/** Gives a function that draws a number below its argument. */
export function seededNumbers(seed, draws = 9000) {
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: draws });
  return (below) => numbers.pop() % below;
}

export const idsOf = (rows) => rows.map(({ id }) => id);

export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export async function until(isSo) {
  for (const end = Date.now() + 20_000; !isSo(); await sleep(1)) assert.isBelow(Date.now(), end, `${isSo}`);
}

/** A program of its own on the kit's store: it shares no queue and no live query with another. */
export const program = ({ modules, store }, schema = "related") => modules[schema].openTables({ ...store });

/** On a store that checks no range, each of these scenarios has to be refused. */
export const needingRanges = (scenarios) =>
  Object.fromEntries(
    Object.entries(scenarios).map(([name, run]) => [
      name,
      (kit) => (kit.traits.lacksRanges ? refused(run(kit), { code: "unsupported" }) : run(kit)),
    ]),
  );

export async function all(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

/** The error of a call that has to fail, which has to have these properties. */
export async function refused(call, properties, message?) {
  const error = await (async () => (typeof call === "function" ? call() : call))().then(
    () => assert.fail(`expected a failure with ${JSON.stringify(properties)}`),
    (thrown) => thrown,
  );
  assert.deepInclude(error, properties, error.message);
  if (message) assert.include(error.message, message);
  return error;
}

/** A promise that the test resolves. */
export function gate() {
  let open: () => void;
  const opened = new Promise<void>((resolve) => {
    open = resolve;
  });
  return { open, opened };
}

export const issue = (id, fields = {}) => ({
  project: 1,
  id,
  slug: `slug-${id}`,
  status: "open",
  updatedAt: new Date(1000 * id),
  labels: [],
  author: { id: 7 },
  ...fields,
});

export const person = (id, fields = {}) => ({
  id,
  name: `n${id % 7}`,
  email: `${id}@example.invalid`,
  role: "admin",
  ...fields,
});

const int = (name) => ({ name, type: "int" });
const KEY = [int("project"), int("id")];
const NEWEST = { name: "updatedAt", type: "timestamp", desc: true };
const STATUS = { name: "status", type: "enum", members: Object.entries({ open: 1, blocked: 2, closed: 3 }) };

const issueKey = (row) => hex(keyBytes({ table: 1, columns: KEY }, row));

/** An issue's entries as "index key value", from the rules for tables and the reference codec. */
export function issueEntries(row) {
  if (row === undefined) return [];
  const bytes = (table, columns, given = row) => hex(keyBytes({ table, columns }, given));
  const isAssigned = typeof row.assignee === "string" && row.status !== "closed";
  const label = { name: "label", type: "text", collate: "nocase" };
  return [
    `recent ${bytes(2, [KEY[0], STATUS, NEWEST, KEY[1]])} `,
    `slug ${bytes(3, [KEY[0], { name: "slug", type: "text", collate: "casefold" }])} ${issueKey(row)}`,
    ...(isAssigned ? [`assignee ${bytes(4, [{ name: "assignee", type: "text" }, NEWEST, ...KEY])} `] : []),
    ...new Set(row.labels.map((one) => `label ${bytes(5, [label, NEWEST, ...KEY], { ...row, label: one })} `)),
    `author ${bytes(6, [int("author"), ...KEY], { ...row, author: row.author.id })} `,
  ];
}

/** All that a store with these issues holds but its records, as "key value". */
export const storedIssues = (rows) =>
  rows
    .flatMap((row) => [
      `${issueKey(row)} ${hex(pack(row))}`,
      ...issueEntries(row).map((entry) => entry.replace(/^\w+ /, "")),
    ])
    .sort();

const text = (name, more = {}) => ({ name, type: "text", ...more });
const ROLE = { name: "role", type: "enum", members: Object.entries({ admin: 1, guest: 2, owner: 3 }) };

/** The entries that people have in each index of any version, as "key value". */
export function peopleEntries(rows, ...indexes) {
  const bytes = (table, columns, row) => hex(keyBytes({ table, columns }, row));
  const entryIn = {
    name: (row) => `${bytes(2, [text("name"), int("id")], row)} `,
    "name desc": (row) => `${bytes(2, [text("name", { desc: true }), int("id")], row)} `,
    role: (row) => `${bytes(3, [ROLE, text("name"), int("id")], row)} `,
    email: (row) => `${bytes(4, [text("email")], row)} ${bytes(1, [int("id")], row)}`,
  };
  return indexes.flatMap((index) => rows.map(entryIn[index])).sort();
}

/**
 * What a scenario gets. `dump` reads the store with its own client, and gives each key with its value. `modules` has
 * the generated module of each schema.
 */
export function kitFor({ store, dump, modules, traits = {} }) {
  const lines = async () => (await dump()).map(([key, value]) => `${hex(key)} ${hex(value)}`).sort();
  const contents = async () => (await lines()).filter((line) => !line.startsWith("ff"));
  return {
    store,
    modules,
    traits,
    lines,
    contents,
    entries: async () => (await contents()).filter((line) => !line.startsWith("01")),
    open: (schema, on = store) => modules[schema].openTables(on, { values }),
    /** Writes past the tables. Without a value, the key is removed. */
    plant: (key, value?) => store.commit([], [{ key: unhex(key), value: value === undefined ? value : unhex(value) }]),
    /** The store, committing a few rows at a time, with some of its methods replaced. */
    paced: (batchSize, methods = {}) => ({ ...store, batchSize, ...methods }),
  };
}
