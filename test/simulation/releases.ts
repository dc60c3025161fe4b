// The schemas that the programs run, as data. Both the schema's text and the model are made from it.
// To add a release, append an edit to a list below. A new field also needs values, in workloads/inputs.ts.

const int = (more = {}) => ({ type: "int", ...more });
const text = (more = {}) => ({ type: "text", ...more });

/** Each row has a `stamp` that no other write gives, and a count `n` that updates raise. */
const COMMON = { id: int(), stamp: int(), n: int() };

const FIRST = {
  Owners: {
    number: 1,
    fields: { ...COMMON, name: text({ isOptional: true }) },
    indexes: {
      name: { number: 2, isUnique: true, columns: [{ name: "name", collate: "casefold" }], unlessNull: "name" },
    },
  },
  Items: {
    number: 3,
    fields: {
      ...COMMON,
      owner: int({ isOptional: true }),
      group: int(),
      code: int({ isOptional: true }),
      color: text({ isOptional: true }),
      tags: { type: "text[]" },
      data: { type: "bytes", isOptional: true },
    },
    indexes: {
      owner: { number: 4, columns: [{ name: "owner" }], parent: "Owners", cascades: true },
      tag: { number: 5, columns: [{ name: "tag", each: "tags" }] },
      rank: { number: 6, columns: [{ name: "group" }, { name: "n", desc: true }] },
    },
  },
  Parts: {
    number: 7,
    fields: { item: int(), ...COMMON },
    key: { columns: [{ name: "item" }, { name: "id" }], parent: "Items", cascades: true },
    indexes: {},
  },
  Events: {
    number: 8,
    fields: { ...COMMON, item: int({ isOptional: true }) },
    indexes: { item: { number: 9, columns: [{ name: "item" }] } },
  },
  Drafts: { number: 10, fields: COMMON, indexes: {} },
};

function addIndexes({ tables: { Items, Events } }) {
  Items.indexes.code = { number: 11, isUnique: true, columns: [{ name: "code" }], unlessNull: "code" };
  Events.indexes.item.parent = "Items";
}

/** Each edit makes the next release from the one before it. */
const COMPILED_EDITS = [
  ({ tables: { Items, Events } }) => {
    Events.fields.id = int({ isAuto: true });
    Events.fields.changedAt = { type: "timestamp", byDefault: "now" };
    Items.fields.color = text({ byDefault: "red" });
    Items.indexes.owner.isCovering = true;
  },
  ({ tables: { Items, Owners } }) => {
    Items.fields.note = text({ isOptional: true });
    Items.fields.x = int({ byDefault: 50 });
    Owners.fields.note = text({ isOptional: true, byDefault: "new" });
  },
  ({ tables: { Items }, steps }) => {
    delete Items.fields.note;
    Items.fields.remark = text({ isOptional: true, was: "note" });
    Items.fields.x = int({ byDefault: 5, max: 10 });
    Items.fields.size = int({ isOptional: true });
    // It also raises `n`, so that a row shows how often it has had the step.
    steps.push({
      name: "cap x",
      table: "Items",
      update: (row) => ({ ...row, x: Math.min(row.x, 10), n: row.n + 1000 }),
    });
  },
  (schema) => {
    addIndexes(schema);
    const { indexes } = schema.tables.Items;
    indexes.remark = { number: 12, columns: [{ name: "remark" }], unlessNull: "remark", isCovering: true };
    indexes.code.isCovering = true;
  },
  ({ tables: { Items, Events }, reserved }) => {
    Events.indexes.item.setsNull = true;
    delete Items.fields.color;
    delete Items.indexes.rank;
    reserved.push(6);
  },
  ({ tables, reserved, dropped }) => {
    tables.Items.erased = ["color"];
    delete tables.Drafts;
    reserved.push(10);
    dropped.push(10);
  },
];

const VALUES_EDITS = [() => {}, addIndexes];

/** A field's `slot` is its first name, under which the model keeps its values through every renaming. */
function describeTable(name, { number, fields, key = { columns: [{ name: "id" }] }, indexes, erased = [] }) {
  const slotOf = (field) => fields[field].was ?? field;
  const describeColumn = (column) => {
    const field = column.each ?? column.name;
    return { ...column, slot: slotOf(field), type: fields[field].type.replace("[]", "") };
  };
  const describeIndex = (indexName, index) => {
    const isListed = (column) => index.columns.some((own) => own.name === column.name);
    const appended = index.isUnique ? [] : key.columns.filter((column) => !isListed(column));
    return {
      ...index,
      name: indexName,
      table: name,
      declared: index.columns,
      columns: [...index.columns, ...appended].map(describeColumn),
      requiredSlot: index.unlessNull && slotOf(index.unlessNull),
    };
  };
  return {
    name,
    number,
    erased,
    fields: Object.entries(fields).map(([field, type]) => ({ ...type, name: field, slot: slotOf(field) })),
    key: describeIndex(undefined, { ...key, number, isUnique: true }),
    indexes: Object.entries(indexes).map(([indexName, index]) => describeIndex(indexName, index)),
  };
}

/** `kind` is "release", "values", or "version" for releases that each have the earlier ones as their frozen versions. */
function releasesFrom(edits, kind) {
  const releases = [];
  const schema = { tables: JSON.parse(JSON.stringify(FIRST)), reserved: [], dropped: [], steps: [] };
  for (const [position, edit] of edits.entries()) {
    edit(schema);
    const tables = Object.entries(schema.tables).map(([name, table]) => [name, describeTable(name, table)]);
    releases.push({
      name: `${kind} ${position + 1}`,
      number: position + 1,
      usesValues: kind === "values",
      versions: kind === "version" ? releases : undefined,
      tables: Object.fromEntries(tables),
      reserved: [...schema.reserved],
      dropped: [...schema.dropped],
      steps: [...schema.steps],
    });
  }
  return releases;
}

/** The schemas whose code a release runs: with versions all up to its own, and otherwise just that. */
export const schemasOf = (release) => release.versions?.slice(0, release.number) ?? [release];

/** The one of those that a step belongs to. */
export const schemaOfStep = (release, step) => schemasOf(release).find(({ steps }) => steps.includes(step));

/** A run deploys some releases of one of these, in their order. */
export const COMPILED_RELEASES = releasesFrom(COMPILED_EDITS, "release");
export const VERSIONED_RELEASES = releasesFrom(COMPILED_EDITS, "version");
export const VALUES_RELEASES = releasesFrom(VALUES_EDITS, "values");

/** The index that a call names, or without a name the table's primary key. */
export function indexOf(release, { table, index }) {
  const { key, indexes } = release.tables[table];
  return index ? indexes.find(({ name }) => name === index) : key;
}

export const keysOf = (table) => [table.key, ...table.indexes];
