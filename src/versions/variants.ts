// Makes the model of a version's table anew, with some of its fields changed. Most tables stay the same from one version
// to the next, so each variant is made once.
import type { CheckedFile } from "../check/analyze.js";
import { CheckContext } from "../check/context.js";
import { checkSchema } from "../check/schema.js";
import { allFields, type Enum, isObject, type RowField, type Table } from "../model.js";
import { contentsOf } from "./contents.js";
import type { Loosening } from "./loosen.js";

export interface FrozenTable {
  file: CheckedFile;
  table: Table;
  /** The number of its version. */
  version: number;
}

export class TableVariants {
  /** The enums that differ from the schema's own. Each has a name of its own, with a `$`. */
  readonly addedEnums: Enum[] = [];
  /** By their contents. */
  readonly #enums: Map<string, Enum>;
  readonly #contents = new Map<Table, string>();
  readonly #made = new Map<string, Table>();

  constructor(ownEnums: readonly Enum[]) {
    this.#enums = new Map(ownEnums.map((declared) => [contentsOf(declared), declared]));
  }

  /** `changes` has one for each of all its fields, and `limits` one for each of its keys. */
  of(frozen: FrozenTable, changes: readonly Loosening[], limits: readonly (number | null)[]): Table {
    const { table, version } = frozen;
    const changed = allFields(table.row).map((field, at): Loosening => {
      const { type } = { ...(isObject(field) ? undefined : field), ...changes[at] };
      const declared = type?.enum && this.#enumLike(type.enum, version);
      return { ...changes[at], ...(declared && { type: { ...type, name: declared.name, enum: declared } }) };
    });
    if (!this.#contents.has(table)) this.#contents.set(table, contentsOf(table));
    const identity = this.#contents.get(table) + contentsOf([changed, limits]);
    if (!this.#made.has(identity)) this.#made.set(identity, checkedAgain(frozen, changed, limits));
    return this.#made.get(identity)!;
  }

  #enumLike(declared: Enum, version: number): Enum {
    const contents = contentsOf(declared);
    if (!this.#enums.has(contents)) {
      const name = `${declared.name}$v${version}`;
      const namesakes = this.addedEnums.filter((other) => `${other.name}$`.startsWith(`${name}$`)).length;
      this.addedEnums.push({ ...declared, name: namesakes > 0 ? `${name}$${namesakes + 1}` : name });
      this.#enums.set(contents, this.addedEnums.at(-1)!);
    }
    return this.#enums.get(contents)!;
  }
}

/** The checker makes the keys from the changed fields. What it then finds amiss, such as null in a unique, does no harm. */
function checkedAgain(
  { file, table }: FrozenTable,
  changes: readonly Loosening[],
  limits: readonly (number | null)[],
): Table {
  const byPlace = new Map(allFields(table.row).map(({ span }, at) => [span.start, changes[at]]));
  const edit = (field: RowField): RowField => ({ ...field, ...byPlace.get(field.span.start), doc: [] }) as RowField;
  const items = file.tree.items.filter(
    (item) => item.kind === "enum" || (item.kind === "table" && item.name.text === table.name),
  );
  const variant = checkSchema({ ...file.tree, items }, new CheckContext(file.source, edit)).tables[0]!;
  const keys = [table.key, ...table.indexes];
  for (const [at, key] of [variant.key, ...variant.indexes].entries()) {
    key.index.limit = limits[at]!;
    key.reference = keys[at]!.reference;
  }
  return variant;
}
