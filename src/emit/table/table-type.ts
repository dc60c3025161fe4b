// The type of a table's calls.
import { propertyName, stringLiteral } from "../../code/escape.js";
import { braces, type Code, opening } from "../../code/lines.js";
import type { HelperName, ModuleScope } from "../../code/scope.js";
import type { TableKey } from "../../model.js";
import { queryArguments } from "../public.js";
import type { TableEmitter } from "./table.js";

/** What differs between compiled rows and those that are stored with `values`. */
export interface RowForm {
  /** The type of a table, and the helper that makes one. */
  type: HelperName;
  maker: HelperName;
  /** The type of a row as a read gives it, and as a write takes it. */
  rowTypes(table: TableEmitter, scope: ModuleScope): [row: string, input: string];
}

export const COMPILED: RowForm = {
  type: "CompiledTable",
  maker: "compiledTable",
  rowTypes: ({ local }) => [`${local}.Row`, `${local}.Input`],
};

export const WITH_VALUES: RowForm = {
  type: "StoredTable",
  maker: "storedTable",
  rowTypes({ table, local }, scope) {
    const args = `<Rows, ${stringLiteral(table.name)}, ${local}>`;
    return [scope.use("NamedRow") + args, scope.use("NamedInput") + args];
  },
};

function byType(keys: TableKey[], typeOf: (key: TableKey) => string): string[] {
  return braces(
    keys.map((key) => `readonly ${propertyName(key.name)}: ${typeOf(key)};`),
    80,
  );
}

export function tableType(emitter: TableEmitter, form: RowForm, scope: ModuleScope): Code {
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
  return opening(`${scope.use(form.type)}<${row}, ${input}, ${keyArguments(key)}, `, by, ">");
}
