// One suite for every store. It uses no API of Node, since it runs in a browser too.
//
// A store has put(codec, key, value), get(codec, key), scan(codec, range, { reverse, limit }), clear() and reopen().
// `scan` gives [key, value] pairs, and values are strings.
import { rangeCases } from "../support/range-cases.js";

const TABLES = [0, 1, 4, 5, 240, 241, 2 ** 53 - 1];

/** lmdb-js holds no longer key. */
const LONGEST = 1978;

export const SCHEMA = `
  ${rangeCases.map(({ columns }, at) => `index Case${at} = ${1000 + at} { ${columns} }`).join("\n")}
  ${TABLES.map((table) => `index Table${table} = ${table} { a: int? }`).join("\n")}
  index Bare { a: text? desc }
  index Events = 2 { user: text, at: timestamp desc, id: uuid }
  index Text = 3 { a: text }
  index Raw = 6 { a: bytes raw }
  index Limited = 7 limit 20 { a: text }`;

const values = async (store, codec, range, options = {}) =>
  (await store.scan(codec, range, options)).map(([, value]) => value);

/** Forward, and reversed back again: the two must agree. */
const bothWays = async (store, codec, range) => [
  await values(store, codec, range),
  (await values(store, codec, range, { reverse: true })).reverse(),
];

const twice = (list) => [list.map(String), list.map(String)];

const numbers = (count) => Array.from({ length: count }, (_, at) => at);

export const eventOf = (at) => ({
  user: "zoë",
  at: new Date(1.7e12 - at * 1000),
  id: "00000000-ffff-0000-ffff-00000000ff00",
});

/** Follows `after` or `before` from page to page. */
export async function pageThrough(store, codec, where, { reverse, limit, onPage }) {
  const visited = [];
  for (let cursor = {}, page = 0; page < 1000; page++) {
    const rows = await store.scan(codec, codec.range(where, cursor), { reverse, limit });
    if (rows.length === 0) break;
    visited.push(...rows.map(([, value]) => value));
    cursor = { [reverse ? "before" : "after"]: rows.at(-1)[0] };
    await onPage?.(visited.length);
  }
  return visited;
}

const outcome = (work) =>
  work().then(
    () => "done",
    (error) => (error.name === "KeyError" ? error.code : "refused"),
  );

export const scenarios = [
  ...rangeCases.map(({ columns, rows, where, page, expected }, at) => ({
    name: `case ${at}: ${columns}`,
    async run(store, codecs) {
      const codec = codecs[`Case${at}`];
      for (const [place, row] of rows.entries()) await store.put(codec, row, String(place));
      return bothWays(store, codec, codec.range(where, page));
    },
    expected: () => twice(expected),
  })),
  {
    name: "put, get, and keys that come back as they went in",
    async run(store, { Events }) {
      await store.put(Events, eventOf(0), "old");
      await store.put(Events, eventOf(0), "new");
      const [[key]] = await store.scan(Events, Events.range(), {});
      return [await store.get(Events, eventOf(0)), await store.get(Events, eventOf(1)), key];
    },
    expected: () => ["new", undefined, eventOf(0)],
  },
  {
    name: "paging, forward and reversed",
    async run(store, { Events }) {
      for (const at of numbers(23)) await store.put(Events, eventOf(at), String(at));
      for (const user of ["zo", "zoëy"]) await store.put(Events, { ...eventOf(0), user }, user);
      const forward = await pageThrough(store, Events, { user: "zoë" }, { reverse: false, limit: 5 });
      return [forward, (await pageThrough(store, Events, { user: "zoë" }, { reverse: true, limit: 5 })).reverse()];
    },
    expected: () => twice(numbers(23)),
  },
  {
    name: "several indexes in one keyspace, and empty ranges in each",
    async run(store, codecs) {
      const all = TABLES.map((table) => codecs[`Table${table}`]);
      for (const codec of all) for (const a of [null, 1]) await store.put(codec, { a }, `${codec.table} ${a}`);
      const found = [];
      for (const codec of all) {
        found.push(await bothWays(store, codec, codec.range()));
        found.push(await bothWays(store, codec, codec.range({ a: { gt: 1, lt: 1 } })));
        found.push(await bothWays(store, codec, codec.range({}, { before: { a: null } })));
      }
      return found;
    },
    expected: () => TABLES.flatMap((table) => [twice([`${table} null`, `${table} 1`]), twice([]), twice([])]),
  },
  {
    name: "an index without a number",
    async run(store, { Bare }) {
      for (const a of [null, "", "b"]) await store.put(Bare, { a }, String(a));
      return bothWays(store, Bare, Bare.range());
    },
    expected: () => twice(["b", "", null]),
  },
  {
    name: "ranges for a key at the size limit",
    async run(store, { Text, Raw }) {
      const found = [];
      for (const [codec, a] of [
        [Text, "a".repeat(LONGEST - 3)],
        [Raw, new Uint8Array(LONGEST - 2).fill(0xff)],
      ]) {
        await store.put(codec, { a }, "full");
        await store.put(codec, { a: a.slice(0, 1) }, "short");
        for (const query of [
          [{ a }],
          [{ a: { lte: a } }],
          [{ a: { startsWith: a } }],
          [{}, { after: { a } }],
          [{}, { before: { a } }],
        ]) {
          found.push(await bothWays(store, codec, codec.range(...query)));
        }
      }
      return found;
    },
    expected: () => [0, 1].flatMap(() => [["full"], ["short", "full"], ["full"], [], ["short"]].map(twice)),
  },
  {
    name: "an oversized key is refused or kept whole, and harms no other",
    async run(store, { Text, Limited }) {
      const limited = await outcome(async () => store.put(Limited, { a: "x".repeat(18) }, "no"));
      const invalid = await outcome(async () => store.put(Text, { a: 5 }, "no"));
      const huge = await outcome(async () => store.put(Text, { a: "x".repeat(1_800_000) }, "huge"));
      await store.put(Text, { a: "y" }, "small");
      return [limited, invalid, huge, (await store.scan(Text, Text.range(), {})).map(([{ a }]) => a.length)];
    },
    expected: ({ hugeKey = "done" }) => [
      "key-too-long",
      "invalid-value",
      hugeKey,
      hugeKey === "done" ? [1_800_000, 1] : [1],
    ],
  },
  {
    name: "close and reopen",
    async run(store, { Events }) {
      for (const at of [2, 0, 1]) await store.put(Events, eventOf(at), String(at));
      await store.reopen();
      return bothWays(store, Events, Events.range({ user: "zoë" }));
    },
    expected: () => twice([0, 1, 2]),
  },
];
