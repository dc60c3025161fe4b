// Each table of each version, with what the versions around it mean for its code.
import type { CheckedFile } from "../check/analyze.js";
import { pathText } from "../check/table/fields.js";
import { digestOf, shapeOf } from "../check/table/shape.js";
import { allFields, type RowField, type Schema, type Table, type TableKey } from "../model.js";
import type { KeyPart } from "../tables/rows/table.js";
import { type Lineage, lineageOf } from "./lineage.js";
import { type Loosening, looseningOf, type OtherDeclarations } from "./loosen.js";
import { inheritNames } from "./reserved-names.js";
import type { TableVariants } from "./variants.js";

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
  readonly #variants: TableVariants;
  readonly #schemas: readonly Schema[];
  readonly #lineage: Lineage;
  /** For each version: its fields by their ids. */
  readonly #fields: Map<string, RowField>[];
  readonly #definitions = new Map<TableKey, string>();
  /** By the number of a table: the names that the version before has left reserved. */
  readonly #inherited = new Map<number, string[]>();

  constructor(schemas: readonly Schema[], variants: TableVariants) {
    this.#schemas = schemas;
    this.#lineage = lineageOf(schemas);
    const fieldsOf = ({ tables }: Schema): RowField[] => tables.flatMap(({ row }) => allFields(row));
    this.#fields = schemas.map((schema) => new Map(fieldsOf(schema).map((one) => [this.#lineage.ids.get(one)!, one])));
    this.#variants = variants;
  }

  /** `at` is the version's position. A draft has no `file`. `stepped` are the tables that have a step from here on. */
  of(at: number, file: CheckedFile | undefined, stepped: readonly number[]): VersionedTable[] {
    return this.#schemas[at]!.tables.map((table) => {
      const { droppedLater, limits } = this.#followKeys(table, at);
      const others = allFields(table.row).map((field) => [field, this.#otherDeclarations(table, field, at)] as const);
      const variant = (changes: Loosening[], keyLimits: (number | null)[]): Table =>
        file ? this.#variants.of({ file, table, version: at + 1 }, changes, keyLimits) : table;
      const loosened = variant(
        others.map(([field, around]) => looseningOf(field, around)),
        limits,
      );
      const widest = stepped.includes(numberOf(table.key))
        ? variant(
            others.map(([field, { earlier }]) => looseningOf(field, { earlier, later: [undefined] })),
            limits,
          )
        : loosened;
      return {
        declared: variant(
          others.map(() => ({})),
          keysOf(table).map(({ index }) => index.limit),
        ),
        loosened,
        unmigrated: widest === loosened ? undefined : widest,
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

  /** What later versions drop of each key, and the widest limit that each gets. */
  #followKeys(table: Table, at: number): { droppedLater: Map<number, KeyPart>; limits: (number | null)[] } {
    const droppedLater = new Map<number, KeyPart>();
    const limits = keysOf(table).map((key) => {
      const heirs = this.#heirsOf(table, key, at);
      const parent = key.reference && numberOf(key.reference.table.key);
      const hasReference = (heir: TableKey | undefined): boolean =>
        !!heir?.reference && numberOf(heir.reference.table.key) === parent;
      if (key !== table.key && heirs.includes(undefined)) droppedLater.set(numberOf(key), "index");
      else if (parent !== null && !heirs.every(hasReference)) droppedLater.set(numberOf(key), "reference");
      const limit = Math.max(...[key, ...heirs].map((one) => one?.index.limit ?? Infinity));
      return limit < Infinity ? limit : null;
    });
    return { droppedLater, limits };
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
    if (this.#definitions.has(key)) return this.#definitions.get(key)!;
    const ids = new Map(allFields(table.row).map((field) => [pathText(field), this.#lineage.ids.get(field)]));
    const { columns, where = [] } = shapeOf(key);
    const byId = ([field, ...rest]: readonly (string | undefined)[]): string => [ids.get(field!), ...rest].join();
    this.#definitions.set(key, JSON.stringify([key.unique, columns.map(byId), where.map(byId).sort()]));
    return this.#definitions.get(key)!;
  }
}
