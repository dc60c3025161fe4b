// Seeded histories of a schema. Each edit changes the schema, and does to plain arrays of rows what the release should.

const MEMBERS = ["m1", "m2", "m3"];

function fieldText({ name, type, max, isOptional, byDefault, was }) {
  const declared = `${name}: ${type}${max === undefined ? "" : `(0..${max})`}${isOptional ? "?" : ""}`;
  return `${declared}${byDefault === undefined ? "" : ` = ${byDefault}`}${was ? ` was "${was}"` : ""}`;
}

function indexText({ number, field, isUnique, parent }) {
  const ending = parent ? ` references ${parent.name} on delete cascade` : "";
  return `${isUnique ? "unique" : "index"} i${number} = ${number} (${field.name})${ending}`;
}

function tableText({ name, number, fields, indexes, erased, stepNames }) {
  const quoted = (word, names) => names.map((one) => `${word} "${one}"`);
  const lines = [...fields.map(fieldText), "key (id)", ...indexes.map(indexText)];
  return `table ${name} = ${number} {\n${[...lines, ...quoted("reserved", erased), ...quoted("step", stepNames)].join("\n")}\n}`;
}

class Project {
  tables = [];
  reserved = [];
  members = [...MEMBERS];
  steps = [];
  /** What the next version does, to finish a change that takes two. */
  next = [];
  #count = 0;

  constructor(random) {
    this.random = random;
    const fields = [
      { name: "code", type: "int" },
      { name: "kind", type: "Kind" },
      { name: this.name("f"), type: "int", isFree: true },
    ];
    const row = (id) => ({ id, code: 7 * id, kind: random.pick(MEMBERS), [fields[2].name]: random.below(100) });
    this.addTable(fields, random.several(5, 9, row));
  }

  number = () => ++this.#count;
  name = (stem) => `${stem}${this.number()}`;

  addTable(fields, rows) {
    const number = this.number();
    const table = { name: `T${number}`, number, fields: [{ name: "id", type: "int" }, ...fields], rows };
    this.tables.push(Object.assign(table, { indexes: [], erased: [], freedNames: [], stepNames: [] }));
    return table;
  }

  addStep(table, update) {
    const name = this.name("step ");
    table.stepNames.push(name);
    this.steps.push({ name, table: table.name, update });
  }

  /** For a step that gives each row a function of itself. */
  rewrite(table, update) {
    this.addStep(table, update);
    table.rows = table.rows.map(update);
  }

  dropIndexes(table, isDropped) {
    this.reserved.push(...table.indexes.filter(isDropped).map(({ number }) => number));
    table.indexes = table.indexes.filter((index) => !isDropped(index));
  }

  dropField(table, field, isErased) {
    table.fields = table.fields.filter((other) => other !== field);
    this.dropIndexes(table, (index) => index.field === field);
    if (isErased) table.erased.push(field.name);
    table.rows = table.rows.map(({ [field.name]: _dropped, ...row }) => row);
  }

  deleteRows(table, isDeleted) {
    const ids = table.rows.filter(isDeleted).map(({ id }) => id);
    table.rows = table.rows.filter(({ id }) => !ids.includes(id));
    for (const child of this.tables)
      for (const { field } of child.indexes.filter(({ parent }) => parent === table))
        this.deleteRows(child, (row) => ids.includes(row[field.name]));
  }

  /** Tidies up after the version before: `was` goes at once, and a `reserved` or a `step` line sooner or later. */
  beginVersion() {
    const { random } = this;
    for (const table of this.tables) {
      for (const field of table.fields) field.was = undefined;
      table.stepNames = table.stepNames.filter(() => random.chance(0.3));
      const freed = table.erased.filter(() => random.chance(0.5));
      table.erased = table.erased.filter((name) => !freed.includes(name));
      table.freedNames.push(...freed);
    }
  }

  get text() {
    const kind = `enum Kind { ${this.members.map((name, at) => `${name} = ${at + 1}`).join(", ")} }`;
    return [kind, ...this.tables.map(tableText), ...this.reserved.map((number) => `reserved ${number}`)].join("\n");
  }
}

const freeFields = (table, test = (_field) => true) => table.fields.filter((field) => field.isFree && test(field));

const hasChildren = (project, table) =>
  project.tables.some(({ indexes }) => indexes.some(({ parent }) => parent === table));

/** Each gives false where it does not apply. They come first in a version, since its steps see its fields. */
const FIELD_EDITS = {
  "add a field": (project, table, random) => {
    const byDefault = random.chance(0.6) ? random.below(10) : undefined;
    const field = {
      name: project.name("f"),
      type: "int",
      isOptional: byDefault === undefined,
      byDefault,
      isFree: true,
    };
    table.fields.push(field);
    for (const row of table.rows) row[field.name] = byDefault ?? null;
  },
  "use an erased name again": (_, table) => {
    const name = table.freedNames.pop();
    if (!name) return false;
    table.fields.push({ name, type: "text", isOptional: true });
    for (const row of table.rows) row[name] = null;
  },
  "change a default": (_, table, random) => {
    const field = random.pick(freeFields(table, ({ byDefault }) => byDefault !== undefined));
    if (!field) return false;
    field.byDefault = (field.byDefault + 1) % 10;
  },
  "rename a field": (project, table, random) => {
    const field = random.pick(freeFields(table));
    if (!field) return false;
    const [was, name] = [field.name, project.name("f")];
    Object.assign(field, { name, was });
    table.rows = table.rows.map(({ [was]: value, ...row }) => ({ ...row, [name]: value }));
  },
  "drop a field": (project, table, random) => {
    const field = random.pick(freeFields(table));
    if (!field) return false;
    project.dropField(table, field, random.chance(0.8));
  },
  "widen a field": (_, table, random) => {
    const field = random.pick(freeFields(table));
    if (!field) return false;
    Object.assign(field, field.max === undefined ? { isOptional: true } : { max: undefined });
  },
  "rename a table": (project, table) => {
    table.name = project.name("T");
  },
  "rename a member": (project, _, random) => {
    const [at, name] = [random.below(MEMBERS.length), project.name("k")];
    for (const row of project.tables[0].rows) if (row.kind === project.members[at]) row.kind = name;
    project.members[at] = name;
  },
  "add an index": (project, table, random) => {
    const field = random.pick(table.fields.slice(1));
    table.indexes.push({ number: project.number(), field, isUnique: field.name === "code", isNew: true });
  },
  "drop an index": (project, table, random) => {
    const dropped = random.pick(table.indexes);
    if (!dropped) return false;
    project.dropIndexes(table, (index) => index === dropped);
  },
  "drop a table": (project, table) => {
    if (table === project.tables[0] || hasChildren(project, table)) return false;
    project.dropIndexes(table, () => true);
    project.reserved.push(table.number);
    project.tables = project.tables.filter((other) => other !== table);
  },
};

const STEP_EDITS = {
  "convert a field": (project, table, random) => {
    const from = random.pick(freeFields(table));
    if (!from) return false;
    const [source, field] = [from.name, { name: project.name("f"), type: "int", isOptional: true }];
    const target = field.name;
    table.fields.push(field);
    project.rewrite(table, (row) => ({ ...row, [target]: 3 * (row[source] ?? 1) }));
    project.next.push(() => {
      Object.assign(field, { isOptional: false, isFree: true });
      project.dropField(table, from, true);
    });
  },
  "narrow a field": (project, table, random) => {
    const field = random.pick(freeFields(table, ({ max }) => max === undefined));
    if (!field) return false;
    const { name } = field;
    Object.assign(field, { max: 50, isOptional: false });
    project.rewrite(table, (row) => ({ ...row, [name]: (row[name] ?? 0) % 50 }));
  },
  "count each run": (project, table, random) => {
    const { name } = random.pick(freeFields(table, ({ max }) => max === undefined)) ?? {};
    if (!name) return false;
    project.rewrite(table, (row) => ({ ...row, [name]: (row[name] ?? 0) + 1000 }));
  },
  "split a table": (project, table) => {
    const [owner, value] = [
      { name: "owner", type: "int" },
      { name: project.name("f"), type: "int", isFree: true },
    ];
    const childOf = ((name) => (row) => ({ id: 100 + row.id, owner: row.id, [name]: row.id % 3 }))(value.name);
    const child = project.addTable([owner, value], table.rows.map(childOf));
    child.indexes.push({ number: project.number(), field: owner, parent: table, isNew: true });
    const { name } = child;
    project.addStep(table, async (row, tx) => (await tx[name].insert(childOf(row))) && row);
  },
  "delete rows": (project, table, random) => {
    const rest = random.below(4);
    project.addStep(table, (row) => (row.id % 4 === rest ? null : row));
    project.deleteRows(table, ({ id }) => id % 4 === rest);
  },
  "query an index": (project, table, random) => {
    const other = random.pick(project.tables.filter((one) => one !== table));
    const index = other && random.pick(other.indexes.filter(({ isNew, field }) => !isNew && field.type === "int"));
    if (!index) return false;
    const [name, column, target] = [other.name, index.field.name, project.name("f")];
    table.fields.push({ name: target, type: "int", isOptional: true, isFree: true });
    const countAbove = (tx, { id }) => tx[name].by[`i${index.number}`].count({ [column]: { gt: id } });
    project.addStep(table, async (row, tx) => ({ ...row, [target]: await countAbove(tx, row) }));
    for (const row of table.rows) row[target] = other.rows.filter((one) => one[column] > row.id).length;
  },
  "move rows to other keys": (project, table) => {
    if (hasChildren(project, table)) return false;
    const [{ name }, distance] = [table, 1000 * project.number()];
    project.addStep(table, async (row, tx) => (await tx[name].insert({ ...row, id: row.id + distance })) && null);
    for (const row of table.rows) row.id += distance;
  },
};

export const EDIT_NAMES = Object.keys({ ...FIELD_EDITS, ...STEP_EDITS });

/** Gives each version's text, the steps so far, and the rows that a store should have there. `tally` counts the edits. */
export function randomHistory(random, count, tally = {}) {
  const project = new Project(random);
  const versions = [];
  const edit = (edits, table) => {
    for (let tries = 0; tries < 6; tries++) {
      // The rarest comes first as a rule, since some apply only to few schemas.
      const rarest = Object.keys(edits).toSorted((a, b) => (tally[a] ?? 0) - (tally[b] ?? 0));
      const name = random.chance(0.8) ? rarest[tries] : random.pick(rarest);
      if (edits[name](project, table, random) === false) continue;
      tally[name] = (tally[name] ?? 0) + 1;
      return;
    }
  };
  while (versions.length < count) {
    if (versions.length > 0) {
      project.beginVersion();
      for (const finish of project.next.splice(0)) finish();
      for (const table of [...project.tables]) if (random.chance(0.8)) edit(FIELD_EDITS, table);
      for (const table of [...project.tables]) if (random.chance(0.5)) edit(STEP_EDITS, table);
    }
    for (const index of project.tables.flatMap(({ indexes }) => indexes)) index.isNew = false;
    const rows = structuredClone(Object.fromEntries(project.tables.map((table) => [table.name, table.rows])));
    versions.push({ text: project.text, steps: [...project.steps], rows });
  }
  return versions;
}
