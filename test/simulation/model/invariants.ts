// What has to hold of the store after every commit, whichever calls led to it.
import { toHex } from "../world/contents.js";
import { brief } from "../world/history.js";
import { entriesOf, parentKeyOf } from "./entries.js";
import { isWithin } from "./state.js";

/** A larger store has its entries compared after some commits only. What is out of step stays so until then. */
const FEW_KEYS = 500;

function checkLimits({ declared, record }, row) {
  for (const { slot, limits } of record.fields)
    if (!isWithin(limits, row[slot]))
      throw new Error(`${declared.name}.${slot} is limited to ${brief(limits)}, and the store has ${brief(row)}`);
}

/** In hex. No key here has 24 bytes, so its head as a CBOR byte string is one byte. */
function entryValue({ isUnique, isCovering }, rowKey, contents) {
  if (!isCovering) return isUnique ? rowKey : "";
  return (isUnique ? (0x40 + rowKey.length / 2).toString(16) + rowKey : "") + toHex(contents.items.get(rowKey).value);
}

/** An index that is being filled may lack entries, but has none that belongs to no row. */
export function checkEntries({ declared, record, rows }, contents) {
  for (const [number, stage] of record?.indexes ?? []) {
    if (stage !== "built" && stage !== "filling") continue;
    const index = declared.indexes.get(number);
    const strays = new Set(contents.keysOfNumber(number));
    for (const [rowKey, row] of rows) {
      for (const { key } of entriesOf(index, row)) {
        const value = contents.items.get(key)?.value;
        if (value && toHex(value) === entryValue(index, rowKey, contents)) strays.delete(key);
        else if (stage === "built") throw new Error(`${declared.name}.${index.name} lacks ${key}, of ${brief(row)}`);
      }
    }
    if (strays.size > 0) throw new Error(`${declared.name}.${index.name} has the stray entry ${[...strays][0]}`);
  }
}

const orphanCaches = new WeakMap();

/** The rows that refer through an index to a row that is not there. */
export function orphansIn(state, index) {
  if (!orphanCaches.has(state)) orphanCaches.set(state, []);
  const [cache, parent] = [orphanCaches.get(state), state[index.parent]];
  cache[index.number] ??= [...state[index.table].rows.values()].filter((row) => {
    const key = parentKeyOf(index, parent.declared, row);
    return key !== undefined && !parent.rows.has(key);
  });
  return cache[index.number];
}

function checkReferences(state, { declared, record }, history) {
  for (const [number, stage] of record?.references ?? []) {
    const [orphan] = stage === "checked" ? orphansIn(state, declared.indexes.get(number)) : [];
    // `load` may leave such rows.
    if (orphan && !history.calls.some(({ op }) => op.kind === "load" && op.table === declared.name))
      throw new Error(`${declared.name} has ${brief(orphan)}, which refers to no row`);
  }
}

export function checkInvariants({ before, after, changes }, contents, history) {
  for (const { table, row } of changes.values()) if (row) checkLimits(after[table], row);
  const isSmall = contents.sorted.length <= FEW_KEYS;
  for (const [name, table] of Object.entries(after)) {
    const isRecordNew = table.record !== before[name].record;
    if (isRecordNew) for (const row of table.rows.values()) checkLimits(table, row);
    const isDue = isRecordNew || (isSmall ? table !== before[name] : contents.revision % 32 === 0);
    if (isDue && !table.record?.isDropping) checkEntries(table, contents);
    if (isDue || isSmall) checkReferences(after, table, history);
  }
}
