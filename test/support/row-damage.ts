// Damages stored rows. A read has to give a row of the right types, or a KeyError that names the row.
import assert from "node:assert/strict";
import fc from "fast-check";
import { memoryStore } from "../../generated/stores/memory.js";
import { loadQuickly } from "./load.js";
import { anyTable, rowFor, tableText } from "./random-rows.js";

/** Heads that claim a huge size, nest, or are of a kind that no row has. */
const HEADS = [0x00, 0x17, 0x18, 0x1b, 0x3b, 0x5a, 0x5b, 0x5f, 0x7a, 0x7b, 0x81, 0x9a, 0x9b, 0x9f, 0xa1, 0xba, 0xbb];
const OTHERS = [0xbf, 0xc2, 0xc3, 0xd8, 0xed, 0xf4, 0xf6, 0xf7, 0xf9, 0xfb, 0xff, 0xff];

const anyByte = fc.oneof(fc.constantFrom(...HEADS, ...OTHERS), fc.nat(255));
const anyEdits = fc.array(
  fc.tuple(fc.nat(), fc.constantFrom(0, 1, 1, 1, 2, 1000), fc.array(anyByte, { maxLength: 3 })),
  {
    minLength: 1,
    maxLength: 2,
  },
);

const TYPES = {
  int: "number",
  float: "number",
  float64: "number",
  bigint: "bigint",
  bool: "boolean",
};

function checkTypes(list, row) {
  assert.deepEqual(
    Object.keys(row),
    list.map((_, at) => `f${at}`),
  );
  for (const [at, field] of list.entries()) {
    const value = row[`f${at}`];
    if (value === null) assert(field.nullable || (field.type === "json" && !field.list));
    else for (const element of field.list ? value : [value]) checkType(field, element);
  }
}

function checkType({ type, fields, members }, value) {
  if (type === "object") checkTypes(fields, value);
  else if (type === "json")
    assert.deepEqual(JSON.parse(JSON.stringify(value)), JSON.parse(JSON.stringify(value, finite)));
  else if (type === "timestamp") assert(Number.isInteger(value.getTime()));
  else if (type === "bytes") assert(value instanceof Uint8Array);
  else if (type === "enum") assert(new Map(members).has(value));
  else if (type !== "any") assert.equal(typeof value, TYPES[type] ?? "string");
  if (typeof value === "string") assert(value.isWellFormed());
}

function finite(_, value) {
  assert(typeof value !== "number" || Number.isFinite(value));
  return value;
}

export async function fuzzRowReaders({ schemas, casesEach, seed }) {
  const tally = { read: 0, refused: 0 };
  for (const [turn, table] of fc.sample(anyTable, { numRuns: schemas, seed }).entries()) {
    const store = memoryStore();
    const module = loadQuickly(tableText(table));
    const { T } = await module.openTables(store);
    const rows = await Promise.all(fc.sample(rowFor(table), { numRuns: 8, seed: seed + turn }).map(T.put));
    const stored = store.get(rows.map(module.T.key.encode));
    for (const [at, edits] of fc.sample(anyEdits, { numRuns: casesEach, seed: seed + turn }).entries()) {
      const { key, value } = stored[at % 8];
      const bytes = [...value];
      for (const [place, count, added] of edits) bytes.splice(place % (bytes.length + 1), count, ...added);
      store.commit([], [{ key, value: Uint8Array.from(bytes) }]);
      const outcome = await T.get(rows[at % 8]).catch((error) => error);
      try {
        if (outcome instanceof Error) {
          assert.match(
            `${outcome.name} ${outcome.message}`,
            /^KeyError T: the bytes are damaged: .*, in the stored row \{ f0: /s,
          );
        } else checkTypes(table, outcome);
      } catch (error) {
        throw new Error(`${tableText(table)}${Buffer.from(bytes).toString("hex")}`, { cause: error });
      }
      tally[outcome instanceof Error ? "refused" : "read"]++;
    }
  }
  return tally;
}
