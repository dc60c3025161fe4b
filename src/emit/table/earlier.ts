// The tables and keys of earlier versions that differ from the schema's own, each once.
import type { Declaration } from "../../code/declarations.js";
import type { ModuleScope } from "../../code/scope.js";
import { allFields, type Enum, isObject, type Table, type TableKey } from "../../model.js";
import { contentsOf } from "../../versions/contents.js";
import type { History } from "../../versions/history.js";
import type { VersionedTable } from "../../versions/tables.js";
import { emitDecodeFrom } from "../decode.js";
import { emitEncodeInto } from "../encode.js";
import { IndexContext } from "../index-context.js";
import { emitInfo } from "../info.js";
import { section } from "../print.js";
import { emitEnum, indexHeading } from "../public.js";
import { rowTypes } from "./row-types.js";
import { keyType, TableEmitter } from "./table.js";

/** One form of a table, as the first version has it that needs it. */
export interface TableForm {
  /** All that its code is made from. */
  identity: string;
  table: Table;
  versioned: VersionedTable;
  version: number;
}

const declarations = new WeakMap<Table, string>();

/** All that its types are made from. */
export function declarationOf(table: Table): string {
  if (!declarations.has(table)) declarations.set(table, contentsOf({ ...table, steps: [], dropped: [] }));
  return declarations.get(table)!;
}

export function formOf(table: Table, versioned: VersionedTable, version: number): TableForm {
  const { digest, droppedLater, reservedNames } = versioned;
  const identity = declarationOf(table) + contentsOf([digest, [...droppedLater], reservedNames]);
  return { identity, table, versioned, version };
}

/** For each version, the tables whose code it runs, and those that take a dump from before its `migrate`. */
export function formsOf({
  versions,
}: History): Record<"running" | "unmigrated", TableForm[][]> & { earlier: TableForm[] } {
  const known = new Map<string, TableForm>();
  const once = (form: TableForm): TableForm =>
    known.get(form.identity) ?? known.set(form.identity, form).get(form.identity)!;
  const running = versions.map(({ tables }, at) => tables.map((one) => once(formOf(one.loosened, one, at + 1))));
  const unmigrated = versions.map(({ tables }, at) =>
    tables.flatMap((one) => (one.unmigrated ? once(formOf(one.unmigrated, one, at + 1)) : [])),
  );
  const own = new Set(running.at(-1));
  return { running, unmigrated, earlier: [...known.values()].filter((form) => !own.has(form)) };
}

export class EarlierTables {
  /** The types that have been asked for, in that order. */
  readonly types: Declaration[] = [];
  readonly #scope: ModuleScope;
  readonly #tables = new Map<string, TableEmitter>();
  readonly #keys = new Map<string, IndexContext>();
  readonly #keysAtHand: ReadonlySet<IndexContext>;
  readonly #enums: Set<string>;

  /** `keys` and `enums` are those that the file has anyway. */
  constructor(scope: ModuleScope, keys: readonly IndexContext[], enums: readonly Enum[]) {
    this.#scope = scope;
    this.#keysAtHand = new Set(keys);
    this.#enums = new Set(enums.map(({ name }) => name));
    for (const context of keys) this.#keys.set(contentsOf(context.index), context);
  }

  get emitters(): TableEmitter[] {
    return [...this.#tables.values()];
  }

  emitterOf({ identity, table, versioned, version }: TableForm): TableEmitter {
    if (!this.#tables.has(identity)) {
      for (const field of allFields(table.row)) if (!isObject(field) && field.type.enum) this.#declare(field.type.enum);
      const stem = this.#scope.name(`table ${identity}`, `${table.name}$v${version}`);
      const contextOf = (key: TableKey): IndexContext => this.#contextOf(key, stem);
      this.#tables.set(identity, new TableEmitter(table, this.#scope, false, { ...versioned, stem, contextOf }));
      this.types.push(...rowTypes(table, stem, [`\`${table.name}\` as of version ${version}.`], false, this.#scope));
    }
    return this.#tables.get(identity)!;
  }

  /** The code of these tables, after that of their keys. */
  sections(forms: readonly TableForm[]): string[] {
    const versions = new Map<IndexContext, number>();
    for (const form of forms)
      for (const key of this.emitterOf(form).contexts.values())
        if (!this.#keysAtHand.has(key) && !versions.has(key)) versions.set(key, form.version);
    return [
      ...Array.from(versions, ([key, version]) =>
        section(`${indexHeading(key.index)}, as of version ${version}`, [
          emitEncodeInto(key),
          emitDecodeFrom(key),
          emitInfo(key),
        ]),
      ),
      ...forms.map((form) =>
        section(`${this.emitterOf(form).heading}, as of version ${form.version}`, this.emitterOf(form).code()),
      ),
    ];
  }

  #declare(declared: Enum): void {
    if (this.#enums.size < this.#enums.add(declared.name).size)
      this.types.push({ ...(emitEnum(declared)[0] as Declaration), exported: false });
  }

  #contextOf(key: TableKey, stem: string): IndexContext {
    const contents = contentsOf(key.index);
    if (!this.#keys.has(contents)) {
      const context = new IndexContext(key.index, this.#scope, `${stem}$${key.name}`, true);
      this.#keys.set(contents, context);
      this.types.push(keyType(context));
    }
    return this.#keys.get(contents)!;
  }
}
