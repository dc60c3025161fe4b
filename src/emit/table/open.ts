// `openTables`, and the types of what it gives.
import { type Declaration, functionOf } from "../../code/declarations.js";
import { propertyName, stringLiteral } from "../../code/escape.js";
import { block, braces, type Code, opening } from "../../code/lines.js";
import type { ModuleScope } from "../../code/scope.js";
import type { Reservation, TableKey } from "../../model.js";
import { queryArguments } from "../public.js";
import type { TableEmitter } from "./table.js";

/** A schema may have taken one of the names. The type is then left out of the exports, under another name. */
export function emitOpenTables(
  tables: TableEmitter[],
  reserved: Reservation[],
  scope: ModuleScope,
  ownNames: Set<string>,
): Declaration[] {
  const alias = (name: string, doc: string, type: Code, parameter?: string): Declaration => ({
    kind: "alias",
    name: ownNames.has(name) ? `${name}$type` : name,
    exported: !ownNames.has(name),
    doc: [doc],
    type,
    ...(parameter && { typeParameter: parameter }),
  });
  const rows = alias(
    "TableRows",
    "The type of each table's rows. Name fuller ones as in `openTables<{ Posts: Post }>(store, options)`.",
    braces(
      tables.map(({ table, local }) => `${propertyName(table.name)}?: ${local};`),
      90,
    ),
  );
  const typeParameter = `Rows extends ${rows.name} = Record<never, never>`;
  const members = (typeOf: (table: TableEmitter, scope: ModuleScope) => Code): string[] =>
    block(
      "",
      tables.map((table) => opening(`readonly ${propertyName(table.table.name)}: `, typeOf(table, scope), ";")),
    );
  const transaction = alias(
    "Transaction",
    "What a transaction can do: the calls on single rows.",
    members(transactionType),
    typeParameter,
  );
  const upkeep = `${scope.use("TableUpkeep")}<${transaction.name}<Rows>> & `;
  const all = alias("Tables", "The tables on a store.", opening(upkeep, members(storedType), ""), typeParameter);

  const open = functionOf(
    "openTables",
    [
      ["store", scope.use("TableStore")],
      ["options", scope.use("OpenTablesOptions")],
    ],
    `Promise<${all.name}<Rows>>`,
    openingCode(tables, reserved, scope),
  );
  const doc = [
    "Opens the tables on a store. A table without rows gets its indexes at once, and any other from `migrate`.",
  ];
  return [rows, all, transaction, { ...open, isAsync: true, typeParameter, exported: true, doc }];
}

/** It has no cast, so the compiler checks what it builds against the declared types. */
function openingCode(tables: TableEmitter[], reserved: Reservation[], scope: ModuleScope): Code {
  const numbers = reserved.map(({ id }) => id).filter((id) => typeof id === "number");
  const infos = tables.map(({ info }) => info);
  /** A function that gives an object with a property for each of these keys. */
  const byKey = (parameter: string, keys: TableKey[], value: (key: TableKey) => string): Code => {
    const properties = keys.map((key) => `${propertyName(key.name)}: ${value(key)},`);
    return keys.length > 0 ? opening(`(${parameter}) => (`, braces(properties, 80), ")") : "() => ({})";
  };
  const stored = tables.map(({ table, info }) => {
    const queries = ({ name, unique }: TableKey): string =>
      scope.call(unique ? "uniqueQueries" : "indexQueries", "table", stringLiteral(name));
    const head = `${propertyName(table.name)}: ${scope.use("storedTable")}(schema, ${info}, `;
    return opening(head, byKey("table", table.indexes, queries), "),");
  });
  const inTransaction = tables.map(({ table, info }) => {
    const uniques = table.indexes.filter(({ unique }) => unique);
    const lookups = byKey("lookup", uniques, ({ name }) => `lookup(${stringLiteral(name)})`);
    const head = `${propertyName(table.name)}: ${scope.use("transactionTable")}(schema, scope, ${info}, `;
    return opening(head, lookups, "),");
  });
  const upkeep = opening(`...${scope.use("tableUpkeep")}(schema, (scope) => (`, block("", inTransaction), ")),");
  return [
    `const schema = await ${scope.call("openSchema", "store", "options", `[${infos.join(", ")}]`, `[${numbers.join(", ")}]`)};`,
    opening("return ", block("", [stored, upkeep]), ";"),
  ];
}

function rowArguments({ table, local }: TableEmitter, scope: ModuleScope): { row: string; input: string } {
  const args = `<Rows, ${stringLiteral(table.name)}, ${local}>`;
  return { row: scope.use("NamedRow") + args, input: scope.use("NamedInput") + args };
}

function byType(keys: TableKey[], typeOf: (key: TableKey) => string): string[] {
  return braces(
    keys.map((key) => `readonly ${propertyName(key.name)}: ${typeOf(key)};`),
    80,
  );
}

function storedType(emitter: TableEmitter, scope: ModuleScope): Code {
  const { row, input } = rowArguments(emitter, scope);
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
  return opening(`${scope.use("StoredTable")}<${row}, ${input}, ${keyArguments(key)}, `, by, ">");
}

function transactionType(emitter: TableEmitter, scope: ModuleScope): Code {
  const { row, input } = rowArguments(emitter, scope);
  const keyType = (key: TableKey): string => emitter.contexts.get(key)!.local;
  const { key, indexes } = emitter.table;
  const by = byType(
    indexes.filter(({ unique }) => unique),
    (index) => `${scope.use("RowLookup")}<${row}, ${keyType(index)}>`,
  );
  return opening(`${scope.use("TransactionTable")}<${row}, ${input}, ${keyType(key)}, `, by, ">");
}
