// An entry finds its row by its bytes alone, so that has to work for every type, in every direction.
import fc from "fast-check";
import { expect, test } from "vitest";
import { anyIndex, legal, rowsFor, SEED, schemaText } from "../support/arbitrary.js";
import { scratchFolder } from "../support/folders.js";
import { hex, load } from "../support/load.js";
import { keyBytes } from "../support/reference.js";
import { LOCAL_STORES } from "./local-stores.js";
import { all } from "./suite/kit.js";

/** Keeps each row as it is, whatever its values. */
function byReference() {
  const rows = [];
  return {
    encode: (row) => new Uint8Array(Uint32Array.of(rows.push(row) - 1).buffer),
    decode: (bytes) => rows[new Uint32Array(new Uint8Array(bytes).buffer)[0]],
  };
}

const modifiersOf = ({ collate, desc, nulls, raw }) =>
  [collate && `collate ${collate}`, desc && "desc", nulls && `nulls ${nulls}`, raw && "raw"].filter(Boolean).join(" ");

const listed = (columns) => columns.map((column) => `${column.name} ${modifiersOf(column)}`).join();

const withRaw = (columns, raw) => legal(columns.map((column) => ({ ...column, raw })));

const RAW = ["bytes", "uuid"].map((type) => ({ columns: [{ name: "c0", type }] }));

test("any primary key is found again from an index that holds it otherwise", async () => {
  const cases = [...RAW, ...RAW, ...fc.sample(anyIndex, { seed: SEED, numRuns: 60 })].map(({ columns }, at) => {
    const turned = columns
      .map((column) => ({ ...column, desc: !column.desc, nulls: at % 2 ? "first" : "last" }))
      .reverse();
    const [key, index] =
      at === 2 || at === 3
        ? [withRaw(columns, false), withRaw(columns, true)]
        : [withRaw(columns, true), legal(turned)];
    const plain = columns.map(({ collate, desc, nulls, raw, ...field }) => field);
    const fields = schemaText({ table: 2 * at, limit: null, columns: plain }, `T${at}`).replace(/\bEc/g, `E${at}c`);
    const text = fields
      .replace("index T", "table T")
      .replace(/\}\s*$/, `\nkey (${listed(key)}) index other = ${2 * at + 1} (${listed(index)}) }`);
    return { key: { table: 2 * at, columns: key }, index: { table: 2 * at + 1, columns: index }, text };
  });
  const { store, close } = LOCAL_STORES.level(scratchFolder());
  const db = await load(cases.map(({ text }) => text).join("\n")).openTables(store, { values: byReference() });
  for (const [at, { key, index, text }] of cases.entries()) {
    const [sample] = fc.sample(rowsFor(key, 30), { seed: SEED + at, numRuns: 1 });
    const byEntry = new Map(sample.map((row) => [hex(keyBytes(index, row)), row]));
    await db[`T${at}`].putMany(sample);
    const expected = [...byEntry.keys()].sort().map((entry) => byEntry.get(entry));
    expect(await all(db[`T${at}`].by.other.scan()), text).toEqual(expected);
    const leading = new Set(sample.map((row) => hex(keyBytes({ ...index, columns: index.columns.slice(0, 1) }, row))));
    expect(await all(db[`T${at}`].by.other.distinct()), text).toHaveLength(leading.size);
  }
  await close();
});
