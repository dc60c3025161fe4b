// Reads the store's bytes as docs/format.md describes them. A state never changes. For each table it has:
//   rows    by primary key in hex: the value of each field by its slot, with the fill where the stored row has none
//   record  what the store says of its fields, indexes and references, or undefined
import { decode } from "cborg";
import { schemasOf } from "../releases.js";
import { fromHex } from "../world/contents.js";
import { describeBytes, describeRow, describeTime, SERIALISER } from "../world/rows.js";

export function emptyState(releases) {
  const tables = {};
  for (const { tables: declared, usesValues } of new Set(releases.flatMap(schemasOf))) {
    for (const { name, number, key, fields, indexes } of Object.values(declared)) {
      // What any release has declared for the table.
      tables[name] ??= { rows: new Map(), declared: { name, number, key, usesValues, fields: [], indexes: new Map() } };
      tables[name].declared.fields.push(...fields);
      for (const index of [key, ...indexes]) tables[name].declared.indexes.set(index.number, index);
    }
  }
  return tables;
}

function readRecord(bytes, declared) {
  const {
    row,
    indexes,
    references = [],
    dropping,
    dropped,
    version,
  } = JSON.parse(Buffer.from(bytes.subarray(1)).toString());
  const fields = (row?.fields ?? []).map((field) => ({
    ...field,
    slot: declared.fields.find(({ name }) => name === field.name).slot,
    fill: field.fill === undefined ? null : decode(fromHex(field.fill)),
  }));
  const stagesOf = (list, name) => new Map(list.map((item) => [item[name], item.stage]));
  return {
    allFields: fields,
    fields: fields.filter(({ erasing }) => !erasing),
    indexes: stagesOf(indexes, "number"),
    references: stagesOf(references, "index"),
    version: version?.number,
    isDropping: Boolean(dropping),
    isDropped: Boolean(dropped),
  };
}

/** The columns of a primary key. All are positive integers: a tag with the count of digits, and digits in base 100. */
function readKey(key, { columns }) {
  const bytes = fromHex(key);
  let at = 1;
  const readInteger = () => {
    let [value, places] = [0, bytes[at++] - 0x17];
    do value += (bytes[at] >> 1) * 100 ** --places;
    while (bytes[at++] & 1);
    return value;
  };
  return Object.fromEntries(columns.map(({ name }) => [name, readInteger()]));
}

function readRow(key, bytes, declared, record) {
  if (record === undefined) throw new Error(`${declared.name} has the row ${key}, and no record`);
  if (declared.usesValues) return describeRow(SERIALISER.decode(bytes));
  const stored = decode(bytes, { strict: true, useMaps: true, rejectDuplicateMapKeys: true });
  for (const id of stored.keys())
    if (!record.allFields.some((field) => field.id === id))
      throw new Error(`the row ${key} has a value for field ${id}, which the record of ${declared.name} lacks`);
  const row = {};
  for (const { id, slot, type, fill } of record.fields) {
    const value = stored.has(id) ? stored.get(id) : fill;
    row[slot] = value instanceof Uint8Array ? describeBytes(value) : type === "timestamp" ? describeTime(value) : value;
  }
  return Object.assign(row, readKey(key, declared.key));
}

/** The state after a commit that wrote these keys. A table that it did not touch is the same object as before. */
export function nextState(before, contents, keys) {
  const state = { ...before };
  const numbers = new Set(keys.map((key) => Number.parseInt(key.slice(0, 2), 16)));
  for (const [name, { declared, record: oldRecord, rows: oldRows }] of Object.entries(before)) {
    const prefix = declared.number.toString(16).padStart(2, "0");
    const isRecordNew = keys.includes(`ff${prefix}`);
    if (!isRecordNew && ![...declared.indexes.keys()].some((number) => numbers.has(number))) continue;
    const recordBytes = contents.items.get(`ff${prefix}`)?.value;
    const record = isRecordNew ? recordBytes && readRecord(recordBytes, declared) : oldRecord;
    const rows = new Map(isRecordNew ? [] : oldRows);
    for (const key of isRecordNew ? contents.keysOfNumber(declared.number) : keys) {
      if (!key.startsWith(prefix)) continue;
      if (contents.items.has(key)) rows.set(key, readRow(key, contents.items.get(key).value, declared, record));
      else rows.delete(key);
    }
    state[name] = { declared, record, rows };
  }
  return state;
}

/** A field that only one of them has is being added or erased, which is no change to the row. */
export function areSameRows(a, b) {
  if (a === b || a === undefined || b === undefined) return a === b;
  return Object.keys(a).every((slot) => !(slot in b) || a[slot] === b[slot] || isSameList(a[slot], b[slot]));
}

const isSameList = (a, b) => Array.isArray(a) && JSON.stringify(a) === JSON.stringify(b);

/** By key: `{ table, old, row }` for each row that differs. Under a new record, one may differ that was not written. */
export function changesBetween(before, after, writtenKeys) {
  const changes = new Map();
  for (const [table, { rows, record }] of Object.entries(after)) {
    if (after[table] === before[table]) continue;
    for (const key of record === before[table].record ? writtenKeys : [...writtenKeys, ...rows.keys()]) {
      const [old, row] = [before[table].rows.get(key), rows.get(key)];
      if (!areSameRows(old, row)) changes.set(key, { table, old, row });
    }
  }
  return changes;
}

export function isWithin(limits, value) {
  if (value === null) return !limits?.required;
  return !(value < Number(limits?.min) || value > Number(limits?.max));
}
