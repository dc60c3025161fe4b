// What a commit may do to the records of tables, by the calls that its program has open.
import { schemasOf } from "../releases.js";
import { brief } from "../world/history.js";

const lacks = (record, field) => !record?.fields.some(({ slot }) => slot === field.slot);

export class RecordChecker {
  /** The numbers of the tables and indexes that a release has dropped, since the last roll-back. */
  #givenUp = new Set();
  /** The calls beside which a roll-back has run. That may count as the later, so what they drop may come back. */
  #overtaken = new WeakSet();

  /** Why the commit is not allowed, if it is not. `ops` are its program's open calls, and `allOps` those of all. */
  problemOf({ before, after, program: { release } }, ops, allOps) {
    const real = ops.filter(({ kind, dryRun }) => kind === "migrate" && !dryRun);
    const migrations = real.filter(({ addOnly }) => !addOnly);
    const rights = {
      adds: real.length > 0 || ops.some(({ kind }) => kind === "open"),
      takesAway: migrations.length > 0,
      drops: migrations.some(({ drops }) => drops),
      rollsBack: migrations.some(({ rollBack }) => rollBack),
      isFinal: !migrations.some((op) => this.#overtaken.has(op)),
    };
    if (rights.rollsBack) {
      this.#givenUp.clear();
      for (const op of allOps) if (!ops.includes(op)) this.#overtaken.add(op);
    }
    for (const [name, { record, declared }] of Object.entries(after)) {
      const old = before[name].record;
      if (record === old) continue;
      const problem =
        !record || record.isDropping
          ? this.#problemOfDrop(release, declared, old, rights)
          : (this.#problemOfIndexes(release, declared, old, record, rights) ??
            problemOfVersion(release, old, record, rights) ??
            problemOfFieldsInAny(release, name, old, record, rights));
      if (problem) return problem;
    }
    return undefined;
  }

  #problemOfDrop(release, { name, number }, old, { drops, rollsBack }) {
    // A roll-back finishes a drop before it brings the table back.
    if (rollsBack && old?.isDropping) return undefined;
    this.#givenUp.add(number);
    return drops && release.dropped.includes(number) ? undefined : `it drops ${name}`;
  }

  #problemOfIndexes(release, { name, number: table }, old, record, rights) {
    if (this.#givenUp.has(table)) return `it brings back ${name}`;
    for (const [number, stage] of old?.indexes ?? []) {
      if (stage !== "built" || record.indexes.get(number) === stage || rights.rollsBack) continue;
      if (!rights.takesAway || !release.reserved.includes(number)) return `it retires index ${number}`;
      if (rights.isFinal) this.#givenUp.add(number);
    }
    for (const [number, stage] of record.indexes) {
      if (stage === "retired" || old?.indexes.get(number) === stage) continue;
      if (!rights.adds || this.#givenUp.has(number)) return `it builds index ${number}`;
    }
    return undefined;
  }
}

function problemOfVersion({ number }, old, { version }, { rollsBack }) {
  const before = old?.version ?? 0;
  if (version === undefined || version === before || (version > before && version <= number)) return undefined;
  return rollsBack && version === number ? undefined : `it goes from version ${before} to ${version}`;
}

/** With versions, a commit has the rights of the one that the record is left with. */
function problemOfFieldsInAny(release, name, old, record, rights) {
  const schema = schemasOf(release).find(({ number }) => number === record.version) ?? release;
  return problemOfFields(schema.tables[name], old, record, rights);
}

function problemOfFields(table, old, record, { adds, takesAway }) {
  for (const field of old?.fields ?? []) {
    const { slot, wanted } = field;
    if (lacks(record, field) && !(takesAway && table.erased.includes(slot))) return `it erases ${table.name}.${slot}`;
    if (!takesAway && !wanted && record.fields.some((one) => one.slot === slot && one.wanted))
      return `it narrows ${table.name}.${slot}`;
  }
  for (const { slot, fill } of record.fields.filter((field) => old && lacks(old, field))) {
    const declaredFill = table.fields.find((field) => field.slot === slot)?.byDefault ?? null;
    if (!adds || fill !== declaredFill) return `it adds ${table.name}.${slot}, which rows read as ${brief(fill)}`;
  }
  return undefined;
}
