// The types of a table's rows.
import { pathText } from "../../check/table/fields.js";
import type { Declaration } from "../../code/declarations.js";
import { propertyName } from "../../code/escape.js";
import { block, braces, type Code, lines, opening } from "../../code/lines.js";
import type { ModuleScope } from "../../code/scope.js";
import { fieldDeclaration } from "../../columns/fields.js";
import { isJson, valueTypeOf } from "../../columns/index.js";
import { allFields, isObject, isOptional, propertyOfField, type RowField, type Table } from "../../model.js";
import { docComment } from "../print.js";
import { docOf } from "../public.js";

/** What a read gives, that as JSON, what a write takes, and what both do with `values`, where a field with `?` may be absent. */
type Side = "read" | "json" | "write" | "values";

const NO_JSON_NUMBERS = '"NaN" | "Infinity" | "-Infinity"';

/** The types whose values a dump spells in its own way. */
const AS_JSON: Record<string, string> = {
  timestamp: "string",
  bigint: "string",
  bytes: "string",
  float: `number | ${NO_JSON_NUMBERS}`,
  float64: `number | ${NO_JSON_NUMBERS}`,
  any: `number | string | { bigint: string } | { bytes: string } | { number: ${NO_JSON_NUMBERS} }`,
};

function typeAsJson(field: RowField): string | undefined {
  return isObject(field) || field.type.enum ? undefined : AS_JSON[field.type.name];
}

/** Whether a write may give null for an object that only dotted names speak of, and whose fields are then all null. */
export function takesNullForEmpty(field: RowField): boolean {
  if (!isObject(field) || !field.isImplied) return false;
  return field.fields.every((inner) => (inner.nullable && !inner.default) || takesNullForEmpty(inner));
}

/** The type that has the table's name, and a namespace of that name with `Row`, `Input` and `AsJson`. */
export function rowTypes(
  table: Table,
  name: string,
  doc: string[],
  allowsValues: boolean,
  scope: ModuleScope,
): Declaration[] {
  const objectType = (fields: RowField[], side: Side, isFull: boolean): string[] => {
    const properties = fields.map((field) => {
      const declaration = `\`${pathText(field)}: ${fieldDeclaration(field)}\``;
      const comment = isFull && !(isObject(field) && field.isImplied) ? docOf(field, [declaration]) : field.doc;
      const isWritten = side === "write" || side === "values";
      const isLeftOut = isWritten && isOptional(field);
      const isNull = field.nullable || (isWritten && takesNullForEmpty(field));
      const head = `${propertyName(propertyOfField(field))}${isLeftOut ? "?" : ""}: `;
      const tail = `${isNull ? " | null" : ""}${isLeftOut ? " | undefined" : ""};`;
      return [comment.length > 0 && docComment(comment), opening(head, valueType(field, side, isFull), tail)];
    });
    return isFull ? block("", properties) : braces(properties, 90);
  };
  const valueType = (field: RowField, side: Side, isFull: boolean): Code => {
    let element: string[];
    if (isObject(field)) element = objectType(field.fields, side, isFull);
    else if (isJson(field)) element = [scope.use(side === "write" ? "JsonInput" : "Json")];
    else element = [(side === "json" && typeAsJson(field)) || valueTypeOf(field).typescript];
    if (field.list === null) return element;
    const isUnion = !isObject(field) && element[0]!.includes("|");
    return opening(`${side === "write" ? "readonly " : ""}${isUnion ? "(" : ""}`, element, `${isUnion ? ")" : ""}[]`);
  };

  const isAsRead = !allowsValues || !allFields(table.row).some(isOptional);
  const members = [
    "/** What a read gives: every field, with null where there is none. */",
    opening("type Row = ", isAsRead ? name : objectType(table.row, "read", false), ";"),
    "/** What a write takes. It may leave out a field that has `?` or a default. */",
    opening("type Input = ", objectType(table.row, "write", false), ";"),
    "/** What `toJson` gives. */",
    opening(
      "type AsJson = ",
      allFields(table.row).some(typeAsJson) ? objectType(table.row, "json", false) : "Row",
      ";",
    ),
  ];
  return [
    { kind: "alias", name, doc, type: objectType(table.row, allowsValues ? "values" : "read", true) },
    { kind: "namespace", name, body: lines(members) },
  ];
}
