// `openTables`, and the types of what it gives.
import { type Declaration, functionOf, type Parameter } from "../../code/declarations.js";
import { propertyName, stringLiteral } from "../../code/escape.js";
import { block, braces, type Code, indent, opening } from "../../code/lines.js";
import type { HelperName, ModuleScope } from "../../code/scope.js";
import { allowsValues, type Schema } from "../../model.js";
import type { HistoryEmitter } from "./history.js";
import { stepType } from "./step-type.js";
import type { TableEmitter } from "./table.js";
import { COMPILED, type RowForm, tableType, WITH_VALUES } from "./table-type.js";

/** What stands beside the tables: its type, and the helper that makes it. Only one that is generic takes the tables. */
interface Extra {
  /** The name of its one call, if a table may have that name too. */
  call?: string;
  type: HelperName;
  maker: HelperName;
  isGeneric: boolean;
  takesSteps?: true;
}

const EXTRAS: Extra[] = [
  { type: "TableUpkeep", maker: "tableUpkeep", isGeneric: true, takesSteps: true },
  { call: "watch", type: "LiveQueries", maker: "liveQueries", isGeneric: true },
  { call: "dump", type: "TableDump", maker: "tableDump", isGeneric: false },
  { call: "load", type: "TableLoad", maker: "tableLoad", isGeneric: false, takesSteps: true },
];

const DOC = "Opens the tables on a store. A table without rows gets its indexes at once, and any other from `migrate`.";

const VALUES_DOC = "Opens the tables for rows that are stored with a serialiser of your own.";

type TableTypes = [tables: Declaration, transaction: Declaration, ...readOnly: Declaration[]];

export class OpenEmitter {
  readonly #tables: TableEmitter[];
  readonly #schema: Schema;
  readonly #scope: ModuleScope;
  readonly #ownNames: Set<string>;
  readonly #history: HistoryEmitter | null;

  constructor(
    tables: TableEmitter[],
    schema: Schema,
    scope: ModuleScope,
    ownNames: Set<string>,
    history: HistoryEmitter | null,
  ) {
    this.#history = history;
    this.#tables = tables;
    this.#schema = schema;
    this.#scope = scope;
    this.#ownNames = ownNames;
  }

  /** What a module exports, and the functions behind that which it does not. */
  emit(): { publicPart: Declaration[]; code: Declaration[] } {
    const scope = this.#scope;
    const store: Parameter = ["store", scope.use("TableStore")];
    const openOptions: Parameter = ["options?", scope.use("OpenOptions")];
    if (!allowsValues(this.#schema)) {
      const types = this.#types(COMPILED, "");
      const body = [`${scope.call("refuseValues", "options")};`, this.#openingCode(COMPILED, types[1])];
      const open = functionOf("openTables", [store, openOptions], `Promise<${types[0].name}>`, body);
      return {
        publicPart: [...types, ...this.#steps(types[1]), { ...open, isAsync: true, exported: true, doc: [DOC] }],
        code: [],
      };
    }

    const rows = this.#alias(
      "TableRows",
      "With `values`: the type of each table's rows. Name fuller ones as in `openTables<{ Posts: Post }>(store, options)`.",
      braces(
        this.#tables.map(({ table, local }) => `${propertyName(table.name)}?: ${local};`),
        90,
      ),
    );
    const typeParameter = `Rows extends ${rows.name} = Record<never, never>`;
    const [compiledTypes, valuesTypes] = [
      this.#types(COMPILED, "Compiled"),
      this.#types(WITH_VALUES, "", typeParameter),
    ];
    const options: Parameter = ["options", scope.use("OpenTablesOptions")];
    const compiled = functionOf(
      "open$compiled",
      [store, openOptions],
      `Promise<${compiledTypes[0].name}>`,
      this.#openingCode(COMPILED, compiledTypes[1]),
    );
    const withValues = {
      ...functionOf(
        "open$withValues",
        [store, options],
        `Promise<${valuesTypes[0].name}<Rows>>`,
        this.#openingCode(WITH_VALUES, valuesTypes[1]),
      ),
      typeParameter,
    };
    const choice = `return ${scope.call("isWithoutValues", "options")} ? ${compiled.name}(store, options) : ${withValues.name}(store, options);`;
    const valuesOverload = { ...withValues, doc: [VALUES_DOC] };
    // Options of type `any` get the first that takes any, and `ReturnType` sees the last. Both have to be for `values`.
    const overloads = [
      { ...compiled, parameters: [store], doc: [DOC] },
      valuesOverload,
      { ...compiled, doc: [DOC] },
      valuesOverload,
    ];
    const open = functionOf(
      "openTables",
      [store, ["options?", `${openOptions[1]} | ${options[1]}`]],
      "Promise<object>",
      choice,
    );
    return {
      publicPart: [
        ...compiledTypes,
        ...this.#steps(compiledTypes[1]),
        rows,
        ...valuesTypes,
        { ...open, overloads, exported: true },
      ],
      code: [compiled, withValues].map((one) => ({ ...one, isAsync: true })),
    };
  }

  /** A schema may have taken the name. The type is then left out of the exports, under another name. */
  #alias(name: string, doc: string, type: Code, typeParameter?: string): Declaration {
    const isTaken = this.#ownNames.has(name);
    const generic = typeParameter && { typeParameter };
    return { kind: "alias", name: isTaken ? `${name}$type` : name, exported: !isTaken, doc: [doc], type, ...generic };
  }

  /** With versions, only the steps that they declare. */
  #steps({ name: transaction }: Declaration): Declaration[] {
    // Where the schema has taken the name, nothing else would use the type.
    if (!this.#history && this.#ownNames.has("Steps")) return [];
    const types = this.#history?.stepTypes(transaction) ?? [
      stepType(this.#scope, transaction, `keyof ${transaction}`, "string", this.#schema.tables),
    ];
    const type = types.length > 1 ? ["(", indent(types.map((one) => `| ${one}`)), ")[]"] : `${types[0] ?? "never"}[]`;
    return [this.#alias("Steps", "The functions of the steps, for `migrate` and `load`.", type)];
  }

  #types(form: RowForm, prefix: string, typeParameter?: string): TableTypes {
    const scope = this.#scope;
    const members = this.#tables.map((table) =>
      opening(`readonly ${propertyName(table.table.name)}: `, tableType(table, form, scope), ";"),
    );
    const remark = form === WITH_VALUES ? ", with `values`" : "";
    const doc = `The tables in a transaction${remark}. They have the same calls as on a store.`;
    const transaction = this.#alias(`${prefix}Transaction`, doc, block("", members), typeParameter);
    const tables = `${transaction.name}${typeParameter ? "<Rows>" : ""}`;
    const steps = this.#history && form === COMPILED ? [`Readonly<${this.#alias("Steps", "", "").name}>`] : [];
    const extras = this.#extras().map(({ type, isGeneric, takesSteps }) => {
      const args = [...(isGeneric ? [tables] : []), ...(takesSteps ? steps : [])];
      return scope.use(type) + (args.length > 0 ? `<${args.join(", ")}>` : "");
    });
    const all = [tables, ...extras].join(" & ");
    const onStore = this.#alias(`${prefix}Tables`, `The tables on a store${remark}.`, all, typeParameter);
    // Where the schema has taken the name, nothing else would use the type.
    if (this.#ownNames.has(`${prefix}ReadOnlyTransaction`)) return [onStore, transaction];
    const readOnly = this.#alias(
      `${prefix}ReadOnlyTransaction`,
      `What \`watch\` gives its function${remark}. A transaction and the tables on a store pass for one too.`,
      `${scope.use("ReadOnlyTables")}<${tables}>`,
      typeParameter,
    );
    return [onStore, transaction, readOnly];
  }

  /** A table that has the name of a call wins. */
  #extras(): Extra[] {
    return EXTRAS.filter(({ call }) => !this.#tables.some(({ table }) => table.name === call));
  }

  /** It has no cast, so the compiler checks what it builds against the declared types. */
  #openingCode(form: RowForm, transaction: Declaration): Code {
    const scope = this.#scope;
    const numbers = this.#schema.reserved.map(({ id }) => id).filter((id) => typeof id === "number");
    const tables = this.#tables.map(({ table, info }) => {
      const indexes = table.indexes.map(
        ({ name, unique }) =>
          `${propertyName(name)}: ${scope.call(unique ? "uniqueQueries" : "indexQueries", "table", stringLiteral(name))},`,
      );
      const indexesOf = indexes.length > 0 ? opening("(table) => (", braces(indexes, 80), ")") : "() => ({})";
      return opening(
        `${propertyName(table.name)}: (scope) => ${scope.use(form.maker)}(schema, scope, ${info}, `,
        indexesOf,
        "),",
      );
    });
    const args = ["store", `[${this.#tables.map(({ info }) => info).join(", ")}]`, `[${numbers.join(", ")}]`];
    args.push(form === WITH_VALUES ? scope.call("valuesFormats", "options") : "options");
    const steps = this.#tables.flatMap(({ table, info }) =>
      table.steps.map(({ name }) => `{ name: ${stringLiteral(name)}, table: ${info} }`),
    );
    if (steps.length > 0) args.push(`[${steps.join(", ")}]`);
    const type = transaction.name + (transaction.typeParameter ? "<Rows>" : "");
    const extras = this.#extras().map(
      ({ maker, isGeneric }) => `...${scope.call(maker, "schema", ...(isGeneric ? ["makers"] : []))},`,
    );
    const making = [
      opening(`const makers: ${scope.use("TableMakers")}<${type}> = `, block("", tables), ";"),
      opening("return ", braces([`...${scope.call("tablesOnStore", "makers")},`, ...extras], 100), ";"),
    ];
    if (!this.#history || form === WITH_VALUES)
      return [`const schema = await ${scope.call("openSchema", ...args)};`, making];
    const { earlierFile } = this.#history;
    return [
      `return ${scope.use("openVersions")}(store, ${this.#history.name}, options, (schema) => {`,
      indent(making),
      earlierFile
        ? `}, () => import(${stringLiteral(earlierFile)}).then(({ earlierTables }) => earlierTables));`
        : "});",
    ];
  }
}
