import type { IndexNode, Span, TableNode } from "../../grammar/syntax.js";
import type { Examination } from "../check/analyze.js";
import { keyClauses } from "../check/table/key-text.js";
import { propertyName } from "../code/escape.js";
import { fieldDeclaration } from "../columns/fields.js";
import { declarationOf, isJson, typescriptOf } from "../columns/index.js";
import { keyLengths, maxKeyLength, valuesOf } from "../columns/lengths.js";
import { allFields, type Column, type Index, isObject, type Named, type RowField } from "../model.js";
import { escapeControls } from "../runtime/errors.js";
import { covers, enumNamed, itemAt, typedIn } from "./places.js";

export interface Hover {
  span: Span;
  /** Lines in the schema's language. All of the schema's own text is here, and none in `remark`. */
  code: string[];
  remark: string;
}

/** Describes the index, the table's key or the column at this offset, unless an error may have changed it. */
export function hoverAt(examination: Examination, offset: number): Hover | undefined {
  const { tree, schema } = examination;
  const item = itemAt(tree, offset);
  if ((item?.kind !== "index" && item?.kind !== "table") || !isSound(examination, item)) return undefined;
  const table = schema.tables.find(({ span }) => span.start === item.name.start);
  const index = table?.key.index ?? schema.indexes.find(({ span }) => span.start === item.name.start);
  if (index === undefined) return undefined;
  if (offset < item.body.opened)
    return keyHover({ start: item.start, end: item.body.opened }, index, index.columns.length);

  const entry = item.body.entries.findLast((one) => covers(one, offset));
  if (entry && "columns" in entry) {
    const key = table!.indexes.find((one) => one.index.span.start === entry.name.start) ?? table!.key;
    const hover = keyHover(entry, key.index, entry.columns.length);
    hover.code.push(...keyClauses(key).map(escapeControls));
    return key.covering ? { ...hover, remark: `${hover.remark} Each entry also holds its row.` } : hover;
  }
  const typed = typedIn(item).findLast((one) => covers(one, offset));
  const isDeclaredThere = ({ span }: Column | RowField): boolean => span.start === typed?.start;
  const field = table && allFields(table.row).findLast(isDeclaredThere);
  const column = table ? undefined : index.columns.find(isDeclaredThere);
  return field ? fieldHover(field) : column && columnHover(column);
}

function isSound({ tree, problems }: Examination, item: IndexNode | TableNode): boolean {
  const enums = typedIn(item).flatMap(({ type }) => enumNamed(tree, type) ?? []);
  return [item, ...enums].every((node) => !node.body.broken && !problems.some(({ span }) => covers(node, span.start)));
}

function keyHover(span: Span, index: Index, ownColumns: number): Hover {
  const columns = index.columns.map(
    (column, at) => `  ${columnText(column)}${at < ownColumns ? "" : " // from the table's key"}`,
  );
  const head = [
    "index",
    index.name,
    index.table !== null && `= ${index.table}`,
    index.limit !== null && `limit ${index.limit}`,
    "{",
  ];
  const code = [...docLines(index), head.filter(Boolean).join(" "), ...columns, "}"];
  return { span, code, remark: `A key takes ${lengthText(keyLengths(index).min, maxKeyLength(index))}.` };
}

function columnHover(column: Column, text = columnText(column)): Hover {
  const { minLength, maxLength } = valuesOf(column);
  const code = [...docLines(column), `${text} // ${typescriptOf(column)}`];
  return { span: column.span, code, remark: `In a key, it takes ${lengthText(minLength, maxLength)}.` };
}

function fieldHover(field: RowField): Hover {
  const text = `${propertyName(field.name)}: ${escapeControls(fieldDeclaration(field))}`;
  const remark = isObject(field) ? "A key can hold its fields, but not the object." : "No key can hold it.";
  const hover =
    isObject(field) || isJson(field)
      ? { span: field.span, code: [...docLines(field), text], remark }
      : columnHover(field, text);
  return field.default ? { ...hover, remark: `A write may leave it out. ${hover.remark}` } : hover;
}

function docLines({ doc }: Named): string[] {
  return doc.map((line) => `/// ${escapeControls(line)}`);
}

function columnText(column: Column): string {
  return `${propertyName(column.name)}: ${declarationOf(column)}`;
}

function lengthText(shortest: number, longest: number): string {
  const bytes = (count: number): string => `${count.toLocaleString("en-US")} byte${count === 1 ? "" : "s"}`;
  if (longest === Infinity) return `${bytes(shortest)} or more, without a limit`;
  return shortest === longest ? bytes(longest) : `${shortest} to ${bytes(longest)}`;
}
