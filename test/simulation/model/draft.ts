// A state with the changes that one program has made to it so far.
import { entriesOf } from "./entries.js";

const byKey = (a, b) => (a.key < b.key ? -1 : 1);

const sortedEntries = new WeakMap();

function storedEntries({ rows }, index) {
  if (!sortedEntries.has(rows)) sortedEntries.set(rows, []);
  const cache = sortedEntries.get(rows);
  cache[index.number] ??= [...rows.values()].flatMap((row) => entriesOf(index, row)).sort(byKey);
  return cache[index.number];
}

export class Draft {
  /** `changes` has `{ table, row }` by primary key, without a row for a deletion. */
  constructor(state, release, changes = new Map()) {
    this.state = state;
    this.release = release;
    this.changes = changes;
  }

  copy() {
    return new Draft(this.state, this.release, new Map(this.changes));
  }

  get(table, key) {
    return this.changes.has(key) ? this.changes.get(key).row : this.state[table].rows.get(key);
  }

  set(table, key, row) {
    this.changes.set(key, { table, row });
  }

  /** All entries of an index, in its order. */
  entries(index) {
    const stored = this.state[index.table];
    const changed = [...this.changes].filter(([, { table }]) => table === index.table);
    if (changed.length === 0) return storedEntries(stored, index);
    const replaced = new Set(changed.map(([key]) => stored.rows.get(key)));
    const kept = storedEntries(stored, index).filter(({ row }) => !replaced.has(row));
    return kept.concat(changed.flatMap(([, { row }]) => (row ? entriesOf(index, row) : []))).sort(byKey);
  }

  hasDuplicates(index) {
    return Boolean(index.isUnique) && this.entries(index).some(({ key }, at, all) => key === all[at + 1]?.key);
  }

  /** A row as the release reads it. */
  view(table, row) {
    return row && Object.fromEntries(this.release.tables[table].fields.map(({ name, slot }) => [name, row[slot]]));
  }
}

/** The errors that a call may end with. If one is demanded, it cannot succeed. */
export class Refusals {
  allowed = new Set();
  demanded = undefined;

  allow(code) {
    this.allowed.add(code);
  }

  demand(code) {
    this.allowed.add(code);
    this.demanded ??= code;
  }
}
