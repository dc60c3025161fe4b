// The type of a table's calls.

import { keyDeclaration } from "../../check/table/key-text.js";
import { propertyName, stringLiteral } from "../../code/escape.js";
import { block, type Code, opening } from "../../code/lines.js";
import type { HelperName, ModuleScope } from "../../code/scope.js";
import type { TableKey } from "../../model.js";
import { docComment } from "../print.js";
import { docOf, queryArguments } from "../public.js";
import type { TableEmitter } from "./table.js";

/** What differs between compiled rows and those that are stored with `values`. */
export interface RowForm {
  /** The type of a table, and the helper that makes one. */
  type: HelperName;
  maker: HelperName;
  /** The type that gives a `unique` its `upsert`. */
  upsert: HelperName;
  /** The type of a row as a read gives it, and as a write takes it. */
  rowTypes(table: TableEmitter, scope: ModuleScope): [row: string, input: string];
}

export const COMPILED: RowForm = {
  type: "CompiledTable",
  maker: "compiledTable",
  upsert: "CompiledRowUpsert",
  rowTypes: ({ local }) => [`${local}.Row`, `${local}.Input`],
};

export const WITH_VALUES: RowForm = {
  type: "StoredTable",
  maker: "storedTable",
  upsert: "RowUpsert",
  rowTypes({ table, local }, scope) {
    const args = `<Rows, ${stringLiteral(table.name)}, ${local}>`;
    return [scope.use("NamedRow") + args, scope.use("NamedInput") + args];
  },
};

export function tableType(emitter: TableEmitter, form: RowForm, scope: ModuleScope): Code {
  const [row, input] = form.rowTypes(emitter, scope);
  const keyArguments = (key: TableKey): string => {
    const { local, index } = emitter.contexts.get(key)!;
    const [order, prefixed = "never"] = queryArguments(index);
    return `${local}, ${order}, ${prefixed}`;
  };
  const { key, indexes } = emitter.table;
  const typeOf = (index: TableKey): string => {
    const queries = `${scope.use(index.unique ? "UniqueQueries" : "IndexQueries")}<${row}, ${keyArguments(index)}>`;
    return index.unique ? `${queries} & ${scope.use(form.upsert)}<${row}, ${input}>` : queries;
  };
  const members = indexes.map((index) => [
    docComment(docOf(index.index, [`\`${keyDeclaration(index)}\``])),
    `readonly ${propertyName(index.name)}: ${typeOf(index)};`,
  ]);
  const by = members.length > 0 ? block("", members) : "{}";
  return opening(`${scope.use(form.type)}<${row}, ${input}, ${keyArguments(key)}, `, by, ">");
}
