// An input as JSON Schema. It allows all that `validate` does, and a little more: it counts no bytes, and knows no calendar.
import { invalidArgument } from "../../runtime/errors.js";
import { type FieldInfo, isListType } from "../rows/compiled/layout.js";
import { type InputProperty, propertiesOf } from "./shape.js";

export type JsonSchema = Record<string, unknown>;

export const SCHEMA_DIALECTS: Readonly<Record<string, string>> = {
  "draft-2020-12": "https://json-schema.org/draft/2020-12/schema",
  "draft-07": "http://json-schema.org/draft-07/schema#",
};

/** Patterns and no formats, since a validator may refuse a schema with a format that it does not know. */
export const TEXT_PATTERNS: Readonly<Record<string, string>> = {
  uuid: "^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$",
  date: "^[0-9]{4}-[0-9]{2}-[0-9]{2}$",
  instant: "^[+-]?[0-9]{4,6}-[0-9]{2}-[0-9]{2}[Tt ][0-9:]{8}([.][0-9]+)?([Zz]|[+-][0-9:]{2,8})( BC)?$",
  decimal: "^[+-]?([0-9]+([.][0-9]*)?|[.][0-9]+)([eE][+-]?[0-9]+)?$",
  bytes: "^[A-Za-z0-9+/_-]*={0,2}$",
  bigint: "^-?[0-9]+$",
};

export function jsonSchemaOf(properties: readonly InputProperty[], target: unknown): JsonSchema {
  if (target === "openapi-3.0") return objectSchema(properties, true);
  if (!Object.keys(SCHEMA_DIALECTS).includes(target as string))
    throw invalidArgument("jsonSchema", '"draft-2020-12", "draft-07" or "openapi-3.0" as the target', target);
  return { $schema: SCHEMA_DIALECTS[target as string], ...objectSchema(properties, false) };
}

export function objectSchema(properties: readonly InputProperty[], isOpenApi: boolean): JsonSchema {
  const required = properties.flatMap(({ name, isRequired }) => (isRequired ? name : []));
  return {
    type: "object",
    properties: Object.fromEntries(properties.map(({ name, field }) => [name, fieldSchema(field, isOpenApi)])),
    ...(required.length > 0 && { required }),
    additionalProperties: false,
  };
}

export function fieldSchema(field: FieldInfo, isOpenApi: boolean): JsonSchema {
  const { required, length } = field.limits;
  const value = field.fields ? objectSchema(propertiesOf(field), isOpenApi) : valueSchema(field);
  const schema = isListType(field.type) ? { type: "array", items: value, ...(length && { maxItems: length }) } : value;
  if ((required && !field.takesNull) || field.type === "json") return schema;
  return { anyOf: [schema, isOpenApi ? { type: "string", nullable: true, enum: [null] } : { type: "null" }] };
}

export function valueSchema({ type, limits, members }: Pick<FieldInfo, "type" | "limits" | "members">): JsonSchema {
  const kind = type.replace("[]", "");
  const bounds = {
    minimum: Math.max(Number(limits.min ?? -Infinity), Number.MIN_SAFE_INTEGER),
    maximum: Math.min(Number(limits.max ?? Infinity), Number.MAX_SAFE_INTEGER),
  };
  const text = { type: "string", pattern: TEXT_PATTERNS[kind === "timestamp" ? "instant" : kind] };
  const tagged = (tag: string): JsonSchema => ({
    type: "object",
    properties: { [tag]: valueSchema({ type: tag, limits: {} }) },
    required: [tag],
    additionalProperties: false,
  });
  if (kind === "json") return {};
  if (kind === "bool") return { type: "boolean" };
  if (members) return { type: "string", enum: members.map(([name]) => name) };
  if (kind === "text") return { type: "string", ...(limits.size !== undefined && { maxLength: limits.size }) };
  if (kind === "bigint") return { anyOf: [text, { type: "integer", ...bounds }] };
  if (kind === "any")
    return { anyOf: [{ type: "number" }, { type: "string" }, ...["number", "bigint", "bytes"].map(tagged)] };
  if (kind !== "number") return text;
  if (limits.integer) return { type: "integer", ...bounds };
  return { anyOf: [{ type: "number" }, { type: "string", enum: ["NaN", "Infinity", "-Infinity", "-0"] }] };
}
