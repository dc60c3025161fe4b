// The text of each column, field and key.
import stringWidth from "string-width";
import type {
  ColumnNode,
  ModifierNode,
  PathNode,
  TableKeyNode,
  TableNode,
  TestNode,
  TypeNode,
} from "../../grammar/syntax.js";
import { builtinType } from "../columns/index.js";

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

export function columnLines(columns: (Omit<ColumnNode, "name"> & { name: { raw: string } })[], style: Style): string[] {
  const names = padded(
    columns.map(({ name }) => `${name.raw}:`),
    style,
  );
  return columns.map(({ type, list, nullable, modifiers }, at) => {
    const brackets = list ? `[${list.most?.raw ?? ""}]` : "";
    return [
      names[at],
      typeText(type, style.enums) + brackets + (nullable ? "?" : ""),
      ...modifierWords(modifiers),
    ].join(" ");
  });
}

export function tableLines({ body: { entries } }: TableNode, style: Style): string[] {
  const fields = entries.filter((entry) => entry.kind === "field");
  const indexes = entries.filter((entry) => entry.kind !== "field").filter(({ kind }) => kind !== "key");
  const fieldLines = columnLines(
    fields.map((field) => ({ ...field, name: { raw: pathText(field.path) } })),
    style,
  );
  const kinds = padded(
    indexes.map(({ kind }) => kind),
    style,
  );
  const names = padded(
    indexes.map(({ name }) => name.raw),
    style,
  );
  let [field, index] = [0, 0];
  return entries.map((entry) => {
    if (entry.kind === "field") return fieldLines[field++]!;
    return entry.kind === "key"
      ? `key ${keyText(entry)}`
      : `${kinds[index]} ${names[index++]} = ${entry.table!.raw} ${keyText(entry)}`;
  });
}

function keyText({ columns, limit, tests }: TableKeyNode): string {
  const texts = columns.map(({ each, path, modifiers, alias }) =>
    [...(each ? ["each"] : []), pathText(path), ...modifierWords(modifiers), ...(alias ? ["as", alias.raw] : [])].join(
      " ",
    ),
  );
  const where = tests.length > 0 ? ` where ${tests.map(testText).join(" and ")}` : "";
  return `(${texts.join(", ")})${limit ? ` limit ${limit.raw}` : ""}${where}`;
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
  const word = builtinType(name.raw) && !enums.has(name.raw.toLowerCase()) ? name.raw.toLowerCase() : name.raw;
  return form === "bare" ? word : `${word}(${args.map(({ raw }) => raw).join(form === "range" ? ".." : ", ")})`;
}
