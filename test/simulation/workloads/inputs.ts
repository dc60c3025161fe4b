// Random rows, keys and queries. Most are about a few keys and values, so that calls collide.
import { keysOf } from "../releases.js";

export const numbered = (count, make) => Array.from({ length: count }, (_, at) => make(at));

const NAMES = ["ada", "Ada", "bob", "straße", "STRASSE", "eve", "kim"];
const TAGS = ["a", "ab", "b", "c"];

/** Rows from this id on are only there to make tables large. They have no unique values, so that batches of them fit. */
export const FIRST_FILLER = 100;

/** By slot: a value for that field. */
const VALUES = {
  id: ({ random, settings }) => 1 + random.below(settings.keyCount),
  stamp: ({ world }) => ++world.lastStamp,
  n: ({ random }) => random.below(4),
  name: ({ random }) => random.pick(NAMES),
  owner: ({ random }) => 1 + random.below(3),
  item: ({ random }) => 1 + random.below(3),
  changedAt: ({ random }) => 1 + random.below(3),
  group: ({ random }) => random.below(3),
  code: ({ random }) => random.below(12),
  size: ({ random }) => random.below(1000),
  color: ({ random }) => random.pick(["green", "blue"]),
  note: ({ random }) => random.pick(["a", "ab", "urgent"]),
  x: ({ random }, { max }) => random.pick(max ? [0, 7, 10] : [0, 7, 10, 11, 50]),
  tags: ({ random, settings }) =>
    random.chance(settings.largeRowRate)
      ? numbered(random.pick([9, 33, 65, 70, 130]), (at) => `t${at}`)
      : random.several(0, 3, () => random.pick(TAGS)),
  data: ({ random, settings }) =>
    `${random.pick(random.chance(settings.largeRowRate) ? [4100, 33_000] : [1, 20, 70, 300])}x${1 + random.below(200)}`,
};

export class Inputs {
  constructor(program, random) {
    this.world = program.world;
    this.settings = program.world.settings;
    this.release = program.release;
    this.random = random;
  }

  table() {
    return this.release.tables[this.random.pick(this.settings.tables)] ?? this.release.tables.Items;
  }

  value(field) {
    return field.isOptional && this.random.chance(0.5) ? null : VALUES[field.slot](this, field);
  }

  key({ key }) {
    return Object.fromEntries(key.columns.map((column) => [column.name, VALUES[column.slot](this, column)]));
  }

  /** Now and then it does not fit the schema. */
  row(table, { mayOmitId = false, isValid = false } = {}) {
    const row = {};
    for (const field of table.fields) {
      const mayOmit = !this.release.usesValues && (field.isOptional || field.byDefault !== undefined);
      if (field.isAuto ? !mayOmitId : !(mayOmit && this.random.chance(0.3))) row[field.name] = this.value(field);
    }
    return !isValid && this.random.chance(0.01) ? { ...row, n: 0.5 } : row;
  }

  filler(table, at, options?) {
    const row = this.row(table, { ...options, isValid: true });
    if (row.id !== undefined) row.id = FIRST_FILLER + at;
    for (const name of ["name", "code", "owner", "item"])
      if (table.fields.some((field) => field.name === name && field.isOptional)) row[name] = null;
    if (row.item) row.item = 1;
    if (row.tags?.length > 9) row.tags = [];
    return row;
  }

  /** How many rows a large call takes. */
  largeCount() {
    return this.random.pick(this.settings.largeCounts);
  }

  patch(table) {
    const isKey = ({ name }) => table.key.columns.some((column) => column.name === name);
    const fields = table.fields.filter((field) => !isKey(field) && field.name !== "stamp");
    const changed = this.random.several(0, 2, () => this.random.pick(fields));
    return Object.fromEntries(changed.map((field) => [field.name, this.value(field)]));
  }

  columnValue(column) {
    if (column.each) return this.random.pick([...TAGS, "t1", "t64"]);
    return column.name === "id" && this.random.chance(0.2)
      ? FIRST_FILLER + this.random.below(40)
      : VALUES[column.slot](this, column);
  }

  condition(column) {
    const { random } = this;
    const value = () => this.columnValue(column);
    if (column.type === "text" && random.chance(0.5)) return { startsWith: value()[0] };
    if (column.name === "owner" && random.chance(0.3)) return { notNull: true };
    const [lower, upper] = [{ [random.pick(["gt", "gte"])]: value() }, { [random.pick(["lt", "lte"])]: value() }];
    return random.pick([lower, upper, { ...lower, ...upper }]);
  }

  /** A table, one of its keys, and a `where` that leaves at least `open` columns without a value or a condition. */
  selection(open = 0) {
    const { random } = this;
    const table = this.table();
    const index = random.pick(keysOf(table));
    const fixed = index.columns.slice(0, random.below(Math.min(index.columns.length - open, 2) + 1));
    const where = {};
    for (const column of fixed) {
      const value = () => (column.name === "owner" && random.chance(0.2) ? null : this.columnValue(column));
      const count = random.chance(0.05) ? 40 : 3;
      where[column.name] = random.chance(0.6) ? value() : { in: random.several(1, count, value) };
    }
    const next = index.columns[fixed.length];
    if (next && open === 0 && random.chance(0.3)) where[next.name] = this.condition(next);
    return {
      target: { table: table.name, index: index.name, where },
      columns: index.columns,
      fixedCount: fixed.length,
    };
  }

  bounds([first]) {
    const name = this.random.pick(["after", "before", "from", "through"]);
    return this.random.chance(0.2) ? { [name]: { [first.name]: this.columnValue(first) } } : {};
  }
}
