// What holds for a field of any type, an object included.
import { stringLiteral } from "../code/escape.js";
import { isObject, type RowField } from "../model.js";
import type { FieldLimits } from "../tables/rows/compiled/field-limits.js";
import { declarationOf, suffixOf, valueTypeOf } from "./index.js";

/** A field's type as a schema would have it. The fields of an object are left out. */
export function typeText(field: RowField): string {
  return isObject(field) ? `{ ... }${suffixOf(field)}` : declarationOf(field);
}

/** All that follows a field's name. */
export function fieldDeclaration(field: RowField): string {
  const was = field.was === null ? "" : ` was ${stringLiteral(field.was)}`;
  return typeText(field) + (field.default ? ` = ${field.default.text}` : "") + was;
}

/** What a store's record calls the field's type. */
export function storedTypeOf(field: RowField): string {
  return (isObject(field) ? "object" : valueTypeOf(field).row.type) + (field.list === null ? "" : "[]");
}

/** What narrows the field within that type, but for the members of an enum. */
export function limitsOf(field: RowField): FieldLimits {
  return {
    ...(!field.nullable && { required: true }),
    ...(field.list !== null && field.list < Infinity && { length: field.list }),
    ...(!isObject(field) && valueTypeOf(field).row.limits),
  };
}
