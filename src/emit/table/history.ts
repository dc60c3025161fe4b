// A schema's versions in its module: their list, the types of their steps, and the code of their tables unless that is split off.
import { constantOf, type Declaration } from "../../code/declarations.js";
import { propertyName, stringLiteral } from "../../code/escape.js";
import { block, braces, type Code, indent, opening } from "../../code/lines.js";
import type { ModuleScope } from "../../code/scope.js";
import type { Enum, Table } from "../../model.js";
import type { History, Version } from "../../versions/history.js";
import type { VersionedTable } from "../../versions/tables.js";
import { section } from "../print.js";
import { declarationOf, EarlierTables, formOf, formsOf, type TableForm } from "./earlier.js";
import { stepType } from "./step-type.js";
import type { TableEmitter } from "./table.js";
import { COMPILED, tableType } from "./table-type.js";

const numberOf = ({ key }: Table): number => key.index.table!;

export class HistoryEmitter {
  /** The name of the list of versions. */
  readonly name = "schema$versions";
  /** The path of the file that has the code of earlier tables, if that is another. */
  readonly earlierFile: string | null;
  readonly #history: History;
  readonly #scope: ModuleScope;
  readonly #own: readonly TableEmitter[];
  readonly #forms: ReturnType<typeof formsOf>;
  readonly #earlier: EarlierTables;

  constructor(
    history: History,
    own: readonly TableEmitter[],
    enums: readonly Enum[],
    scope: ModuleScope,
    earlierFile: string | null,
  ) {
    this.#history = history;
    this.#scope = scope;
    this.#own = own;
    this.#forms = formsOf(history);
    this.earlierFile = this.#forms.earlier.length > 0 ? earlierFile : null;
    this.#earlier = new EarlierTables(
      scope,
      own.flatMap(({ contexts }) => [...contexts.values()]),
      enums,
    );
    if (earlierFile === null) for (const form of this.#forms.earlier) this.#earlier.emitterOf(form);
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
    return this.#earlier.types;
  }

  sections(): string[] {
    const entries = this.#history.versions.map((version, at) =>
      opening("", braces(this.#changesOf(version, at), 110), `, // ${at + 1}`),
    );
    const list = constantOf(this.name, `readonly ${this.#scope.use("VersionChanges")}[]`, ["[", indent(entries), "]"]);
    return [...(this.earlierFile ? [] : this.#earlier.sections(this.#forms.earlier)), section("The versions", [list])];
  }

  #infoOf(form: TableForm): string {
    const position = this.#forms.earlier.indexOf(form);
    if (position < 0) return this.#own[this.#forms.running.at(-1)!.indexOf(form)]!.info;
    if (!this.earlierFile) return this.#earlier.emitterOf(form).info;
    return `{ name: ${stringLiteral(form.table.name)}, key: { number: ${numberOf(form.table)} }, position: ${position} }`;
  }

  #changesOf({ digest, isDraft, reserved, steps, tables: versioned }: Version, at: number): Code {
    const [tables, before] = [this.#forms.running[at]!, this.#forms.running[at - 1] ?? []];
    const withNumber = (number: number): TableForm | undefined =>
      tables.find(({ table }) => numberOf(table) === number);
    const infos = (some: TableForm[]): string[] => some.map((form) => this.#infoOf(form));
    const lists = {
      tables: infos(tables.filter((table) => !before.includes(table))),
      gone: before.map(({ table }) => numberOf(table)).filter((number) => !withNumber(number)),
      steps: steps.map(
        ({ name, table }) => `{ name: ${stringLiteral(name)}, table: ${this.#infoOf(withNumber(table)!)} }`,
      ),
      erasesFirst: infos(tables.filter((_, position) => versioned[position]!.erasesFirst)),
      unmigrated: infos(this.#forms.unmigrated[at]!),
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
    this.types.push({ kind: "alias", name, doc, type: block("", members) });
    return name;
  }

  /** The type of a table's calls. Tables that differ only in their code share it. */
  #callsOf(versioned: VersionedTable, at: number, transaction: string): string {
    const { declared } = versioned;
    const declaration = declarationOf(declared);
    const alike = [...this.#own, ...this.#earlier.emitters].find(
      ({ table }) => table.name === declared.name && declarationOf(table) === declaration,
    );
    if (alike && this.#own.includes(alike)) return `${transaction}[${stringLiteral(declared.name)}]`;
    const emitter = alike ?? this.#earlier.emitterOf(formOf(declared, versioned, at + 1));
    const declare = (name: string): Declaration => ({
      kind: "alias",
      name,
      type: tableType(emitter, COMPILED, this.#scope),
    });
    return this.#scope.share(`calls of ${emitter.local}`, `${emitter.local}$calls`, declare, this.types);
  }
}
