// What errors and a store's record need to know of a table's fields. Writing and reading a row do not walk it.

import { type Constant, constantOf } from "../../code/declarations.js";
import { stringLiteral } from "../../code/escape.js";
import { braces, type Code } from "../../code/lines.js";
import { limitsOf, storedTypeOf } from "../../columns/fields.js";
import { valueTypeOf } from "../../columns/index.js";
import { isObject, isOptional, propertyOfField, type RowField } from "../../model.js";
import { sharingTraits } from "../info.js";
import { readerOf } from "./row-bytes.js";
import { defaultCode } from "./row-check.js";
import type { RowContext } from "./row-context.js";
import { takesNullForEmpty } from "./row-types.js";

/** A field's description is one line up to this width. */
const FIELD_WIDTH = 190;

/** The constants for a field and all within it. Those come first, since it refers to them at load. */
export function fieldInfos(field: RowField, context: RowContext): Constant[] {
  const { scope, table } = context;
  const { row, expected } = isObject(field) ? { row: null, expected: "an object" } : valueTypeOf(field);
  const limitTexts = Object.entries(limitsOf(field)).map(([name, limit]) => `${name}: ${JSON.stringify(limit)},`);
  const needsKey = context.keyColumn(field) !== undefined || (isObject(field) && context.takesKey(field));
  const properties = [
    `index: ${stringLiteral(table.name)},`,
    `name: ${stringLiteral(field.name)},`,
    `expected: ${stringLiteral(field.nullable && field.list === null ? `${expected}, or null` : expected)},`,
    `type: "${storedTypeOf(field)}",`,
    `limits: ${braces(limitTexts)},`,
    !isObject(field) && field.declaredPlaces !== undefined && `places: ${field.declaredPlaces},`,
    row?.members !== undefined && `members: ${row.members(scope)},`,
    field.was !== null && `was: ${stringLiteral(field.was)},`,
    field.default?.kind === "auto" && row?.type === "number" && "isCounted: true,",
    !field.nullable && field !== context.root && isOptional(field) && "isOptional: true,",
    takesNullForEmpty(field) && "takesNull: true,",
    field !== context.root &&
      !needsKey && [field.list === null && `read: ${readerOf(field, context)},`, fillOf(field, context)],
    isObject(field) && [
      `properties: [${field.fields.map((inner) => stringLiteral(propertyOfField(inner))).join(", ")}],`,
      `fields: [${field.fields.map((inner) => context.info(inner)).join(", ")}],`,
    ],
  ];
  // A fill names its own field.
  if (!isObject(field) && !field.default)
    return [sharingTraits(context.info(field), "FieldInfo", `${field.type.name}$field`, properties, scope)];
  return [
    ...(isObject(field) ? field.fields.flatMap((inner) => fieldInfos(inner, context)) : []),
    constantOf(context.info(field), scope.use("FieldInfo"), braces(properties, FIELD_WIDTH)),
  ];
}

/** Rows from before a field read as its default. They cannot all have the same `auto`. */
function fillOf(field: RowField, context: RowContext): Code {
  const { scope } = context;
  const kind = field.default?.kind;
  if (kind === "empty") return `fill: ${scope.use(field.default!.text === "{}" ? "writeEmptyMap" : "writeEmptyList")},`;
  if (isObject(field)) return !field.nullable && isOptional(field) && `fill: ${scope.use("writeEmptyMap")},`;
  if (kind === undefined || kind === "auto") return false;
  const write = valueTypeOf(field).row.write("target", defaultCode(field, context), context.site(field));
  return `fill: (target${kind === "now" ? ", now" : ""}) => ${write},`;
}
