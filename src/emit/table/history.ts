// A schema's earlier versions: the code of each table and key that differs from the schema's own, once, and their list.
import { constantOf, type Declaration } from "../../code/declarations.js";
import { propertyName, stringLiteral } from "../../code/escape.js";
import { block, braces, type Code, indent, opening } from "../../code/lines.js";
import type { ModuleScope } from "../../code/scope.js";
import type { Table, TableKey } from "../../model.js";
import { contentsOf } from "../../versions/contents.js";
import type { History, Version } from "../../versions/history.js";
import type { VersionedTable } from "../../versions/tables.js";
import { emitDecodeFrom } from "../decode.js";
import { emitEncodeInto } from "../encode.js";
import { IndexContext } from "../index-context.js";
import { emitInfo } from "../info.js";
import { section } from "../print.js";
import { emitEnum, indexHeading } from "../public.js";
import { rowTypes } from "./row-types.js";
import { stepType } from "./step-type.js";
import { keyDeclarations, TableEmitter } from "./table.js";
import { COMPILED, tableType } from "./table-type.js";

const numberOf = ({ key }: Table): number => key.index.table!;

const declarations = new WeakMap<Table, string>();

/** All that its types are made from. */
function declarationOf(table: Table): string {
  if (!declarations.has(table)) declarations.set(table, contentsOf({ ...table, steps: [], dropped: [] }));
  return declarations.get(table)!;
}

/** All that its code is made from. */
const identityOf = (table: Table, { digest, droppedLater, reservedNames }: VersionedTable): string =>
  declarationOf(table) + contentsOf([digest, [...droppedLater], reservedNames]);

export class HistoryEmitter {
  /** The name of the list of versions. */
  readonly name = "schema$versions";
  readonly #history: History;
  readonly #scope: ModuleScope;
  readonly #own: readonly TableEmitter[];
  /** Those of the schema itself come first. Each is under what it was made from. */
  readonly #tables = new Map<string, TableEmitter>();
  readonly #keys = new Map<string, IndexContext>();
  /** The types that have been asked for, in that order. */
  readonly #types: Declaration[] = [];
  /** For each version, the tables whose code it runs. */
  readonly #running: TableEmitter[][];
  /** And those that take a dump from before its `migrate`. */
  readonly #unmigrated: TableEmitter[][];

  constructor(history: History, own: readonly TableEmitter[], scope: ModuleScope) {
    this.#history = history;
    this.#scope = scope;
    this.#own = own;
    for (const [at, emitter] of own.entries()) {
      this.#tables.set(identityOf(emitter.table, history.versions.at(-1)!.tables[at]!), emitter);
      for (const context of emitter.contexts.values()) this.#keys.set(contentsOf(context.index), context);
    }
    this.#types.push(
      ...history.enums.map((declared) => ({ ...(emitEnum(declared)[0] as Declaration), exported: false })),
    );
    this.#running = history.versions.map(({ tables }, at) =>
      tables.map((one) => this.#emitterOf(one.loosened, one, at)),
    );
    this.#unmigrated = history.versions.map(({ tables }, at) =>
      tables.flatMap((one) => (one.unmigrated ? this.#emitterOf(one.unmigrated, one, at) : [])),
    );
  }

  /** The type of each declared step. `transaction` names the schema's own tables. */
  stepTypes(transaction: string): string[] {
    return this.#history.versions.flatMap((version, at) => {
      if (version.steps.length === 0) return [];
      const tables =
        at === this.#history.versions.length - 1 ? transaction : this.#transactionOf(version, at, transaction);
      return version.steps.map(({ name, table }) => {
        const { declared } = version.tables.find((one) => numberOf(one.declared) === table)!;
        return stepType(this.#scope, tables, stringLiteral(declared.name), stringLiteral(name), [declared]);
      });
    });
  }

  /** They belong to the public part, since a step's row and its `tx` show them. `stepTypes` has to come first. */
  get types(): Declaration[] {
    return this.#types;
  }

  sections(): string[] {
    const own = new Set(this.#own.flatMap(({ contexts }) => [...contexts.values()]));
    const byVersion = this.#running.map((running, at) => [...running, ...this.#unmigrated[at]!]);
    const tables = [...new Set(byVersion.flat())].filter((table) => !this.#own.includes(table));
    const keys = [...new Set(tables.flatMap(({ contexts }) => [...contexts.values()]))].filter((key) => !own.has(key));
    const firstWith = (isIt: (table: TableEmitter) => boolean): number =>
      byVersion.findIndex((all) => all.some(isIt)) + 1;
    return [
      ...keys.map((key) => {
        const version = firstWith(({ contexts }) => [...contexts.values()].includes(key));
        return section(`${indexHeading(key.index)}, as of version ${version}`, [
          emitEncodeInto(key),
          emitDecodeFrom(key),
          emitInfo(key),
        ]);
      }),
      ...tables.map((table) =>
        section(`${table.heading}, as of version ${firstWith((one) => one === table)}`, table.code()),
      ),
      section("The versions", [this.#list()]),
    ];
  }

  #list(): Declaration {
    const entries = this.#history.versions.map((version, at) =>
      opening("", braces(this.#changesOf(version, at), 110), `, // ${at + 1}`),
    );
    return constantOf(this.name, `readonly ${this.#scope.use("VersionChanges")}[]`, ["[", indent(entries), "]"]);
  }

  #changesOf({ digest, isDraft, reserved, steps, tables: versioned }: Version, at: number): Code {
    const [tables, before] = [this.#running[at]!, this.#running[at - 1] ?? []];
    const infoOf = (number: number): string | undefined => tables.find(({ table }) => numberOf(table) === number)?.info;
    const infos = (some: TableEmitter[]): string[] => some.map(({ info }) => info);
    const lists = {
      tables: infos(tables.filter((table) => !before.includes(table))),
      gone: before.map(({ table }) => numberOf(table)).filter((number) => !infoOf(number)),
      steps: steps.map(({ name, table }) => `{ name: ${stringLiteral(name)}, table: ${infoOf(table)} }`),
      erasesFirst: infos(tables.filter((_, position) => versioned[position]!.erasesFirst)),
      unmigrated: infos(this.#unmigrated[at]!),
    };
    return [
      `digest: "${digest}",`,
      isDraft && "isDraft: true,",
      Object.entries(lists).map(([name, items]) => items.length > 0 && `${name}: [${items.join(", ")}],`),
      reserved.join() !== (this.#history.versions[at - 1]?.reserved.join() ?? "") &&
        `reserved: [${reserved.join(", ")}],`,
    ];
  }

  #transactionOf({ tables }: Version, at: number, transaction: string): string {
    const members = tables.map(
      (table) => `readonly ${propertyName(table.declared.name)}: ${this.#callsOf(table, at, transaction)};`,
    );
    const name = `version$${at + 1}`;
    const doc = [`The tables of version ${at + 1}, as its steps get them.`];
    this.#types.push({ kind: "alias", name, doc, type: block("", members) });
    return name;
  }

  /** The type of a table's calls. Tables that differ only in their code share it. */
  #callsOf(versioned: VersionedTable, at: number, transaction: string): string {
    const { declared } = versioned;
    const declaration = declarationOf(declared);
    const alike = [...this.#tables.values()].find(
      ({ table }) => table.name === declared.name && declarationOf(table) === declaration,
    );
    if (alike && this.#own.includes(alike)) return `${transaction}[${stringLiteral(declared.name)}]`;
    const emitter = alike ?? this.#emitterOf(declared, versioned, at);
    const declare = (name: string): Declaration => ({
      kind: "alias",
      name,
      type: tableType(emitter, COMPILED, this.#scope),
    });
    return this.#scope.share(`calls of ${emitter.local}`, `${emitter.local}$calls`, declare, this.#types);
  }

  #emitterOf(table: Table, versioned: VersionedTable, at: number): TableEmitter {
    const identity = identityOf(table, versioned);
    if (!this.#tables.has(identity)) {
      const stem = this.#scope.name(`table ${identity}`, `${table.name}$v${at + 1}`);
      const contextOf = (key: TableKey): IndexContext => this.#contextOf(key, stem);
      this.#tables.set(identity, new TableEmitter(table, this.#scope, false, { ...versioned, stem, contextOf }));
      this.#types.push(...rowTypes(table, stem, [`\`${table.name}\` as of version ${at + 1}.`], false, this.#scope));
    }
    return this.#tables.get(identity)!;
  }

  #contextOf(key: TableKey, stem: string): IndexContext {
    const contents = contentsOf(key.index);
    if (!this.#keys.has(contents)) {
      const context = new IndexContext(key.index, this.#scope, `${stem}$${key.name}`, true);
      this.#keys.set(contents, context);
      this.#types.push(keyDeclarations(context)[0]);
    }
    return this.#keys.get(contents)!;
  }
}
