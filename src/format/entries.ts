// The text of each column, field and key.
import stringWidth from "string-width";
import type {
  ColumnNode,
  FieldNode,
  ModifierNode,
  PathNode,
  TableKeyNode,
  TestNode,
  TypeNode,
} from "../../grammar/syntax.js";
import { fieldType } from "../columns/index.js";

export interface Style {
  aligned: boolean;
  /** The file's enums, in lower case. One that has the name of a type keeps its spelling. */
  enums: Set<string>;
}

const MODIFIER_ORDER: ModifierNode["kind"][] = ["collate", "direction", "nulls", "raw"];

/** Each text with the spaces after it that make all as wide as the widest. */
function padded(texts: string[], { aligned }: Style): string[] {
  const widest = texts.reduce((most, text) => Math.max(most, stringWidth(text)), 0);
  return aligned ? texts.map((text) => text + " ".repeat(widest - stringWidth(text))) : texts;
}

export function columnLines(columns: ColumnNode[], style: Style): string[] {
  const names = padded(
    columns.map(({ name }) => `${name.raw}:`),
    style,
  );
  return columns.map((column, at) =>
    [names[at], typeText(column.type, style.enums) + suffixText(column), ...modifierWords(column.modifiers)].join(" "),
  );
}

/** For each of the fields of one table or object, what stands before its type. */
export function fieldHeads(fields: FieldNode[], style: Style): Map<FieldNode, string> {
  const names = padded(
    fields.map(({ path }) => `${pathText(path)}:`),
    style,
  );
  return new Map(fields.map((field, at) => [field, `${names[at]} `]));
}

/** A field's type and all that follows it, on one line. */
export function fieldText(field: FieldNode, style: Style): string {
  const { type } = field;
  if (!("body" in type)) return typeText(type, style.enums) + fieldEnding(field, style);
  const inner = type.body.entries.map((one) => `${pathText(one.path)}: ${fieldText(one, style)}`);
  return `{ ${inner.join(", ")} }${fieldEnding(field, style)}`;
}

/** All that follows a field's type. */
export function fieldEnding(field: FieldNode, { enums }: Style): string {
  const { type, default: given, onUpdate, was } = field;
  const isKeyword = given?.kind === "word" && "name" in type && !enums.has(type.name.raw.toLowerCase());
  const byDefault = given ? ` = ${isKeyword ? given.raw.toLowerCase() : given.raw}` : "";
  return suffixText(field) + byDefault + (onUpdate ? " on update" : "") + (was ? ` was ${was.raw}` : "");
}

function suffixText({ list, nullable }: ColumnNode | FieldNode): string {
  return (list ? `[${list.most?.raw ?? ""}]` : "") + (nullable ? "?" : "");
}

/** The line for each of a table's keys. */
export function keyLines(keys: TableKeyNode[], style: Style): Map<TableKeyNode, string> {
  const indexes = keys.filter(({ kind }) => kind !== "key");
  const kinds = padded(
    indexes.map(({ kind }) => kind),
    style,
  );
  const names = padded(
    indexes.map(({ name }) => name.raw),
    style,
  );
  const heads = new Map(indexes.map((key, at) => [key, `${kinds[at]} ${names[at]} = ${key.table!.raw}`]));
  return new Map(keys.map((key) => [key, `${heads.get(key) ?? "key"} ${keyText(key)}`]));
}

function keyText({ columns, isCovering, limit, tests, reference }: TableKeyNode): string {
  const texts = columns.map(({ each, path, modifiers, alias }) =>
    [...(each ? ["each"] : []), pathText(path), ...modifierWords(modifiers), ...(alias ? ["as", alias.raw] : [])].join(
      " ",
    ),
  );
  const where = tests.length > 0 ? ` where ${tests.map(testText).join(" and ")}` : "";
  const references = reference
    ? ` references ${reference.table.raw}${reference.onDelete ? ` on delete ${reference.onDelete.action}` : ""}`
    : "";
  return `(${texts.join(", ")})${isCovering ? " covering" : ""}${limit ? ` limit ${limit.raw}` : ""}${where}${references}`;
}

function testText({ path, operator, values }: TestNode): string {
  const listed = values.map(({ raw }) => raw).join(", ");
  return `${pathText(path)} ${operator}${operator === "in" ? ` (${listed})` : listed && ` ${listed}`}`;
}

function pathText({ parts }: PathNode): string {
  return parts.map(({ raw }) => raw).join(".");
}

function modifierWords(modifiers: ModifierNode[]): string[] {
  const sorted = modifiers.toSorted((a, b) => MODIFIER_ORDER.indexOf(a.kind) - MODIFIER_ORDER.indexOf(b.kind));
  return sorted.map(({ kind, value }) => (kind === "nulls" || kind === "collate" ? `${kind} ${value}` : value));
}

function typeText({ name, form, args }: TypeNode, enums: Set<string>): string {
  const word = fieldType(name.raw) && !enums.has(name.raw.toLowerCase()) ? name.raw.toLowerCase() : name.raw;
  return form === "bare" ? word : `${word}(${args.map(({ raw }) => raw).join(form === "range" ? ".." : ", ")})`;
}
