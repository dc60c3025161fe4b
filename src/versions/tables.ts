// Each table of each version, with what the versions around it mean for its code.
import type { CheckedFile } from "../check/analyze.js";
import { CheckContext } from "../check/context.js";
import { checkSchema } from "../check/schema.js";
import { pathText } from "../check/table/fields.js";
import { digestOf, shapeOf } from "../check/table/shape.js";
import { allFields, type Enum, isObject, type RowField, type Schema, type Table, type TableKey } from "../model.js";
import type { KeyPart } from "../tables/rows/table.js";
import { contentsOf } from "./contents.js";
import { type Lineage, lineageOf } from "./lineage.js";
import { type Loosening, looseningOf, type OtherDeclarations } from "./loosen.js";
import { inheritNames } from "./reserved-names.js";

export interface VersionedTable {
  /** As the version declares it. */
  declared: Table;
  /** As its code is compiled: without the limits that a later version drops. */
  loosened: Table;
  /** If a step may yet have to mend its rows: with all that they may have before `migrate`, as a dump may have them. */
  unmigrated: Table | undefined;
  digest: string;
  /** By the number of each key of which a later version drops a part. */
  droppedLater: Map<number, KeyPart>;
  /** Its own, and those of earlier versions that are still free. */
  reservedNames: string[];
  /** Whether those have to be erased before the next version opens the store. */
  erasesFirst: boolean;
}

const numberOf = ({ index }: TableKey): number => index.table!;

const keysOf = (table: Table | undefined): TableKey[] => (table ? [table.key, ...table.indexes] : []);

/** It has to be asked for one version after the other. */
export class VersionedTables {
  readonly addedEnums: Enum[] = [];
  readonly #schemas: readonly Schema[];
  readonly #lineage: Lineage;
  /** For each version: its fields by their ids. */
  readonly #fields: Map<string, RowField>[];
  /** By their contents. */
  readonly #enums: Map<string, Enum>;
  /** By the number of a table: the names that the version before has left reserved. */
  readonly #inherited = new Map<number, string[]>();

  constructor(schemas: readonly Schema[], ownEnums: readonly Enum[]) {
    this.#schemas = schemas;
    this.#lineage = lineageOf(schemas);
    const fieldsOf = ({ tables }: Schema): RowField[] => tables.flatMap(({ row }) => allFields(row));
    this.#fields = schemas.map((schema) => new Map(fieldsOf(schema).map((one) => [this.#lineage.ids.get(one)!, one])));
    this.#enums = new Map(ownEnums.map((declared) => [contentsOf(declared), declared]));
  }

  /** `at` is the version's position. A draft has no `file`. `stepped` are the tables that have a step from here on. */
  of(at: number, file: CheckedFile | undefined, stepped: readonly number[]): VersionedTable[] {
    const { tables } = this.#schemas[at]!;
    const others = new Map(
      tables.flatMap((table) =>
        allFields(table.row).map((field) => [field.span.start, this.#otherDeclarations(table, field, at)]),
      ),
    );
    const variant = (changesTo: (field: RowField, others: OtherDeclarations) => Loosening): Table[] =>
      file ? this.#checkAgain(file, at, (field) => changesTo(field, others.get(field.span.start)!)) : tables;
    const [declared, loosened] = [variant(() => ({})), variant(looseningOf)];
    const widest = variant((field, { earlier }) => looseningOf(field, { earlier, later: [undefined] }));
    return tables.map((table, position) => {
      const droppedLater = this.#followKeys(table, [loosened[position]!, widest[position]!], at);
      const needsWidest =
        stepped.includes(numberOf(table.key)) && contentsOf(widest[position]!) !== contentsOf(loosened[position]!);
      return {
        declared: declared[position]!,
        loosened: loosened[position]!,
        unmigrated: needsWidest ? widest[position] : undefined,
        digest: digestOf(table),
        droppedLater,
        ...this.#reservedNames(table, at),
      };
    });
  }

  #reservedNames(table: Table, at: number): Pick<VersionedTable, "reservedNames" | "erasesFirst"> {
    const number = numberOf(table.key);
    const reservedNames = [
      ...new Set([...table.dropped.map(({ name }) => name), ...(this.#inherited.get(number) ?? [])]),
    ].sort();
    if (at === this.#schemas.length - 1) return { reservedNames, erasesFirst: false };
    const { names, erasesFirst } = inheritNames(reservedNames, table, this.#tableIn(at + 1, table), this.#lineage);
    this.#inherited.set(number, names);
    return { reservedNames, erasesFirst };
  }

  /** Tells what later versions drop of each key, and gives the `variants` of the table the widest limit that it gets. */
  #followKeys(table: Table, variants: readonly Table[], at: number): Map<number, KeyPart> {
    const droppedLater = new Map<number, KeyPart>();
    for (const [place, key] of keysOf(table).entries()) {
      const heirs = this.#heirsOf(table, key, at);
      const parent = key.reference && numberOf(key.reference.table.key);
      const hasReference = (heir: TableKey | undefined): boolean =>
        !!heir?.reference && numberOf(heir.reference.table.key) === parent;
      if (key !== table.key && heirs.includes(undefined)) droppedLater.set(numberOf(key), "index");
      else if (parent !== null && !heirs.every(hasReference)) droppedLater.set(numberOf(key), "reference");
      const limit = Math.max(...[key, ...heirs].map((one) => one?.index.limit ?? Infinity));
      for (const variant of variants) {
        const loose = keysOf(variant)[place]!;
        loose.index.limit = limit < Infinity ? limit : null;
        loose.reference = key.reference;
      }
    }
    return droppedLater;
  }

  #otherDeclarations(table: Table, field: RowField, at: number): OtherDeclarations {
    const id = this.#lineage.ids.get(field)!;
    const around = id.replace(/[. ]\d+$/, "");
    // No row can lack a field while it lacks the table or the object that holds it.
    const canHold = (version: number): boolean =>
      field.path.length > 1 ? this.#fields[version]!.has(around) : this.#tableIn(version, table) !== undefined;
    const declarations = this.#fields.map((fields) => fields.get(id));
    const earlier = declarations.filter((_, version) => version < at && canHold(version));
    return { earlier, later: declarations.slice(at + 1) };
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
