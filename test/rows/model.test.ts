// Seeded sequences of schema edits. Every program so far goes on writing, and some restart. A model says what each reads.
import fc from "fast-check";
import { expect, test } from "vitest";
import { findChanges } from "../../src/breaking/findings.js";
import { analyzed } from "../support/analyze.js";
import { SEED } from "../support/arbitrary.js";
import { loadQuickly } from "../support/load.js";
import { scaled } from "../support/long.js";
import { all } from "../tables/suite/kit.js";
import { memoryStore } from "./kit.js";

/** Each field of a version is `{ slot, name, isBoxed, optional, byDefault, was }`. Its slot never changes. */
function textOf({ fields, reserved, number }) {
  const lines = fields.map(({ name, isBoxed, optional, byDefault, was }) =>
    [`${isBoxed ? "box." : ""}${name}: int${optional ? "?" : ""}`, byDefault && `= ${byDefault}`, was && `was "${was}"`]
      .filter(Boolean)
      .join(" "),
  );
  // No two versions are the same, or the later would count as the earlier one coming back.
  const ending = [`box.always: int = ${number}`, ...reserved.map(({ path }) => `reserved "${path}"`)];
  return `table T = 1 { id: int key (id) ${[...lines, ...ending].join("\n")} }`;
}

class Model {
  /** By id, and then by slot. A slot that is missing was never written. */
  rows = new Map();
  /** By slot: what a row that lacks it reads as, and whether it may be null, or has been erased. */
  slots = [];

  valueOf(row, slot) {
    return row.has(slot) ? row.get(slot) : this.slots[slot].fill;
  }

  isRefused({ fields }) {
    return fields.some(({ slot }) => this.slots[slot].isErased);
  }

  read({ fields }, id) {
    const row = { id, box: { always: 0 } };
    for (const { slot, name, isBoxed } of fields)
      (isBoxed ? row.box : row)[name] = this.valueOf(this.rows.get(id), slot);
    return row;
  }
}

const EDITS = {
  add(version, model, pick, fresh) {
    const [optional, byDefault] = [[true], [true, pick(9) + 1], [false, pick(9) + 1]][pick(3)];
    const slot = model.slots.push({ fill: byDefault ?? null, isRequired: !optional }) - 1;
    version.fields.splice(pick(version.fields.length + 1), 0, {
      slot,
      name: fresh,
      isBoxed: pick(3) === 0,
      optional,
      byDefault,
    });
  },
  rename: (_, __, ___, fresh, field) => Object.assign(field, { was: field.name, name: fresh }),
  redefault: (_, __, pick, ___, field) => Object.assign(field, { byDefault: pick(9) + 11 }),
  widen(_, model, __, ___, field) {
    field.optional = true;
    model.slots[field.slot].isRequired = false;
  },
  narrow: (_, __, ___, ____, field) => Object.assign(field, { optional: false }),
  drop(version, model, pick, _, field) {
    version.fields.splice(version.fields.indexOf(field), 1);
    if (model.slots[field.slot].fill === null) model.slots[field.slot].isRequired = false;
    if (pick(2)) version.reserved.push({ slot: field.slot, path: (field.isBoxed ? "box." : "") + field.name });
  },
};

async function runSequence(seed, tally) {
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 3000 });
  const pick = (count) => numbers.pop() % count;
  const [store, model, programs] = [memoryStore(), new Model(), []];
  const start = async (version) => programs.push({ version, db: await loadQuickly(textOf(version)).openTables(store) });
  let version = { fields: [], reserved: [], number: 0 };
  await start(version);

  for (let number = 1; number <= 8; number++) {
    const next = {
      fields: version.fields.map(({ was: _, ...field }) => field),
      reserved: [...version.reserved],
      number,
    };
    const field = next.fields[pick(next.fields.length)];
    const edit = field && pick(3) > 0 ? Object.keys(EDITS)[1 + pick(5)] : "add";
    const isNarrowing = edit === "narrow" && field.optional;
    EDITS[edit](next, model, pick, `n${number}`, field);
    const findings = await findChanges(analyzed(textOf(version)), analyzed(textOf(next)));
    expect(findings.some(({ diagnostic }) => diagnostic.severity === "error")).toBe(isNarrowing);
    version = next;
    await start(version);
    if (pick(2)) await migrate(programs.at(-1), model, tally);
    const earlier = programs[pick(programs.length)].version;
    if (!model.isRefused(earlier)) await start(earlier).then(() => earlier !== version && programs.at(-1).db.migrate());

    for (let turn = 0; turn < 6; turn++) await write(programs[pick(programs.length)], model, pick, tally);
    for (const { version: own, db } of programs) {
      const ids = [...model.rows.keys()].sort();
      const expected = model.isRefused(own) ? "schema-outdated" : ids.map((id) => model.read(own, id));
      expect(await all(db.T.scan()).catch(({ code }) => code), `seed ${seed}\n${textOf(own)}`).toEqual(expected);
    }
  }
}

async function migrate({ version, db }, model, tally) {
  const required = version.fields.filter(({ optional }) => !optional).map(({ slot }) => slot);
  const isFit = [...model.rows.values()].every((row) => required.every((slot) => model.valueOf(row, slot) !== null));
  expect(
    await db.migrate().then(
      () => "done",
      ({ name }) => name,
    ),
  ).toBe(isFit ? "done" : "KeyError");
  tally[isFit ? "migrated" : "unfit"]++;
  if (!isFit) return;
  for (const slot of required) model.slots[slot].isRequired = true;
  for (const { slot } of version.reserved) Object.assign(model.slots[slot], { isErased: true, isRequired: false });
}

async function write({ version, db }, model, pick, tally) {
  const id = pick(5);
  const [given, row] = [{ id, box: { always: 0 } }, new Map(model.rows.get(id))];
  for (const { slot, name, isBoxed, optional, byDefault } of version.fields) {
    const value = [pick(1000), optional ? null : 0, optional || byDefault ? undefined : 1][pick(3)];
    (isBoxed ? given.box : given)[name] = value;
    row.set(slot, value === undefined ? (byDefault ?? null) : value);
  }
  const breaksRule = model.slots.some(({ isRequired }, slot) => isRequired && model.valueOf(row, slot) === null);
  const isRefused = model.isRefused(version) || breaksRule;
  expect(
    await db.T.put(given).then(
      () => "stored",
      ({ code }) => code,
    ),
  ).toBe(isRefused ? "schema-outdated" : "stored");
  if (!isRefused) model.rows.set(id, row);
  tally[isRefused ? "refused" : "stored"]++;
}

test("programs of every version write side by side, and each reads what the model says", async () => {
  const tally = { stored: 0, refused: 0, migrated: 0, unfit: 0 };
  for (let run = 0; run < scaled(60); run++) await runSequence(SEED + run, tally);
  expect(Object.entries(tally).filter(([, count]) => count === 0)).toEqual([]);
});
