// A checked schema as JSON, for programs in other languages. docs/other-languages.md is its contract.
import {
  type ColumnSpec,
  type Index,
  isObject,
  propertyOfField,
  type RowField,
  type Schema,
  type Table,
  type TableKey,
} from "../model.js";
import type { Example } from "./examples.js";
import { FOLDINGS } from "./foldings.js";

/** It rises only when a reader of the one before would go wrong. A new property does not raise it. */
const FORMAT_VERSION = 1;

export function describeSchema(schema: Schema, examples?: Map<Index, Example[]>): object {
  const { enums, indexes, tables, reserved } = schema;
  const folds = indexes.some(({ columns }) => columns.some(({ collation }) => collation === "casefold"));
  return {
    format: FORMAT_VERSION,
    enums: enums.map(({ name, members }) => ({ name, members: members.map(({ name, number }) => ({ name, number })) })),
    indexes: indexes.map((index) => ({ ...describeIndex(index), examples: examples?.get(index) })),
    tables: tables.map(describeTable),
    reserved: reserved.map(({ id }) => id),
    casefold: folds ? Object.fromEntries(FOLDINGS) : undefined,
  };
}

function describeIndex({ name, table, limit, columns }: Index): object {
  return {
    name,
    number: table,
    limit,
    columns: columns.map((column) => {
      const { name, descending, nullsFirst, collation, raw } = column;
      return { name, ...describeType(column), ...describeSuffixes(column), descending, nullsFirst, collation, raw };
    }),
  };
}

const ARGUMENTS: Record<string, string[]> = {
  int: ["min", "max"],
  bigint: ["min", "max"],
  decimal: ["precision", "scale"],
  instant: ["places"],
  text: ["size"],
  bytes: ["size"],
};

function describeType({ type }: ColumnSpec): object {
  if (type.enum) return { type: "enum", enum: type.enum.name };
  // Many readers of JSON would round the bounds of a bigint.
  const spell = type.name === "bigint" ? String : Number;
  return {
    type: type.name,
    ...Object.fromEntries(type.args.map((value, at) => [ARGUMENTS[type.name]![at], spell(value)])),
  };
}

function describeSuffixes({ list, nullable }: Pick<ColumnSpec, "list" | "nullable">): object {
  return { list: list !== null, maxElements: list !== null && list < Infinity ? list : undefined, nullable };
}

function describeTable({ name, row, key, indexes }: Table): object {
  return {
    name,
    number: key.index.table,
    fields: row.map(describeField),
    key: describeKey(key),
    indexes: indexes.map(describeKey),
  };
}

function describeField(field: RowField): object {
  return {
    name: propertyOfField(field),
    ...(isObject(field) ? { type: "object", fields: field.fields.map(describeField) } : describeType(field)),
    ...describeSuffixes(field),
    default: field.default?.text,
    was: field.was ?? undefined,
  };
}

function describeKey({ index, unique, covering, sources, tests, reference }: TableKey): object {
  return {
    index: index.name,
    unique,
    covering,
    sources: sources.map(({ field, each }) => ({ field: field.path, each })),
    where: tests.map(({ field, values }) =>
      values === null
        ? { field: field.path, notNull: true }
        : { field: field.path, in: values.map((value) => (value === null ? null : String(value))) },
    ),
    references: reference && {
      table: reference.table.name,
      onDelete: reference.cascades ? "cascade" : reference.nulls.length > 0 ? "set null" : "refuse",
    },
  };
}
