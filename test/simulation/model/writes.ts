// What each write does to a draft, what it resolves to, and why it may be refused.
import { indexOf } from "../releases.js";
import { checkChange, checkQuery, checkWriteCall, keptReferences, keptUniques } from "./compatibility.js";
import { Refusals } from "./draft.js";
import { entriesOf, keyHex, parentKeyOf } from "./entries.js";
import { orphansIn } from "./invariants.js";
import { selectedEntries } from "./queries.js";
import { areSameRows } from "./state.js";

export const ROW_WRITES = ["insert", "put", "update", "upsert", "delete"];

export const isWrite = ({ kind }) => ROW_WRITES.includes(kind) || kind === "putMany" || kind === "deleteMany";

/** The one function that `update` is given. */
export const raised = (row, patch) => ({ ...row, ...patch, n: row.n + 1 });

export function fitsField({ type, max, isOptional }, value) {
  if (value === null) return Boolean(isOptional);
  return type !== "int" || (Number.isInteger(value) && (max === undefined || (value >= 0 && value <= max)));
}

/** One call's changes to a draft. `idOf` tells which number `auto` gave the row with a stamp. */
export class Writer {
  /** The keys of the rows that it was asked to write: none that a cascade took, or that `auto` gave. */
  targets = [];
  /** Set for `load`. */
  keepsTimes = false;

  constructor(draft, refusals, idOf?) {
    this.draft = draft;
    this.refusals = refusals;
    this.idOf = idOf;
  }

  /** Gives what the call resolves to. */
  perform(op) {
    checkWriteCall(this.draft, op.table, this.refusals);
    return this[op.kind](op);
  }

  keyOf(table, values) {
    return keyHex(this.draft.release.tables[table].key, values);
  }

  insert(op) {
    return this.put(op, true);
  }

  put({ table, row: given }, mustBeNew = false) {
    const { draft } = this;
    const complete = given.id === undefined ? { ...given, id: this.idOf(given.stamp) } : given;
    const isTaken = draft.get(table, this.keyOf(table, complete)) !== undefined;
    if (isTaken && complete !== given) this.refusals.demand("nothing, but auto gave a number that is taken");
    else if (isTaken && mustBeNew) this.refusals.demand("row-exists");
    const row = this.store(table, complete);
    if (complete !== given) this.targets.pop();
    return draft.release.usesValues ? undefined : row;
  }

  update({ table, key, patch, isFunction }) {
    this.targets.push(this.keyOf(table, key));
    const old = this.draft.view(table, this.draft.get(table, this.keyOf(table, key)));
    return old && this.store(table, isFunction ? raised(old, patch) : { ...old, ...patch });
  }

  upsert(op) {
    const { draft } = this;
    const { table, row, patch, isFunction } = op;
    const index = indexOf(draft.release, op);
    const values = this.checkedFields(table, { id: 1, ...row });
    checkQuery(draft, index, this.refusals);
    const [wanted] = row.id === undefined ? [] : entriesOf(index, values);
    const inTheWay = draft.entries(index).filter(({ key }) => key === wanted?.key);
    // In a transaction, several rows may have the value. The outcome then tells which was the latest.
    const { row: old } = inTheWay.find((entry) => entry.row.id === this.idOf(row.stamp)) ?? inTheWay[0] ?? {};
    if (old) return this.update({ table, key: old, patch: patch ?? { ...row, id: old.id }, isFunction });
    return this.insert(op) ?? draft.view(table, draft.get(table, this.keyOf(table, row)));
  }

  delete({ table, key }) {
    return this.deleteKeys(table, [this.keyOf(table, key)]) === 1;
  }

  putMany({ table, rows, skips }) {
    const isSkipped = (row) => skips && this.draft.get(table, this.keyOf(table, row)) !== undefined;
    const keyOfRow = (row) => (row.id === undefined ? row : this.keyOf(table, row));
    const lastRows = new Map(rows.map((row) => [keyOfRow(row), row]));
    let count = 0;
    for (const row of rows) {
      if (isSkipped(row)) {
        this.checkedFields(table, row);
        continue;
      }
      count++;
      if (skips || lastRows.get(keyOfRow(row)) === row) this.put({ table, row });
      else this.passOver(table, row);
    }
    return count;
  }

  /** A row that a later one of the same call replaces may be held to the record's limits, or not. */
  passOver(table, row) {
    const trial = new Writer(this.draft.copy(), new Refusals());
    trial.put({ table, row });
    for (const code of trial.refusals.allowed) this.refusals.allow(code);
    this.checkedFields(table, row);
  }

  deleteMany(op) {
    checkQuery(this.draft, indexOf(this.draft.release, op), this.refusals);
    const keys = selectedEntries(this.draft, op).map(({ row }) => this.keyOf(op.table, row));
    return this.deleteKeys(op.table, [...new Set(keys)]);
  }

  /** The values that the release stores for a row, by slot. */
  checkedFields(table, given) {
    const values = {};
    for (const field of this.draft.release.tables[table].fields) {
      values[field.slot] = given[field.name] === undefined ? (field.byDefault ?? null) : given[field.name];
      if (!fitsField(field, values[field.slot])) this.refusals.demand("invalid-value");
    }
    return values;
  }

  /** A field that the release does not know keeps its value, or in a new row has its fill. */
  store(table, given) {
    const { draft } = this;
    const key = this.keyOf(table, given);
    const old = draft.get(table, key);
    const fills = Object.fromEntries((draft.state[table].record?.fields ?? []).map(({ slot, fill }) => [slot, fill]));
    const row = { ...(old ?? fills), ...this.checkedFields(table, given) };
    if (old?.changedAt && !this.keepsTimes && [old.changedAt, "now"].includes(row.changedAt))
      row.changedAt = areSameRows({ ...row, changedAt: old.changedAt }, old) ? old.changedAt : "now";
    checkChange(draft, table, old, row, this.refusals);
    this.targets.push(key);
    draft.set(table, key, row);
    return draft.view(table, row);
  }

  deleteKeys(table, keys) {
    for (const key of keys) this.targets.push(key);
    return this.cascade(table, keys);
  }

  cascade(table, keys) {
    const { draft } = this;
    const gone = new Set(keys.filter((key) => draft.get(table, key) !== undefined));
    if (gone.size === 0) return 0;
    checkChange(draft, table, undefined, undefined, this.refusals);
    for (const key of gone) draft.set(table, key, undefined);
    for (const index of keptReferences(draft.release, draft.state)) {
      if (index.parent !== table) continue;
      checkWriteCall(draft, index.table, this.refusals);
      for (const row of index.setsNull ? childrenOf(draft, index, gone) : []) {
        this.store(index.table, { ...draft.view(index.table, row), [index.columns[0].name]: null });
        this.targets.pop();
      }
      if (!index.cascades) continue;
      const keysOfChildren = childrenOf(draft, index, gone).map((row) => this.keyOf(index.table, row));
      this.cascade(index.table, keysOfChildren);
    }
    return gone.size;
  }
}

function childrenOf(draft, index, parentKeys) {
  const { declared } = draft.state[index.parent];
  return draft.entries(index).flatMap(({ row }) => (parentKeys.has(parentKeyOf(index, declared, row)) ? [row] : []));
}

/** The rules between rows, which only have to hold at the end of a call, a transaction or a batch. */
export function checkRules(before, after, refusals, checksParents = true) {
  const { release, state } = after;
  const changed = [...after.changes].filter(([key, change]) => before.changes.get(key) !== change);
  const changedIn = (name) => changed.filter(([, { table }]) => table === name);
  for (const table of new Set(changed.map(([, change]) => change.table))) {
    for (const { index, isComplete } of keptUniques(release, state, table)) {
      const keys = new Set(changedIn(table).flatMap(([, { row }]) => (row ? entriesOf(index, row) : []).map(keyIn)));
      if (keys.size === 0 || after.entries(index).filter(({ key }) => keys.has(key)).length === keys.size) continue;
      if (isComplete) refusals.demand("unique-violation");
      else refusals.allow("unique-violation");
    }
  }
  for (const index of keptReferences(release, state)) {
    const parentKey = (row) => row && parentKeyOf(index, state[index.parent].declared, row);
    for (const [key, { row }] of checksParents || !index.isOwn ? changedIn(index.table) : []) {
      if (parentKey(row) === undefined || after.get(index.parent, parentKey(row))) continue;
      const wasDeleted = before.get(index.parent, parentKey(row)) !== undefined;
      if (wasDeleted || parentKey(before.get(index.table, key)) !== parentKey(row))
        refusals.demand("missing-reference");
      if (after.changes.has(parentKey(row))) refusals.allow("still-referenced");
    }
    // `load`, or a release from before the reference, may have left a row without its parent. A write may come upon that.
    if (changedIn(index.table).length > 0 && orphansIn(state, index).length > 0) refusals.allow("missing-reference");
    const gone = new Set(changedIn(index.parent).flatMap(([key, { row }]) => (row ? [] : [key])));
    if (gone.size > 0 && !index.cascades && childrenOf(after, index, gone).length > 0)
      refusals.demand("still-referenced");
  }
}

const keyIn = ({ key }) => key;

/** The first row in which a draft differs from what a commit did, or undefined. */
export function differenceFromCommit(draft, { changes, after }) {
  for (const [key, { table }] of [...draft.changes, ...changes]) {
    const [expected, found] = [draft.get(table, key), after[table].rows.get(key)];
    if (!areSameRows(expected, found)) return { table, expected: expected ?? null, found: found ?? null };
  }
  return undefined;
}
