// How a row gives the values that its keys hold. With `values`, that covers every field, and each is checked here.
import type { Constant } from "../../code/declarations.js";
import { literal, propertyName, propertyOf, stringLiteral } from "../../code/escape.js";
import { braces, type Code, indent, opening } from "../../code/lines.js";
import { localName, type ModuleScope } from "../../code/scope.js";
import { acceptedTypeOf } from "../../columns/index.js";
import type { Field, FieldTest, Table, TableKey } from "../../model.js";
import { wordFor } from "../index-context.js";
import { columnConstant } from "../info.js";
import type { Statement } from "../print.js";
import type { RowContext } from "./row-context.js";

export interface ValuesCode {
  rowType: string;
  /** The type of an object with those values, each under its whole name. */
  type: string;
  alias: Statement;
  constants: Constant[];
  /** For the table's `TableInfo`. */
  properties: Code;
}

export function valuesCode(context: RowContext, allowsValues: boolean): ValuesCode {
  const { table, scope, stem } = context;
  const type = scope.name(`values of table ${stem}`, `${stem}$values`);
  const rowType = `${scope.use("WithReadonlyLists")}<${localName(stem)}>`;
  const isUsed = (field: Field): boolean =>
    [table.key, ...table.indexes].some(({ sources, tests }) =>
      [...sources, ...tests].some((one) => one.field === field),
    );
  const fields = allowsValues ? table.fields : table.fields.filter(isUsed);
  const types = fields.map((field) => `${propertyName(field.name)}: ${acceptedTypeOf(field)};`);
  const reads = fields.map((field) => `${propertyName(field.name)}: ${readField(field, context)},`);
  const isNested = fields.some(({ path, listDepth }) => path.length > (listDepth > 0 ? 2 : 1));

  const checked = allowsValues ? fields : [];
  const constants = checked.map((field, position) =>
    columnConstant(
      scope.name(`field ${position} of ${table.name}`, `${table.name}$field$${wordFor(field.name, position)}`),
      field,
      stringLiteral(table.name),
      scope,
      true,
    ),
  );
  const names = constants.map(({ name }) => name);
  return {
    rowType,
    type,
    alias: { kind: "alias", name: type, type: braces(types, 90) },
    constants,
    properties: [
      `fields: [${names.join(", ")}],`,
      `unkeyed: [${names.filter((_, at) => !isCheckedByKey(table, checked[at]!)).join(", ")}],`,
      opening(`read: (row${isNested ? ", checked" : ""}) => (`, braces(reads, 90), "),"),
      allowsValues && sameValues(fields, scope),
    ],
  };
}

function sameValues(fields: Field[], scope: ModuleScope): Code {
  const comparisons = fields.map(({ name }, at) => {
    const same = scope.call("sameValue", propertyOf("a", name), propertyOf("b", name));
    return at < fields.length - 1 ? `${same} &&` : `${same},`;
  });
  return comparisons.length > 3 ? ["same: (a, b) =>", indent(comparisons)] : `same: (a, b) => ${comparisons.join(" ")}`;
}

/** An expression for the field's value. A missing object gives `undefined`, which the field's check then names. */
function readField({ path, nullable, listDepth }: Field, context: RowContext): string {
  const { scope } = context;
  const follow = (start: string, parts: string[]): string =>
    parts.reduce((parent, part, depth) => {
      const access = propertyOf("", part);
      const property =
        depth === 0
          ? parent + access
          : `checked(${parent}, ${stringLiteral(part)}, ${context.infoAt(path)})?.${access.replace(/^\./, "")}`;
      return part in Object.prototype ? scope.call("unlessInherited", property, stringLiteral(part)) : property;
    }, start);
  if (listDepth > 0) {
    const [toList, inElement] = [path.slice(0, listDepth), path.slice(listDepth)];
    const valueIn = `(element) => ${follow("element", inElement)}`;
    return scope.call("valuesInList", follow("row", toList), context.infoAt(toList), valueIn);
  }
  const value = follow("row", path);
  return nullable ? `${value} ?? null` : path.some((part) => part in Object.prototype) ? `${value}!` : value;
}

/** An expression for a key, from the variable `values`. */
export function keyOfValues(key: TableKey): string {
  const columns = key.index.columns.map((column, position) => {
    const { field, each } = key.sources[position]!;
    // The index's `where` has ruled out null.
    const value = each ? "element" : propertyOf("values", field.name) + (field.nullable && !column.nullable ? "!" : "");
    return `${propertyName(column.name)}: ${value}`;
  });
  return `{ ${columns.join(", ")} }`;
}

/** An expression for the keys of a row's entries in an index. */
export function keysOfValues(key: TableKey, scope: ModuleScope): string {
  const listed = key.sources.find(({ each }) => each)?.field;
  const list = listed && propertyOf("values", listed.name);
  const keys = listed
    ? `${listed.nullable ? `(${list} ?? [])` : list}.map((element) => (${keyOfValues(key)}))`
    : `[${keyOfValues(key)}]`;
  return key.tests.length === 0
    ? keys
    : `${key.tests.map((test) => testCode(test, scope)).join(" && ")} ? ${keys} : []`;
}

function testCode({ field, values }: FieldTest, scope: ModuleScope): string {
  const value = propertyOf("values", field.name);
  return values === null
    ? `!${scope.call("isAmong", value, "[null]")}`
    : scope.call("isAmong", value, `[${values.map(literal).join(", ")}]`);
}

/** Whether every row has a key whose column refuses just what the field does. Folding and trimming change a text's size. */
function isCheckedByKey({ key, indexes }: Table, field: Field): boolean {
  return [key, ...indexes]
    .filter(({ tests, sources }) => tests.length === 0 && !sources.some(({ each }) => each))
    .some(({ index, sources }) =>
      index.columns.some(
        ({ collation }, at) => sources[at]!.field === field && (collation === null || collation === "nocase"),
      ),
    );
}
