import type { IndexNode, Span, TableNode } from "../../grammar/syntax.js";
import type { Examination } from "../check/analyze.js";
import { propertyName } from "../code/escape.js";
import { declarationOf, typescriptOf } from "../columns/index.js";
import { keyLengths, maxKeyLength, valuesOf } from "../columns/lengths.js";
import type { Column, Index } from "../model.js";
import { escapeControls } from "../runtime/errors.js";
import { covers, enumNamed, itemAt } from "./places.js";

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
  const columns = table?.fields ?? index?.columns;
  const declared = item.body.entries.filter((entry) => "type" in entry);
  if (index === undefined || columns?.length !== declared.length) return undefined;
  if (offset < item.body.opened)
    return keyHover({ start: item.start, end: item.body.opened }, index, index.columns.length);

  const entry = item.body.entries.findLast((one) => covers(one, offset));
  if (entry === undefined) return undefined;
  if ("type" in entry) return columnHover(entry, columns[declared.indexOf(entry)]!);
  const key = table!.indexes.find((one) => one.index.span.start === entry.name.start) ?? table!.key;
  return keyHover(entry, key.index, entry.columns.length);
}

function isSound({ tree, problems }: Examination, item: IndexNode | TableNode): boolean {
  const enums = item.body.entries.flatMap((entry) => ("type" in entry && enumNamed(tree, entry.type)) || []);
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

function columnHover(span: Span, column: Column): Hover {
  const { minLength, maxLength } = valuesOf(column);
  const code = [...docLines(column), `${columnText(column)} // ${typescriptOf(column)}`];
  return { span, code, remark: `In a key, it takes ${lengthText(minLength, maxLength)}.` };
}

function docLines({ doc }: Index | Column): string[] {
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
