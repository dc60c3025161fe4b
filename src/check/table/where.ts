import type { TestNode } from "../../../grammar/syntax.js";
import { typeOf } from "../../columns/index.js";
import { errors } from "../../diagnostics/catalogue.js";
import type { Field, FieldTest } from "../../model.js";
import { exact } from "../../values/exact.js";
import type { CheckContext } from "../context.js";
import type { FieldScope } from "./fields.js";

type Literal = NonNullable<FieldTest["values"]>[number];

/** Null after an error. */
export function checkTest(node: TestNode, fields: FieldScope, context: CheckContext): FieldTest | null {
  const field = fields.find(node.path);
  if (field === null) return null;
  if (field.listDepth > 0) return context.report(node.path, errors.testInList(field.name));
  if (node.operator === "is null" || node.operator === "is not null") {
    if (!field.nullable) return context.report(node, errors.neverNull(field.name));
    return { field, values: node.operator === "is null" ? [null] : null };
  }
  const isComparable = field.type.enum !== null || ["bool", "int", "bigint", "text"].includes(field.type.name);
  if (!isComparable || field.list !== null) return context.report(node, errors.incomparable(field.name));
  const values = node.values.map((value) => {
    if ("value" in value && value.value === null) return null;
    const hint = /^null$/i.test(value.raw)
      ? "write is null"
      : `write ${typeOf(field).expected}${field.type.name === "text" ? ", in quotes" : ""}`;
    return literalOf(value, field) ?? context.report(value, errors.wrongLiteral(value.raw, field.name, hint));
  });
  return values.includes(null) ? null : { field, values: [...new Set(values)] };
}

/** The value as a row holds it, or undefined where the field can never have it. */
function literalOf(node: TestNode["values"][number], field: Field): Literal | undefined {
  const { type } = field;
  const { values } = typeOf(field);
  if ("value" in node) {
    const isInteger = type.enum === null && (type.name === "int" || type.name === "bigint");
    if (!isInteger || !values.has(exact(node.value!))) return undefined;
    return type.name === "int" ? Number(node.value) : node.value;
  }
  if (type.enum) return type.enum.members.find(({ name }) => name === node.text)?.name;
  if (type.name === "bool") return /^(true|false)$/i.test(node.raw) ? node.raw.toLowerCase() === "true" : undefined;
  const size = new TextEncoder().encode(node.text).length;
  const isText =
    node.raw !== node.text && !/[\0\p{Cs}]/u.test(node.text) && values.has({ kind: "text", size, fill: "a" });
  return isText ? node.text : undefined;
}

/** Whether the tests leave out every row in which the field is null. */
export function rulesOutNull(tests: FieldTest[], field: Field): boolean {
  return tests.some((test) => test.field === field && !test.values?.includes(null));
}

/** What follows a test's field, in a form that is the same whatever its spelling. Stores keep it, so it never changes. */
export function testText({ values }: FieldTest): string {
  const literal = (value: Literal): string =>
    typeof value === "string" ? JSON.stringify(value) : `${value}${typeof value === "bigint" ? "n" : ""}`;
  return values ? `in (${values.map(literal).sort().join(", ")})` : "is not null";
}
