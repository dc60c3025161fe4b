// `openTables`, and the types of what it gives.
import { type Declaration, functionOf, type Parameter } from "../../code/declarations.js";
import { propertyName, stringLiteral } from "../../code/escape.js";
import { block, braces, type Code, opening } from "../../code/lines.js";
import type { HelperName, ModuleScope } from "../../code/scope.js";
import { allowsValues, type Schema, type TableKey } from "../../model.js";
import { queryArguments } from "../public.js";
import type { TableEmitter } from "./table.js";

/** What differs between compiled rows and those that are stored with `values`. */
interface RowForm {
  /** The types of a table on a store and in a transaction, and the helpers that make each. */
  types: [stored: HelperName, inTransaction: HelperName];
  makers: [stored: HelperName, inTransaction: HelperName];
  /** The type of a row as a read gives it, and as a write takes it. */
  rowTypes(table: TableEmitter, scope: ModuleScope): [row: string, input: string];
}

const COMPILED: RowForm = {
  types: ["CompiledTable", "CompiledTransactionTable"],
  makers: ["compiledTable", "compiledTransactionTable"],
  rowTypes: ({ local }) => [`${local}.Row`, `${local}.Input`],
};

const WITH_VALUES: RowForm = {
  types: ["StoredTable", "TransactionTable"],
  makers: ["storedTable", "transactionTable"],
  rowTypes({ table, local }, scope) {
    const args = `<Rows, ${stringLiteral(table.name)}, ${local}>`;
    return [scope.use("NamedRow") + args, scope.use("NamedInput") + args];
  },
};

const DOC = "Opens the tables on a store. A table without rows gets its indexes at once, and any other from `migrate`.";

export class OpenEmitter {
  readonly #tables: TableEmitter[];
  readonly #schema: Schema;
  readonly #scope: ModuleScope;
  readonly #ownNames: Set<string>;

  constructor(tables: TableEmitter[], schema: Schema, scope: ModuleScope, ownNames: Set<string>) {
    this.#tables = tables;
    this.#schema = schema;
    this.#scope = scope;
    this.#ownNames = ownNames;
  }

  /** What a module exports, and the functions behind that which it does not. */
  emit(): { publicPart: Declaration[]; code: Declaration[] } {
    const scope = this.#scope;
    const store: Parameter = ["store", scope.use("TableStore")];
    if (!allowsValues(this.#schema)) {
      const types = this.#types(COMPILED, "");
      const body = [`${scope.call("refuseValues", "options")};`, this.#openingCode(COMPILED)];
      const open = functionOf("openTables", [store, ["options?", "undefined"]], `Promise<${types[0].name}>`, body);
      return { publicPart: [...types, { ...open, isAsync: true, exported: true, doc: [DOC] }], code: [] };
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
      [store],
      `Promise<${compiledTypes[0].name}>`,
      this.#openingCode(COMPILED),
    );
    const withValues = {
      ...functionOf(
        "open$withValues",
        [store, options],
        `Promise<${valuesTypes[0].name}<Rows>>`,
        this.#openingCode(WITH_VALUES),
      ),
      typeParameter,
    };
    const choice = `return ${scope.call("isWithoutValues", "options")} ? ${compiled.name}(store) : ${withValues.name}(store, options);`;
    const overloads = [
      { ...compiled, doc: [DOC] },
      { ...withValues, doc: ["The same, for rows that are stored with a serialiser of your own."] },
    ];
    const open = functionOf("openTables", [store, ["options?", options[1]]], "Promise<object>", choice);
    return {
      publicPart: [...compiledTypes, rows, ...valuesTypes, { ...open, overloads, exported: true }],
      code: [compiled, withValues].map((one) => ({ ...one, isAsync: true })),
    };
  }

  /** A schema may have taken the name. The type is then left out of the exports, under another name. */
  #alias(name: string, doc: string, type: Code, typeParameter?: string): Declaration {
    const isTaken = this.#ownNames.has(name);
    const generic = typeParameter && { typeParameter };
    return { kind: "alias", name: isTaken ? `${name}$type` : name, exported: !isTaken, doc: [doc], type, ...generic };
  }

  #types(form: RowForm, prefix: string, typeParameter?: string): [tables: Declaration, transaction: Declaration] {
    const scope = this.#scope;
    const members = (typeOf: typeof storedType): string[] =>
      block(
        "",
        this.#tables.map((table) =>
          opening(`readonly ${propertyName(table.table.name)}: `, typeOf(table, form, scope), ";"),
        ),
      );
    const remark = form === WITH_VALUES ? ", with `values`" : "";
    const doc = `What a transaction can do${remark}: the calls on single rows.`;
    const transaction = this.#alias(`${prefix}Transaction`, doc, members(transactionType), typeParameter);
    const upkeep = `${scope.use("TableUpkeep")}<${transaction.name}${typeParameter ? "<Rows>" : ""}> & `;
    const all = opening(upkeep, members(storedType), "");
    return [this.#alias(`${prefix}Tables`, `The tables on a store${remark}.`, all, typeParameter), transaction];
  }

  /** It has no cast, so the compiler checks what it builds against the declared types. */
  #openingCode(form: RowForm): Code {
    const scope = this.#scope;
    const numbers = this.#schema.reserved.map(({ id }) => id).filter((id) => typeof id === "number");
    /** A function that gives an object with a property for each of these keys. */
    const byKey = (parameter: string, keys: TableKey[], value: (key: TableKey) => string): Code => {
      const properties = keys.map((key) => `${propertyName(key.name)}: ${value(key)},`);
      return keys.length > 0 ? opening(`(${parameter}) => (`, braces(properties, 80), ")") : "() => ({})";
    };
    const stored = this.#tables.map(({ table, info }) => {
      const queries = ({ name, unique }: TableKey): string =>
        scope.call(unique ? "uniqueQueries" : "indexQueries", "table", stringLiteral(name));
      const head = `${propertyName(table.name)}: ${scope.use(form.makers[0])}(schema, ${info}, `;
      return opening(head, byKey("table", table.indexes, queries), "),");
    });
    const inTransaction = this.#tables.map(({ table, info }) => {
      const uniques = table.indexes.filter(({ unique }) => unique);
      const lookups = byKey("lookup", uniques, ({ name }) => `lookup(${stringLiteral(name)})`);
      const head = `${propertyName(table.name)}: ${scope.use(form.makers[1])}(schema, scope, ${info}, `;
      return opening(head, lookups, "),");
    });
    const upkeep = opening(`...${scope.use("tableUpkeep")}(schema, (scope) => (`, block("", inTransaction), ")),");
    const args = ["store", `[${this.#tables.map(({ info }) => info).join(", ")}]`, `[${numbers.join(", ")}]`];
    if (form === WITH_VALUES) args.push(scope.call("valuesFormats", "options"));
    return [
      `const schema = await ${scope.call("openSchema", ...args)};`,
      opening("return ", block("", [stored, upkeep]), ";"),
    ];
  }
}

function byType(keys: TableKey[], typeOf: (key: TableKey) => string): string[] {
  return braces(
    keys.map((key) => `readonly ${propertyName(key.name)}: ${typeOf(key)};`),
    80,
  );
}

function storedType(emitter: TableEmitter, form: RowForm, scope: ModuleScope): Code {
  const [row, input] = form.rowTypes(emitter, scope);
  const keyArguments = (key: TableKey): string => {
    const { local, index } = emitter.contexts.get(key)!;
    const [order, prefixed = "never"] = queryArguments(index);
    return `${local}, ${order}, ${prefixed}`;
  };
  const { key, indexes } = emitter.table;
  const by = byType(
    indexes,
    (index) => `${scope.use(index.unique ? "UniqueQueries" : "IndexQueries")}<${row}, ${keyArguments(index)}>`,
  );
  return opening(`${scope.use(form.types[0])}<${row}, ${input}, ${keyArguments(key)}, `, by, ">");
}

function transactionType(emitter: TableEmitter, form: RowForm, scope: ModuleScope): Code {
  const [row, input] = form.rowTypes(emitter, scope);
  const keyType = (key: TableKey): string => emitter.contexts.get(key)!.local;
  const { key, indexes } = emitter.table;
  const by = byType(
    indexes.filter(({ unique }) => unique),
    (index) => `${scope.use("RowLookup")}<${row}, ${keyType(index)}>`,
  );
  return opening(`${scope.use(form.types[1])}<${row}, ${input}, ${keyType(key)}, `, by, ">");
}
