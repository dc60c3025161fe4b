// A schema's history, as its module needs it.
import type { CheckedFile } from "../check/analyze.js";
import { CheckContext } from "../check/context.js";
import { checkSchema } from "../check/schema.js";
import { pathText } from "../check/table/fields.js";
import { digestOf, shapeOf } from "../check/table/shape.js";
import { allFields, type Enum, isObject, type RowField, type Schema, type Table, type TableKey } from "../model.js";
import type { KeyPart } from "../tables/rows/table.js";
import { contentsOf, digestOfVersion, hasSameContents } from "./contents.js";
import { type Lineage, lineageOf } from "./lineage.js";
import { type Loosening, looseningOf } from "./loosen.js";

export interface History {
  /** From the first to the schema itself. */
  versions: Version[];
  /** The enums of earlier versions that differ from the schema's own. Their names hold a `$`. */
  enums: Enum[];
}

export interface Version {
  digest: string;
  isDraft: boolean;
  tables: VersionedTable[];
  reserved: number[];
  /** The steps that no earlier version has, each with the number of its table. */
  steps: { name: string; table: number }[];
}

export interface VersionedTable {
  /** As the version declares it. */
  declared: Table;
  /** As its code is compiled: without the limits that a later version drops. */
  loosened: Table;
  digest: string;
  /** By the number of each key of which a later version drops a part. */
  droppedLater: Map<number, KeyPart>;
}

const numberOf = ({ index }: TableKey): number => index.table!;

const keysOf = (table: Table | undefined): TableKey[] => (table ? [table.key, ...table.indexes] : []);

/** There has to be a frozen version. */
export function historyOf(schema: Schema, frozen: readonly CheckedFile[]): History {
  const isDraft = !hasSameContents(schema, frozen.at(-1)!.schema);
  const earlier = isDraft ? frozen : frozen.slice(0, -1);
  const schemas = [...earlier.map((file) => file.schema), schema];
  const tables = new EarlierTables(schemas);
  const stepNames = new Set<string>();
  const versions = schemas.map((one, at): Version => {
    const lines = one.tables.flatMap(({ key, steps }) => steps.map(({ name }) => ({ name, table: numberOf(key) })));
    const steps = lines.filter(({ name }) => !stepNames.has(name));
    for (const { name } of steps) stepNames.add(name);
    return {
      // The frozen file counts, since formatting the schema may change how a default is spelt.
      digest: digestOfVersion(frozen[at]?.schema ?? one),
      isDraft: isDraft && one === schema,
      tables: earlier[at] ? tables.of(earlier[at], at) : one.tables.map(asItIs),
      reserved: one.reserved.map(({ id }) => id).filter((id) => typeof id === "number"),
      steps,
    };
  });
  return { versions, enums: tables.addedEnums };
}

export function asItIs(table: Table): VersionedTable {
  return { declared: table, loosened: table, digest: digestOf(table), droppedLater: new Map() };
}

class EarlierTables {
  readonly addedEnums: Enum[] = [];
  readonly #schemas: readonly Schema[];
  readonly #lineage: Lineage;
  /** For each version: its fields by their ids. */
  readonly #fields: Map<string, RowField>[];
  /** By their contents. */
  readonly #enums: Map<string, Enum>;

  constructor(schemas: readonly Schema[]) {
    this.#schemas = schemas;
    this.#lineage = lineageOf(schemas);
    const fieldsOf = ({ tables }: Schema): RowField[] => tables.flatMap(({ row }) => allFields(row));
    this.#fields = schemas.map((schema) => new Map(fieldsOf(schema).map((one) => [this.#lineage.ids.get(one)!, one])));
    this.#enums = new Map(schemas.at(-1)!.enums.map((declared) => [contentsOf(declared), declared]));
  }

  /** `at` is the version's position. */
  of(file: CheckedFile, at: number): VersionedTable[] {
    const loosenings = new Map(
      file.schema.tables.flatMap((table) =>
        allFields(table.row).map((field) => [field.span.start, this.#loosening(table, field, at)]),
      ),
    );
    const declared = this.#checkAgain(file, at, () => ({}));
    const loosened = this.#checkAgain(file, at, ({ span }) => loosenings.get(span.start)!);
    return file.schema.tables.map((table, position) => {
      const droppedLater = new Map<number, KeyPart>();
      for (const [place, key] of keysOf(table).entries()) {
        const heirs = this.#heirsOf(table, key, at);
        const parent = key.reference && numberOf(key.reference.table.key);
        const hasReference = (heir: TableKey | undefined): boolean =>
          !!heir?.reference && numberOf(heir.reference.table.key) === parent;
        if (key !== table.key && heirs.includes(undefined)) droppedLater.set(numberOf(key), "index");
        else if (parent !== null && !heirs.every(hasReference)) droppedLater.set(numberOf(key), "reference");
        const limit = Math.max(...[key, ...heirs].map((one) => one?.index.limit ?? Infinity));
        const loose = keysOf(loosened[position])[place]!;
        loose.index.limit = limit < Infinity ? limit : null;
        loose.reference = key.reference;
      }
      return { declared: declared[position]!, loosened: loosened[position]!, digest: digestOf(table), droppedLater };
    });
  }

  #loosening(table: Table, field: RowField, at: number): Loosening {
    const id = this.#lineage.ids.get(field)!;
    const around = id.replace(/[. ]\d+$/, "");
    // No row can lack a field while it lacks the table or the object that holds it.
    const canHold = (version: number): boolean =>
      field.path.length > 1 ? this.#fields[version]!.has(around) : this.#tableIn(version, table) !== undefined;
    const declarations = this.#fields.map((fields) => fields.get(id));
    const earlier = declarations.filter((_, version) => version < at && canHold(version));
    return looseningOf(field, { earlier, later: declarations.slice(at + 1) });
  }

  /** The checker makes the keys from the changed fields. What it then finds amiss, such as null in a unique, does no harm. */
  #checkAgain({ source, tree }: CheckedFile, at: number, changesTo: (field: RowField) => Loosening): Table[] {
    const edit = (original: RowField): RowField => {
      const field = { ...original, ...changesTo(original), doc: [] } as RowField;
      if (isObject(field) || !field.type.enum) return field;
      const declared = this.#enumLike(field.type.enum, at);
      return { ...field, type: { ...field.type, name: declared.name, enum: declared } };
    };
    return checkSchema(tree, new CheckContext(source, edit)).tables;
  }

  #enumLike(declared: Enum, at: number): Enum {
    const contents = contentsOf(declared);
    if (!this.#enums.has(contents)) {
      const name = `${declared.name}$v${at + 1}`;
      const namesakes = this.addedEnums.filter((other) => `${other.name}$`.startsWith(`${name}$`)).length;
      this.addedEnums.push({ ...declared, name: namesakes > 0 ? `${name}$${namesakes + 1}` : name });
      this.#enums.set(contents, this.addedEnums.at(-1)!);
    }
    return this.#enums.get(contents)!;
  }

  #tableIn(version: number, { key }: Table): Table | undefined {
    return this.#schemas[version]!.tables.find((other) => numberOf(other.key) === numberOf(key));
  }

  /** For each later version, the key that has the same entries, if there is one. */
  #heirsOf(table: Table, key: TableKey, at: number): (TableKey | undefined)[] {
    const definition = this.#definitionOf(table, key);
    return this.#schemas.slice(at + 1).map((_, distance) => {
      const later = this.#tableIn(at + 1 + distance, table);
      return keysOf(later).find(
        (other) => numberOf(other) === numberOf(key) && this.#definitionOf(later!, other) === definition,
      );
    });
  }

  #definitionOf(table: Table, key: TableKey): string {
    const ids = new Map(allFields(table.row).map((field) => [pathText(field), this.#lineage.ids.get(field)]));
    const { columns, where = [] } = shapeOf(key);
    const byId = ([field, ...rest]: readonly (string | undefined)[]): string => [ids.get(field!), ...rest].join();
    return JSON.stringify([key.unique, columns.map(byId), where.map(byId).sort()]);
  }
}
